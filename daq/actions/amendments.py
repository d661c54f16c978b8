"""Adding to a log afterwards, or beside its recorder. Each change is a new row with a reason."""

import time
from collections.abc import Mapping
from typing import Any

from daq.runs.entries import appraise
from daq.runs.events import Entry, Event, Excluded, Prompt, Restored, WindowMoved, ZeroDropped
from daq.runs.mailbox import send
from daq.runs.spans import span_of
from daq.runs.times import stopwatch
from daq.runs.viewer import Viewer
from daq.store.log_reader import LogReader
from daq.store.rows import EventRow
from reduction.errors import InputError


def annotate(log: LogReader, event: Event) -> None:
    # It loads pandas, which `enter` does without as long as a recorder takes the entry.
    from daq.store.database import WritableDatabase, insert_event  # noqa: PLC0415

    writable = WritableDatabase(log.path)
    try:
        with writable.explained(), writable.transaction() as db:
            seq, _, elapsed = log.end()
            insert_event(
                db, log.run.id, EventRow(seq, time.time(), elapsed, event.kind, event.data())
            )
    finally:
        writable.close()


def prompts_of(viewer: Viewer, point: int) -> list[Prompt]:
    """Those whose entries a point rests on, with any that it still waits for first."""
    state = viewer.state
    if point not in state.points:
        raise InputError(f"Run {viewer.run.id} has no point {point}; it has {len(state.points)}.")
    numbers = sorted(state.points[point].entries.values(), key=lambda n: n in state.entries)
    return [state.prompts[number] for number in numbers]


def amend(
    viewer: Viewer, prompt: Prompt, typed: Mapping[str, str], reason: str, confirmed: bool
) -> dict[str, Any]:
    """Give or correct an entry; fields left out stay as they were. Replies as a recorder does."""
    if viewer.snapshot().prompt == prompt:
        arguments = {"prompt": prompt.number, "typed": dict(typed), "confirmed": confirmed}
        return send(viewer.log.path, viewer.run.id, "enter", **arguments)
    earlier = viewer.state.entries.get(prompt.number)
    if not (earlier or prompt.can_wait):
        raise InputError(f"Prompt {prompt.number} is no longer open, so this entry was not used.")
    if earlier and not reason.strip():
        raise InputError("This replaces an earlier entry, so it needs a reason.")
    typed = {**(earlier.typed if earlier else {}), **typed}
    entry = appraise(viewer.rig, prompt, typed, viewer.present_at(prompt), reason.strip() or None)
    if entry.doubts and not confirmed:
        return {"doubts": entry.doubts}
    withdrawn = _logged_readings(viewer, prompt, earlier) if earlier else []
    if viewer.log.has_recorder():
        send(viewer.log.path, viewer.run.id, "amend", entry=entry.data(), withdrawn=withdrawn)
    else:
        # It loads pandas, which `enter` does without as long as a recorder takes the entry.
        from daq.recording.prompts import log_late_entry  # noqa: PLC0415
        from daq.recording.starting import in_place_of_the_recorder  # noqa: PLC0415

        with in_place_of_the_recorder(viewer.log.path, viewer.run.id) as run:
            log_late_entry(run, entry, withdrawn)
    return {"outcome": entry.outcome}


def _logged_readings(viewer: Viewer, prompt: Prompt, entry: Entry) -> list[tuple[str, int]]:
    """An entry's readings stand just before it, though other instruments' may come between."""
    last = viewer.state.entered_at[entry.prompt]
    typed = {prompt.channel_of(name): text.encode() for name, text in entry.typed.items()}
    nearby = viewer.log.readings(max(last - len(typed) - 20, 1), last)
    return list({r.channel: r.seq for r in nearby if typed.get(r.channel) == r.raw}.items())


def set_excluded(viewer: Viewer, point: int, excluded: bool, reason: str) -> None:
    change = Excluded if excluded else Restored
    annotate(viewer.log, change(point=point, reason=_given(reason)))


def move_window(viewer: Viewer, point: int, start: float, end: float, reason: str) -> None:
    """Average the readings between these two ages of the run instead."""
    log = viewer.log
    span = span_of(log, start, end)
    require_no_zero_check(viewer, start, end)

    def good_channels(first: int, last: int) -> set[str]:
        found = {
            reading.channel for reading in log.readings(first, last) if reading.quality == "good"
        }
        return found & viewer.rig.wired.keys() & viewer.rig.roles.keys()

    if missing := good_channels(*viewer.state.points[point].span) - good_channels(*span):
        raise InputError(f"That window holds no good reading of the {min(missing)}. Widen it.")
    annotate(log, WindowMoved(point=point, span=span, reason=_given(reason)))


def require_no_zero_check(viewer: Viewer, start: float, end: float) -> None:
    for name, since, until in viewer.state.shut_off:
        if name in viewer.rig.wired and since <= end and start <= until:
            raise InputError(
                f"The {name} was shut off for a check of its zero in that window, from "
                f"{stopwatch(since)}. Choose another."
            )


def drop_zero_check(viewer: Viewer, number: int, reason: str) -> None:
    viewer.snapshot()
    numbers = sorted(-check.number for checks in viewer.state.zeros.values() for check in checks)
    if number not in numbers:
        known = ", ".join(map(str, numbers)) or "none"
        raise InputError(f"There is no zero check {number}. Run {viewer.run.id} has: {known}.")
    annotate(viewer.log, ZeroDropped(check=number, reason=_given(reason)))


def _given(reason: str) -> str:
    if not reason.strip():
        raise InputError("Give a reason; it is kept with the change.")
    return reason.strip()
