"""Deciding whether a channel is steady: drift and scatter over a window."""

import math
from collections.abc import Sequence
from statistics import fmean, linear_regression
from typing import NamedTuple

from daq.recording.channel import Sample
from daq.rig.schema import Rig
from daq.runs.times import duration

# The least share of a window's readings that must be good.
LEAST_COVERAGE = 0.5
_WIDEST_RANGE = 6  # of steady readings, in standard deviations


class Verdict(NamedTuple):
    steady: bool
    detail: str
    """What is still being waited for."""
    fraction: float


def trend(samples: Sequence[Sample]) -> tuple[float, float]:
    """Slope per second, and the standard deviation about that line."""
    times = [sample.elapsed - samples[0].elapsed for sample in samples]
    values = [sample.value for sample in samples]
    slope, intercept = linear_regression(times, values)
    squares = sum((v - intercept - slope * t) ** 2 for t, v in zip(times, values, strict=True))
    return slope, math.sqrt(squares / (len(samples) - 2))


def judge(
    rig: Rig, name: str, samples: Sequence[Sample], needed: float, time_left: float
) -> Verdict:
    """Judge a window that should hold `needed` samples, and is full in `time_left` seconds."""
    limits = rig.equilibrium
    if time_left > 0:
        return Verdict(False, f"window full in {duration(time_left)}", 0.0)
    least = max(3, math.ceil(LEAST_COVERAGE * needed))
    if len({sample.elapsed for sample in samples}) < least:
        return Verdict(False, f"{name} has {len(samples)} of {least} good readings", 0.0)
    if rig.instruments[name].dimension == "temperature":
        drift_limit, scatter_limit, scale, symbol = limits.drift, limits.scatter, 1e3, "mK"
    else:
        drift_limit = limits.pressure_drift or math.inf
        scatter_limit, scale, symbol = limits.pressure_scatter or math.inf, 1.0, "Pa"
    drift, scatter = trend(samples)
    if abs(drift) > drift_limit:
        rate, limit = drift * scale * 60, drift_limit * scale * 60
        detail = f"{name} drift {_figure(rate)} {symbol}/min, limit {limit:g}"
        return Verdict(False, detail, drift_limit / abs(drift))
    if scatter > scatter_limit:
        limit = scatter_limit * scale
        detail = f"{name} scatter {_figure(scatter * scale)} {symbol}, limit {limit:g}"
        return Verdict(False, detail, scatter_limit / scatter)
    return Verdict(True, "", 1.0)


def has_moved(rig: Rig, before: Sequence[Sample], after: Sequence[Sample]) -> bool:
    """Whether a temperature has changed by more than equilibrium allows."""
    if not (before and after):
        return False
    limits, values = rig.equilibrium, [sample.value for sample in (*before, *after)]
    drifted = limits.drift * (after[-1].elapsed - before[0].elapsed)
    return max(values) - min(values) > drifted + _WIDEST_RANGE * limits.scatter


def is_near(samples: Sequence[Sample], target: float, tolerance: float) -> bool:
    return abs(fmean(sample.value for sample in samples) - target) <= tolerance


def _figure(value: float) -> str:
    return f"{value:.0f}" if abs(value) >= 100 else f"{value:.3g}"
