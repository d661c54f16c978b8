"""Collecting one point."""

import math
from itertools import pairwise
from statistics import fmean
from typing import Any

from daq.methods.transpiration.rig import TranspirationRig
from daq.recording.bench import Bench, Observation
from daq.recording.observing import await_readings, complete, read_by_eye, settle_temperature
from daq.recording.windows import Expectation
from daq.rig.conversions import with_references
from daq.runs import events
from daq.runs.events import Step
from daq.runs.state import LoggedPoint
from daq.runs.times import duration
from reduction.quantities.constants import GAS_CONSTANT, REFERENCE_TEMPERATURE

FLOW_TOLERANCE = 0.25
# Shares of the target mass at which what is not wired is read; or, with no target, the seconds
# between two such rounds.
ROUNDS, BETWEEN_ROUNDS = (0.0, 0.4, 0.8), 1800.0
WEIGHINGS = 3
# The share of the planned flow below which the gas counts as stopped.
SHUT = 0.02
# Seconds for which a low reading must stand still to be the meter's zero, and not a closing valve.
AT_REST = 3.0
NO_FLOW_PATIENCE = 60.0  # s


def take_point(bench: Bench, step: Step) -> None:
    """A step with no values is a collection that the operator times, on the rig as it stands."""
    rig = bench.rig
    assert isinstance(rig, TranspirationRig)
    # With a controller as the meter, the gas itself starts and stops the collection, and is logged.
    gated = rig.controller_of("flow") == "flow" and bool(step.values)
    names = with_references(rig, rig.observed)
    watched = [*names, "flow", "balance"]
    if gated:
        bench.set("flow", None)
    elif step.values:
        bench.bring("flow", step.values["flow"])
    while True:
        bench.verify(watched, bench.seq)
        first, entries = bench.seq, {}
        if step.values:
            entries = settle_temperature(bench, step.values["temperature"], names)
        observation = _collect(bench, rig, step, gated, names)
        observation.entries |= entries
        complete(bench, names, observation)
        if rig.mass.source == "balance":
            full = _weigh(bench, observation, "full", "Put the trap on the balance", {})
            observation.details["weighed"] = full - observation.details.pop("tare")
        if bench.verify(watched, first):
            break
    if rig.mass.source == "balance":
        bench.record(observation)
    else:
        _ask_for_the_mass(bench, rig, observation)


def _collect(
    bench: Bench, rig: TranspirationRig, step: Step, gated: bool, names: list[str]
) -> Observation:
    so_far = Observation(bench.now, (0, 0), details={"gated": gated})
    details = so_far.details
    _fit_a_trap(bench, rig, so_far)
    details["start"] = bench.now
    channels = [bench.stations[name].channel for name in (*names, "flow") if name in bench.stations]
    first = min((s.seq for each in channels for s in list(each.recent)[-1:]), default=bench.seq)
    if gated:
        details["zero"] = _gate(bench, step.values["flow"])
    if step.values:
        details["estimated"] = _follow_the_flow(bench, rig, step, so_far)
    else:
        details["estimated"] = 0.0
        _await_the_operators_end(bench, so_far.entries, names)
    if gated:
        _gate(bench, None)
        _await_no_flow(bench, step.values["flow"], details)
    else:
        bench.ask("remove_trap", "Take the trap out of the gas line")
    details["stop"] = bench.now
    if "flow" in bench.stations:
        await_readings(bench, "flow", 1, "Stopping")
        details["flow_span"] = (first, bench.seq)
        details["flow_settings"] = bench.stations["flow"].settings
    observation = bench.evidence(details["start"], (first, bench.seq), so_far.entries)
    observation.details |= details
    return observation


def _take_a_round(
    bench: Bench, entries: dict[str, int], planned: float | None, is_the_last: bool = False
) -> None:
    """Have the flow and the temperature read, where no wire follows them."""
    for name in ("flow", bench.rig.thermometer):
        if name not in bench.stations:
            expected = (
                Expectation(planned, FLOW_TOLERANCE * planned)
                if planned and name == "flow"
                else None
            )
            number = 1 + sum(key.startswith(f"{name}.") for key in entries)
            entries[name if is_the_last and name != "flow" else f"{name}.{number}"] = read_by_eye(
                bench, name, expected
            )


def _await_the_operators_end(bench: Bench, entries: dict[str, int], names: list[str]) -> None:
    haste, start, round_at = bench.haste, bench.now, bench.now
    haste.may_end, haste.is_ended = True, False
    try:
        with bench.wait("Collecting", math.inf) as wait:
            while not haste.is_ended:
                if bench.now >= round_at:
                    _take_a_round(bench, entries, None)
                    round_at = bench.now + BETWEEN_ROUNDS
                wait.go_on(f"for {duration(bench.now - start)}; `t` or `vaporlab mark` ends it")
    finally:
        haste.may_end = False
    # All is read while the trap is still in, so that the point follows its removal at once.
    _take_a_round(bench, entries, None, is_the_last=True)
    for name in names:
        if name not in bench.stations and name not in entries:
            entries[name] = read_by_eye(bench, name)


def _fit_a_trap(bench: Bench, rig: TranspirationRig, so_far: Observation) -> None:
    """A trap that was asked for since the last point may hold a catch whose gas is not counted."""
    state = bench.run.state
    since = list(state.prompts.values())[state.prompts_before_last_point :]
    is_used = any(prompt.task == "fit_trap" for prompt in since)
    first = "The last collection was broken off, so discard its trap's catch. " * is_used
    fresh = {"fresh": 1} if is_used else {}
    if rig.mass.source == "balance":
        text = f"{first}Put {'a fresh,' if is_used else 'an'} empty trap on the balance"
        so_far.details["tare"] = _weigh(bench, so_far, "empty", text, fresh)
        bench.ask("fit_trap", "Put the trap into the gas line")
    else:
        text = f"{first}Put {'a fresh' if is_used else 'the'} trap into the gas line"
        bench.ask("fit_trap", text, values=fresh)


def _await_no_flow(bench: Bench, planned: float, details: dict[str, Any]) -> None:
    """Until the meter reads nothing, or has come to rest at an offset."""
    channel = bench.stations["flow"].channel
    await_readings(bench, "flow", 1, "Stopping")
    resting = channel.last
    with bench.wait_for("flow", "Waiting for the flow to stop") as wait:
        while not ((last := channel.last) and last.value < SHUT * planned):
            if not (last and resting and abs(last.value - resting.value) < SHUT * planned / 2):
                resting = last
            elif last.elapsed - resting.elapsed >= AT_REST and last.value < planned / 2:
                details["zero"] = max(details["zero"], last.value, key=abs)
                return
            reads = f"it reads {bench.rig.show(last.value, 'flow', 3)}" if last else ""
            if not wait.go_on(bench.stations["flow"].problem or reads):
                return


def _gate(bench: Bench, flow: float | None) -> float:
    """Returns what the meter read just before."""
    bench.stations["flow"].burst()
    await_readings(bench, "flow", 1, "Switching the flow")
    before = bench.present().get("flow", 0.0)
    bench.set("flow", flow)
    bench.stations["flow"].burst()
    return before


def _follow_the_flow(bench: Bench, rig: TranspirationRig, step: Step, so_far: Observation) -> float:
    """Wait for the target mass. Returns the estimated mass."""
    start, entries, rounds = so_far.details["start"], so_far.entries, 0
    planned, station = step.values["flow"], bench.stations.get("flow")
    assert rig.collection.estimate
    assert rig.collection.target_mass
    pressure = rig.collection.estimate.at(step.values["temperature"])
    density = pressure * rig.sample.mass_per_mole() / (GAS_CONSTANT * REFERENCE_TEMPERATURE)
    target = rig.collection.target_mass / (density * _correction(bench, rig))
    volume, counted_to, flow = 0.0, start, planned
    with bench.wait("Collecting", 2 * target / planned + NO_FLOW_PATIENCE) as wait:
        while volume < target:
            if rounds < len(ROUNDS) and volume >= ROUNDS[rounds] * target:
                _take_a_round(bench, entries, planned)
                rounds += 1
            if station:
                fresh = [s for s in list(station.channel.recent) if s.elapsed > counted_to]
                marks = [
                    (counted_to, flow if volume else 0.0),
                    *((s.elapsed, s.value) for s in fresh),
                ]
                volume += sum((b - a) * (p + q) / 2 for (a, p), (b, q) in pairwise(marks))
                counted_to, flow = marks[-1]
            else:
                timings = [number for key, number in entries.items() if key.startswith("flow.")]
                flow = fmean(bench.run.state.entries[n].outcome or planned for n in timings)
                volume = flow * (bench.now - start)
            left = duration((target - volume) / flow) if flow > SHUT * planned else "no flow"
            goal = rig.show(rig.collection.target_mass, "mass")
            detail = f"{volume * 1e6:z.0f} of {target * 1e6:.0f} mL, {left} to {goal}"
            if flow <= SHUT * planned and wait.waited > NO_FLOW_PATIENCE:
                wait.patience = 0.0
            if not wait.go_on(detail, min(max(volume / target, 0.0), 1.0)):
                break
    return volume * density


def _correction(bench: Bench, rig: TranspirationRig) -> float:
    """Found over estimated mass at the latest point that has both, within a factor of ten."""
    for point in reversed(bench.run.state.points.values()):
        found, estimated = _mass_found(bench, rig, point), point.details["estimated"]
        if found and found > 0 and estimated > 0:
            return float(min(max(found / estimated, 0.1), 10.0))
    return 1.0


def _mass_found(bench: Bench, rig: TranspirationRig, point: LoggedPoint) -> float | None:
    entry = bench.run.state.entries.get(point.entries.get("mass", 0))
    if entry is None:
        return point.details.get("weighed")
    spec = rig.mass_with(bench.run.state.gc_calibration)
    return None if entry.doubts or spec.lacks_its_calibration else spec.of(entry.values).value


def _weigh(
    bench: Bench, observation: Observation, trap: str, text: str, values: dict[str, int]
) -> float:
    """`trap` is "empty" or "full". Returns the last reading."""
    bench.ask(f"weigh_{trap}", text, values=values)
    if "balance" not in bench.stations:
        observation.entries[f"balance.{trap}"] = read_by_eye(bench, "balance")
        return bench.present().get("balance", 0.0)
    # The first may have been under way before the trap was put down.
    await_readings(bench, "balance", 1, "Weighing")
    first = bench.seq + 1
    await_readings(bench, "balance", WEIGHINGS, "Weighing")
    observation.details[trap] = first, bench.seq
    return bench.present().get("balance", 0.0)


def _ask_for_the_mass(bench: Bench, rig: TranspirationRig, observation: Observation) -> None:
    """The point is recorded first: it can wait for its mass for as long as it takes."""
    expected = observation.details["estimated"] * _correction(bench, rig)
    fields = rig.catch_fields(expected)
    text = f"Enter the mass of point {len(bench.run.state.points) + 1}"
    observation.entries["mass"] = bench.post("mass", text, fields=fields, can_wait=True)
    bench.record(observation)
    if rig.mass.later and bench.run.state.asking:
        bench.run.add(events.Deferred(prompt=observation.entries["mass"]))
    bench.await_answer()
