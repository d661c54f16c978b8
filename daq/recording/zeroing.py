"""Checking a gauge's zero: at the start, every so many points, and at the end."""

import math

from daq.recording.bench import Bench, Observation
from daq.recording.observing import await_readings, glance, read_by_eye
from daq.recording.windows import Expectation
from daq.runs import events

SETTLING = 3  # readings that are let pass after the operator's word


def zeros_due(bench: Bench, is_the_end: bool = False) -> list[str]:
    state, due = bench.run.state, []
    for name, spec in bench.rig.instruments.items():
        if spec.zero is None:
            continue
        checks = state.zeros.get(name)
        since = len(state.points) - (checks[-1].step if checks else 0)
        most = 1 if is_the_end else spec.zero.every or math.inf
        if since >= most or not (checks or is_the_end):
            due.append(name)
    return due


def check_zeros(bench: Bench, names: list[str]) -> None:
    """A gauge that an earlier check may have left shut off is opened again too."""
    for name in names:
        expected = _expected(bench, name)
        side = "Bring both sides of the {} to one pressure" if _is_relative(bench, name) else None
        text = (side or "Shut the {} off from the sample, and pump it down").format(name)
        bench.ask("zero_gauge", f"{text}, to check its zero", instrument=name)
        if name in bench.stations:
            seen = _read(bench, name)
            if expected and abs(seen.details["value"] - expected.value) > expected.tolerance:
                shown = bench.rig.show(seen.details["value"], "pressure")
                text = f"The {name} reads {shown}, far from its last zero. See to its valves"
                bench.ask("zero_gauge", f"{text}; it is then read once more", instrument=name)
                seen = _read(bench, name)
        else:
            entries = {name: read_by_eye(bench, name, expected, at_zero=True)}
            seen = bench.evidence(bench.now, (bench.seq, bench.seq), entries)
            seen.details["value"] = bench.run.state.entries[entries[name]].outcome
        bench.run.add(events.ZeroChecked(instrument=name, **seen.stored()))
    for name in list(bench.run.state.isolated):
        bench.ask("restore_gauge", f"Open the {name} to the sample again", instrument=name)


def _read(bench: Bench, name: str) -> Observation:
    await_readings(bench, name, SETTLING, f"Reading the {name}")
    seen = glance(bench, [name], with_its_reference=False)
    seen.details["value"] = bench.present().get(name, 0.0)
    return seen


def _expected(bench: Bench, name: str) -> Expectation | None:
    """Its last zero, give or take half of what it reads above that now."""
    checks, reads = bench.run.state.zeros.get(name), bench.present().get(name)
    if not checks or checks[-1].step == len(bench.run.state.points) or reads is None:
        return None
    last = checks[-1].details.get("value") or 0.0
    return Expectation(last, abs(reads - last) / 2)


def _is_relative(bench: Bench, name: str) -> bool:
    return name == "differential" or bool(bench.rig.instruments[name].reference)
