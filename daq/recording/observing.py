"""Taking a point at equilibrium: what the methods' procedures have in common."""

import math
from collections.abc import Mapping, Sequence
from functools import partial
from itertools import product

from daq.recording.bench import Bench, Observation
from daq.recording.windows import (
    Expectation,
    samples_since,
    verdict_on,
    window_evidence,
    window_start,
)
from daq.rig.calibrations import PlatinumCalibration
from daq.rig.conversions import HIGH_CURRENT, with_references
from daq.rig.instruments import InstrumentSpec
from daq.runs.equilibrium import Sample, has_moved
from daq.runs.times import duration
from drivers import TwoCurrents
from reduction.quantities.units import unit

# How far the sample may settle from the temperature asked of its bath, in K.
BATH_OFFSET = 2.0
GLANCE = 3  # readings
# Seconds after which equilibrium is overdue, or ten windows if that is longer; and after which
# it is for want of an instrument's readings.
PATIENCE, STUCK_PATIENCE = 3600.0, 60.0


def observe(
    bench: Bench,
    names: Sequence[str],
    expected: Mapping[str, Expectation] | None = None,
    targets: Mapping[str, Expectation] | None = None,
    steady_since: float | None = None,
) -> Observation:
    """Wait for equilibrium, have the manual instruments read, and gather the evidence.

    A typed value is questioned if it is not as `expected`. Equilibrium waits for the `targets`.
    """
    names = with_references(bench.rig, names)
    while True:
        bench.verify(names, bench.seq)
        started, steady_since = bench.now if steady_since is None else steady_since, None
        entries = equilibrate(bench, names, targets, started)
        _read_the_rest(bench, names, entries, expected or {})
        # The window ends where the operator finished, however long that took.
        is_steady = bench.haste.has_cut or verdict_on(bench, names, started, {}).steady
        observation = _window_evidence(bench, names, started, entries)
        if not is_steady:
            observation.flags.append("unsteady")
        complete(bench, names, observation)
        if bench.verify(names, observation.span[0] - 1):
            return observation


def glance(
    bench: Bench,
    names: Sequence[str],
    expected: Mapping[str, Expectation] | None = None,
    with_its_reference: bool = True,
) -> Observation:
    """A few readings of what is already at rest."""
    names = with_references(bench.rig, names) if with_its_reference else names
    wired = [name for name in names if name in bench.stations]
    while True:
        bench.verify(names, bench.seq)
        for name in wired:  # one may have been under way
            await_readings(bench, name, 1, f"Reading the {name}")
        first, counts = (
            bench.seq + 1,
            {name: bench.stations[name].channel.good_count for name in wired},
        )
        entries: dict[str, int] = {}
        since = bench.now
        _read_the_rest(bench, names, entries, expected or {})
        for name, count in counts.items():
            owed = GLANCE - (bench.stations[name].channel.good_count - count)
            await_readings(bench, name, owed, f"Reading the {name}")
        observation = bench.evidence(since, (first, bench.seq), entries)
        complete(bench, names, observation)
        if bench.verify(names, first - 1):
            return observation


def settle_temperature(bench: Bench, temperature: float, names: Sequence[str]) -> dict[str, int]:
    """Bring the bath to a temperature, and wait for these instruments as `equilibrate` does."""
    bench.bring("temperature", temperature)
    return equilibrate(bench, names, {bench.rig.thermometer: Expectation(temperature, BATH_OFFSET)})


def complete(bench: Bench, names: Sequence[str], observation: Observation) -> None:
    """Add what these instruments still owe: a reading by eye, or their self-heating."""
    _read_the_rest(bench, names, observation.entries, {})
    for name in names:
        if needs_two_currents(bench.rig.instruments[name]):
            _observe_self_heating(bench, name, observation)


def _read_the_rest(
    bench: Bench, names: Sequence[str], entries: dict[str, int], expected: Mapping[str, Expectation]
) -> None:
    for name in names:
        if name not in bench.stations and name not in entries:
            entries[name] = read_by_eye(bench, name, expected.get(name))


def equilibrate(
    bench: Bench,
    names: Sequence[str],
    targets: Mapping[str, Expectation] | None = None,
    started: float | None = None,
) -> dict[str, int]:
    """Wait until these are steady. Returns each manual thermometer's last entry."""
    started = bench.now if started is None else started
    specs, window = bench.rig.instruments, bench.rig.equilibrium.window
    by_eye = [n for n in names if specs[n].is_manual and specs[n].sensed == "temperature"]
    wired = [bench.stations[name] for name in names if name in bench.stations]
    typed: dict[str, list[Sample]] = {name: [] for name in by_eye}
    entries: dict[str, int] = {}
    verdict, judged, balance_at = None, (0, 0.0), started
    with bench.wait("Waiting for equilibrium", max(PATIENCE, 10 * window)) as wait:
        while True:
            if by_eye and bench.now >= balance_at:
                for name in by_eye:
                    entries[name] = read_by_eye(bench, name)
                    if (value := bench.run.state.entries[entries[name]].outcome) is not None:
                        typed[name] = [*typed[name][-2:], Sample(bench.seq, bench.now, value)]
                verdict, balance_at = None, bench.now + window / 2
            is_outdated = judged[0] != bench.seq or bench.now - judged[1] >= 1
            if verdict is None or (is_outdated and not by_eye):
                verdict = verdict_on(bench, names, started, typed, targets)
                judged = bench.seq, bench.now
            if verdict.steady:
                return entries
            if any(s.is_stuck and s.silence > STUCK_PATIENCE for s in wired):
                wait.patience = min(wait.patience, STUCK_PATIENCE)
            then = f"; next balance in {duration(balance_at - bench.now)}" if by_eye else ""
            if not wait.go_on(verdict.detail + then, verdict.fraction):
                return entries


def read_by_eye(
    bench: Bench,
    name: str,
    expected: Expectation | None = None,
    high_current: bool = False,
    at_zero: bool = False,
) -> int:
    """Have a manual instrument read, and return the prompt's number."""
    values = {"expected": expected.value, "tolerance": expected.tolerance} if expected else {}
    text = f"Read the {name}"
    if at_zero:
        values["zero"], text = 1, f"Read the zero of the {name}"
    if high_current:
        values["current_factor"] = math.sqrt(2)
        text += " at √2 times the current, then set the current back"
    fields = bench.rig.instruments[name].fields()
    given = _sight(bench, name) if bench.rig.instruments[name].scale else {}
    return bench.ask("read", text, instrument=name, values=values, fields=fields, given=given)


def _sight(bench: Bench, name: str) -> dict[str, str]:
    """Take a cathetometer's levels from its digital scale, as the operator sets on each."""
    spec = bench.rig.instruments[name]
    assert spec.scale is not None
    written = unit(spec.options.unit, "length")
    while True:
        first, levels = bench.seq, {}
        for limb, edge in product(("sample", "reference"), ("top", "rim")):
            text = f"Set the telescope on the {edge} of the {limb} meniscus"
            bench.ask(f"sight_{limb}_{edge}", text, instrument=name)
            # The first reading may have been under way before the telescope stood still.
            if not await_readings(bench, spec.scale, 2, "Reading the scale"):
                return {}  # The operator types the levels instead.
            level = written.from_si(bench.present()[spec.scale])
            if edge == "top":
                levels[f"{limb}_top"] = level
            else:
                levels[f"{limb}_meniscus"] = abs(levels[f"{limb}_top"] - level)
        if bench.verify([spec.scale], first):
            return {key: f"{round(level, 7):.12g}" for key, level in levels.items()}


def needs_two_currents(spec: InstrumentSpec) -> bool:
    certificate = spec.calibration
    if not isinstance(certificate, PlatinumCalibration) or certificate.current is None:
        return False
    can = not spec.is_typed if spec.is_manual else issubclass(spec.driver_class, TwoCurrents)
    return can and not math.isclose(certificate.current, spec.options.current)


def _window_evidence(
    bench: Bench, names: Sequence[str], started: float, entries: dict[str, int]
) -> Observation:
    """It waits for a reading of each wired instrument, even for a point that is taken at once."""
    since = window_start(bench, names, started)
    for name in names:
        if name in bench.stations and not samples_since(bench, name, since):
            bench.stations[name].read_soon()
            await_readings(bench, name, 1, f"Waiting for the {name}")
    return window_evidence(bench, names, since, entries)


def _observe_self_heating(bench: Bench, name: str, observation: Observation) -> None:
    """Normal, raised and normal current in equal turns, which cancels a linear drift."""
    if name not in bench.stations:
        observation.entries[f"{name}.{HIGH_CURRENT}"] = read_by_eye(bench, name, high_current=True)
        return
    station, activity = bench.stations[name], "Measuring self-heating"
    count = max(3, round(bench.rig.equilibrium.window / station.pace / 4))
    before = list(station.channel.recent)[-count:]
    spans = [(before[0].seq if before else bench.seq, bench.seq)]
    try:
        for high in (True, False):
            is_switched = bench.command(name, partial(station.switch_current, high=high))
            # The first third lets the sensor's own temperature follow the current.
            if not (is_switched and await_readings(bench, name, count // 2, activity)):
                return
            first = bench.seq + 1
            if not await_readings(bench, name, count, activity):
                return
            spans.append((first, bench.seq))
    finally:
        if len(spans) < 3:
            station.abandon_high_current()
    observation.details[f"{name}.self_heating"] = spans
    after = [each for each in list(station.channel.recent) if each.seq >= spans[2][0]]
    if has_moved(bench.rig, before, after) and "unsteady" not in observation.flags:
        observation.flags.append("unsteady")


def await_readings(bench: Bench, name: str, count: int, activity: str) -> bool:
    """Wait for that many more good ones. False if that is cut short."""
    station = bench.stations[name]
    target = station.channel.good_count + count
    with bench.wait_for(name, activity) as wait:
        wait.patience += count * station.pace
        while station.channel.good_count < target:
            if not wait.go_on(station.problem or ""):
                return False
    return True
