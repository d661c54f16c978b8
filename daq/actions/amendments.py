"""Adding to a log afterwards, or beside its recorder. Each change is a new row with a reason."""

import time
from collections.abc import Mapping
from dataclasses import asdict, replace
from typing import Any

from daq.runs.entries import appraise
from daq.runs.mailbox import send
from daq.runs.state import Prompt
from daq.runs.viewer import Watch
from daq.store.log_reader import RunLog
from daq.store.rows import Event
from reduction.errors import InputError


def annotate(log: RunLog, kind: str, /, **data: Any) -> None:
    from daq.store.database import Writer, insert_event

    writer = Writer(log.path)
    try:
        with writer.explained(), writer.transaction() as db:
            seq, _, elapsed = log.end()
            insert_event(db, log.run.id, Event(seq, time.time(), elapsed, kind, data))
    finally:
        writer.close()


def prompts_of(watch: Watch, point: int) -> list[Prompt]:
    """Those whose entries a point rests on, with any that it still waits for first."""
    history = watch.history
    if point not in history.points:
        raise InputError(f"Run {watch.run.id} has no point {point}; it has {len(history.points)}.")
    numbers = sorted(history.points[point].entries.values(), key=lambda n: n in history.entries)
    return [history.prompts[number] for number in numbers]


def amend(
    watch: Watch, prompt: Prompt, typed: Mapping[str, str], reason: str, confirmed: bool
) -> dict[str, Any]:
    """Give or correct an entry; fields left out stay as they were. Replies as a recorder does."""
    if watch.snapshot().prompt == prompt:
        arguments = {"prompt": prompt.number, "typed": dict(typed), "confirmed": confirmed}
        return send(watch.log.path, watch.run.id, "enter", **arguments)
    earlier = watch.history.entries.get(prompt.number)
    if not (earlier or prompt.can_wait):
        raise InputError(f"Prompt {prompt.number} is no longer open, so this entry was not used.")
    if earlier and not reason.strip():
        raise InputError("This replaces an earlier entry, so it needs a reason.")
    typed = {**(earlier.typed if earlier else {}), **typed}
    entry = appraise(watch.rig, prompt, typed, watch.present_at(prompt))
    if entry.doubts and not confirmed:
        return {"doubts": entry.doubts}
    annotate(watch.log, "entry", **asdict(replace(entry, reason=reason.strip() or None)))
    return {"outcome": entry.outcome}


def set_excluded(watch: Watch, point: int, excluded: bool, reason: str) -> None:
    annotate(watch.log, "excluded" if excluded else "restored", point=point, reason=_given(reason))


def move_window(watch: Watch, point: int, start: float, end: float, reason: str) -> None:
    """Average the readings between these two ages of the run instead."""
    log = watch.log
    if not start < end:
        raise InputError("The window must start before it ends.")
    span = log.seq_at(start - 1e-6) + 1, log.seq_at(end)

    def good_channels(first: int, last: int) -> set[str]:
        found = {
            reading.channel for reading in log.readings(first, last) if reading.quality == "good"
        }
        return found & watch.rig.wired.keys() & watch.rig.roles.keys()

    if missing := good_channels(*watch.history.points[point].span) - good_channels(*span):
        raise InputError(f"That window holds no good reading of the {min(missing)}. Widen it.")
    annotate(log, "window_moved", point=point, span=span, reason=_given(reason))


def _given(reason: str) -> str:
    if not reason.strip():
        raise InputError("Give a reason; it is kept with the change.")
    return reason.strip()
