"""The readings of the window that has just ended, and whether they are steady."""

from collections.abc import Mapping, Sequence
from statistics import fmean
from typing import NamedTuple

from daq.recording.bench import Bench, Observation
from daq.runs.equilibrium import LEAST_IN_A_WINDOW, Sample, Verdict, is_near, judge


class Expectation(NamedTuple):
    value: float
    tolerance: float


def window_length(bench: Bench, names: Sequence[str]) -> float:
    """The rig's own, unless an instrument is too slow to fill it."""
    paces = [bench.stations[name].pace for name in names if name in bench.stations]
    return max(bench.rig.equilibrium.window, LEAST_IN_A_WINDOW * max(paces, default=0.0))


def samples_since(bench: Bench, name: str, since: float) -> list[Sample]:
    return [each for each in list(bench.stations[name].channel.recent) if each.elapsed > since]


def verdict_on(
    bench: Bench,
    names: Sequence[str],
    started: float,
    typed: Mapping[str, list[Sample]],
    targets: Mapping[str, Expectation] | None = None,
) -> Verdict:
    rig, window = bench.rig, window_length(bench, names)
    for name in names:
        if station := bench.stations.get(name):
            started = max(started, station.channel.thawed_at)
            samples = samples_since(bench, name, max(bench.now - window, started))
            needed = window / station.pace
            stale = not samples or bench.now - samples[-1].elapsed > window / 4
            if station.problem and (stale or not station.is_connected):
                return Verdict(False, f"{name}: {station.problem}", 0.0)
            if station.channel.may_be_frozen:
                return Verdict(False, f"{name} repeats one reading, and may be frozen", 0.0)
        elif name in typed:
            samples, needed = typed[name], 3
        else:
            continue
        verdict = judge(rig, name, samples, needed, window - (bench.now - started))
        if not verdict.steady:
            return verdict
        if (target := (targets or {}).get(name)) and not is_near(samples, *target):
            wanted = rig.show(target.value, rig.instruments[name].dimension)
            return Verdict(False, f"{name} is steady, but not near {wanted}", 0.0)
    return Verdict(True, "", 1.0)


def window_start(bench: Bench, names: Sequence[str], started: float) -> float:
    return max(bench.now - window_length(bench, names), started)


def window_means(bench: Bench, names: Sequence[str], since: float) -> dict[str, float]:
    """Of the wired instruments that have a good reading in it."""
    windows = {name: samples_since(bench, name, since) for name in names if name in bench.stations}
    return {
        name: fmean(each.value for each in window) for name, window in windows.items() if window
    }


def window_evidence(
    bench: Bench, names: Sequence[str], since: float, entries: dict[str, int]
) -> Observation:
    wired = [name for name in names if name in bench.stations]
    firsts = [sample.seq for name in wired for sample in samples_since(bench, name, since)[:1]]
    # With no reading at all, the span must not reach back to one from before the window.
    observation = bench.evidence(
        since, (min(firsts, default=bench.seq + bool(wired)), bench.seq), entries
    )
    observation.details["window"] = since, bench.now
    return observation
