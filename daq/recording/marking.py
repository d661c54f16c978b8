"""Points that the operator marks: now, or over a span that is already logged."""

from collections.abc import Mapping, Sequence
from typing import Any

from daq.recording.bench import Bench
from daq.recording.live_run import LiveRun
from daq.recording.prompts import log_entry
from daq.recording.windows import verdict_on, window_evidence, window_means, window_start
from daq.rig.schema import Rig
from daq.runs import events
from daq.runs.events import UNPLANNED, Entry, Prompt, Span
from daq.runs.marks import Typed, appraise_mark, judged_channels, marked_channels
from daq.runs.times import duration
from reduction.errors import InputError


def mark(bench: Bench, typed: Typed, confirmed: bool) -> dict[str, Any]:
    """From the window that has just ended. It never waits, so any step goes on undisturbed."""
    rig, state = bench.rig, bench.run.state
    if state.isolated:
        raise InputError(
            f"No point was marked: the {state.isolated[0]} is shut off for a check of its zero. "
            "Answer the prompt first."
        )
    names = marked_channels(rig)
    since = window_start(bench, names, state.undisturbed_from)
    means = window_means(bench, names, since)
    pairs = appraise_mark(rig, typed, means, len(state.prompts) + 1)
    wired = [bench.stations[name] for name in names if name in bench.stations]
    if rig.roles and (mute := [station for station in wired if station.name not in means]):
        why = f" ({mute[0].problem})" if mute[0].problem else ""
        raise InputError(
            f"No point was marked: the {mute[0].name} has given no good reading in the last "
            f"{duration(bench.now - since)}{why}. Mark it again once it has."
        )
    if (doubts := _doubts(pairs)) and not confirmed:
        return {"doubts": doubts}
    first = bench.seq + 1
    entries = _log_entries(bench.run, pairs)
    observation = window_evidence(bench, names, since, entries)
    observation.span = min(observation.span[0], first), bench.seq
    observation.details["means"] = means
    verdict = verdict_on(
        bench, judged_channels(rig) if rig.roles else [], state.undisturbed_from, {}
    )
    observation.flags += ["unsteady"] * (not verdict.steady)
    number = bench.record(observation, is_marked=True)
    # A changed setting makes the window's readings suspect after the fact.
    for station in (*wired, *(bench.stations[name] for name in rig.controllers)):
        station.check_soon()
    return {"point": number, "flags": observation.flags, "detail": verdict.detail}


def add_point(
    rig: Rig,
    run: LiveRun,
    typed: Typed,
    confirmed: bool,
    *,
    span: Span,
    details: dict[str, Any],
    flags: list[str],
) -> dict[str, Any]:
    """Over a logged span, which the caller has judged."""
    pairs = appraise_mark(rig, typed, details["means"], len(run.state.prompts) + 1)
    if (doubts := _doubts(pairs)) and not confirmed:
        return {"doubts": doubts}
    # What was read long ago says nothing to a guard.
    pairs = [(prompt.model_copy(update={"values": {"past": 1}}), entry) for prompt, entry in pairs]
    entries, number = _log_entries(run, pairs), len(run.state.points) + 1
    advice = ""
    if rig.collects:
        entries = {"flow.1" if name == "flow" else name: each for name, each in entries.items()}
        entries["mass"] = len(run.state.prompts) + 1
        text, fields = f"Enter the mass of point {number}", rig.catch_fields()
        asked: Mapping[str, Any] = {"values": {"past": 1}, "fields": fields, "can_wait": True}
        run.add(Prompt(number=entries["mass"], step=UNPLANNED, task="mass", text=text, **asked))
        advice = f"It waits for its mass: `vaporlab enter DB --point {number}`, or `e` in review"
    about: Mapping[str, Any] = {"entries": entries, "details": details, "flags": flags}
    run.add(events.PointTaken(number=number, step=UNPLANNED, span=span, **about))
    return {"point": number, "flags": flags, "detail": "", "advice": advice}


def _doubts(pairs: Sequence[tuple[Prompt, Entry]]) -> list[str]:
    return [doubt for _, entry in pairs for doubt in entry.doubts]


def _log_entries(run: LiveRun, pairs: Sequence[tuple[Prompt, Entry]]) -> dict[str, int]:
    for prompt, entry in pairs:
        run.add(prompt)
        log_entry(run.log, prompt, entry)
        run.add(entry)
    return {str(prompt.instrument): prompt.number for prompt, _ in pairs}
