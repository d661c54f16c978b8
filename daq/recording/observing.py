"""Taking a point at equilibrium: what the methods' procedures have in common."""

import math
from collections.abc import Mapping, Sequence
from itertools import product
from typing import NamedTuple

from daq.recording.bench import Bench, Observation
from daq.recording.equilibrium import Verdict, is_near, judge
from daq.recording.station import Sample
from daq.rig.calibrations import PlatinumCalibration
from daq.rig.conversions import HIGH_CURRENT, with_references
from daq.rig.instruments import InstrumentSpec
from drivers import TwoCurrents
from reduction.quantities.units import unit

# How far the sample may settle from the temperature asked of its bath, in K.
BATH_OFFSET = 2.0
GLANCE = 3  # readings


class Expectation(NamedTuple):
    value: float
    tolerance: float


def observe(
    bench: Bench,
    names: Sequence[str],
    expected: Mapping[str, Expectation] | None = None,
    targets: Mapping[str, Expectation] | None = None,
) -> Observation:
    """Wait for equilibrium, have the manual instruments read, and gather the evidence.

    A typed value is questioned if it is not as `expected`. Equilibrium waits for the `targets`.
    """
    names = with_references(bench.rig, names)
    while True:
        bench.verify(names, bench.seq)
        started = bench.now
        entries, flags = equilibrate(bench, names, targets)
        _read_the_rest(bench, names, entries, expected or {})
        # The window ends where the operator finished, however long that took.
        if not flags and not _verdict(bench, names, started, {}).steady:
            flags.append("unsteady")
        observation = Observation(_window_span(bench, names, started), entries, flags=flags)
        complete(bench, names, observation)
        if bench.verify(names, observation.span[0] - 1):
            return observation


def glance(
    bench: Bench, names: Sequence[str], expected: Mapping[str, Expectation] | None = None
) -> Observation:
    """A few readings of what is already at rest."""
    names = with_references(bench.rig, names)
    wired = [name for name in names if name in bench.stations]
    while True:
        bench.verify(names, bench.seq)
        for name in wired:  # one may have been under way
            await_readings(bench, name, 1, f"Reading the {name}")
        first, counts = bench.seq + 1, {name: bench.stations[name].good_count for name in wired}
        entries: dict[str, int] = {}
        _read_the_rest(bench, names, entries, expected or {})
        for name, count in counts.items():
            owed = GLANCE - (bench.stations[name].good_count - count)
            await_readings(bench, name, owed, f"Reading the {name}")
        observation = Observation((first, bench.seq), entries)
        complete(bench, names, observation)
        if bench.verify(names, first - 1):
            return observation


def settle_temperature(
    bench: Bench, temperature: float, names: Sequence[str]
) -> tuple[dict[str, int], list[str]]:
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
    bench: Bench, names: Sequence[str], targets: Mapping[str, Expectation] | None = None
) -> tuple[dict[str, int], list[str]]:
    """Wait until these are steady. Returns each manual thermometer's last entry, and flags."""
    started = bench.now
    specs = bench.rig.instruments
    by_eye = [n for n in names if specs[n].is_manual and specs[n].dimension == "temperature"]
    typed: dict[str, list[Sample]] = {name: [] for name in by_eye}
    entries = {}
    judged = None
    while True:
        for name in by_eye:
            entries[name] = read_by_eye(bench, name)
            if name in bench.typed:
                typed[name] = [*typed[name][-2:], Sample(bench.seq, bench.now, bench.typed[name])]
        if judged != bench.seq or not bench.stations:
            judged = bench.seq
            verdict = _verdict(bench, names, started, typed, targets)
            if verdict.steady:
                return entries, []
            bench.run.progress("Waiting for equilibrium", verdict.detail, verdict.fraction)
        if bench.hurried:
            bench.hurried = False
            return entries, ["forced"]
        if by_eye:
            bench.sleep(bench.rig.equilibrium.window / 2, "Next balance")
        else:
            bench.tick()


def read_by_eye(
    bench: Bench, name: str, expected: Expectation | None = None, high_current: bool = False
) -> int:
    """Have a manual instrument read, and return the prompt's number."""
    values = {"expected": expected.value, "tolerance": expected.tolerance} if expected else {}
    text = f"Read the {name}"
    if high_current:
        values["current_factor"] = math.sqrt(2)
        text += " at √2 times the current, then set the current back"
    fields = bench.rig.instruments[name].manual().fields()
    given = _sight(bench, name) if bench.rig.instruments[name].scale else {}
    number = bench.ask("read", text, instrument=name, values=values, fields=fields, given=given)
    if (outcome := bench.run.state.entries[number].outcome) is not None:
        bench.typed[name] = outcome
    return number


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
            await_readings(bench, spec.scale, 2, "Reading the scale")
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
    can = spec.is_manual or issubclass(spec.driver_class, TwoCurrents)
    return can and not math.isclose(certificate.current, spec.options.current)


def _window(bench: Bench, name: str, started: float) -> list[Sample]:
    since = max(bench.now - bench.rig.equilibrium.window, started)
    return [sample for sample in list(bench.stations[name].recent) if sample.elapsed > since]


def _window_span(bench: Bench, names: Sequence[str], started: float) -> tuple[int, int]:
    """Never empty of a wired instrument's readings, even for a point taken at once."""
    wired = [name for name in names if name in bench.stations]
    while empty := [name for name in wired if not _window(bench, name, started)]:
        bench.run.progress(f"Waiting for the {empty[0]}", bench.stations[empty[0]].problem or "")
        bench.tick()
    firsts = [sample.seq for name in wired for sample in _window(bench, name, started)[:1]]
    return min(firsts, default=bench.seq), bench.seq


def _verdict(
    bench: Bench,
    names: Sequence[str],
    started: float,
    typed: Mapping[str, list[Sample]],
    targets: Mapping[str, Expectation] | None = None,
) -> Verdict:
    rig = bench.rig
    for name in names:
        if station := bench.stations.get(name):
            samples = _window(bench, name, started)
            needed = rig.equilibrium.window / station.spec.interval
            stale = not samples or bench.now - samples[-1].elapsed > rig.equilibrium.window / 4
            if station.problem and (stale or not station.is_connected):
                return Verdict(False, f"{name}: {station.problem}", 0.0)
        elif name in typed:
            samples, needed = typed[name], 3
        else:
            continue
        verdict = judge(rig, name, samples, needed, bench.now - started)
        if not verdict.steady:
            return verdict
        if (target := (targets or {}).get(name)) and not is_near(samples, *target):
            wanted = rig.show(target.value, rig.instruments[name].dimension)
            return Verdict(False, f"{name} is steady, but not near {wanted}", 0.0)
    return Verdict(True, "", 1.0)


def _observe_self_heating(bench: Bench, name: str, observation: Observation) -> None:
    """Normal, raised and normal current in equal turns, which cancels a linear drift."""
    if name not in bench.stations:
        observation.entries[f"{name}.{HIGH_CURRENT}"] = read_by_eye(bench, name, high_current=True)
        return
    station = bench.stations[name]
    count = max(3, round(bench.rig.equilibrium.window / station.spec.interval / 4))
    before = list(station.recent)[-count:]
    spans = [(before[0].seq if before else bench.seq, bench.seq)]
    try:
        for high in (True, False):
            bench.command(name, lambda bridge, on=high: station.switch_current(bridge, on))  # type: ignore[misc]
            # The first third lets the sensor's own temperature follow the current.
            await_readings(bench, name, count // 2, "Measuring self-heating")
            first = bench.seq + 1
            await_readings(bench, name, count, "Measuring self-heating")
            spans.append((first, bench.seq))
    finally:
        if len(spans) < 3:
            station.abandon_high_current()
    observation.details[f"{name}.self_heating"] = spans


def await_readings(bench: Bench, name: str, count: int, activity: str) -> None:
    """Wait for that many more good ones."""
    station = bench.stations[name]
    target = station.good_count + count
    while station.good_count < target:
        bench.run.progress(activity, station.problem or "")
        bench.tick()
