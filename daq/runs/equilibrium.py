"""Deciding whether a channel is steady: drift and scatter over a window."""

import math
from collections.abc import Iterator, Mapping, Sequence
from statistics import fmean, linear_regression
from typing import NamedTuple

from daq.rig.equilibrium import USUAL_NEW_STATE
from daq.rig.schema import Rig
from daq.runs.times import duration

# The least share of a window's readings that must be good.
LEAST_COVERAGE = 0.5
LEAST_IN_A_WINDOW = 4  # readings
_WIDEST_RANGE = 6  # of steady readings, in standard deviations
# Our own choices, as shares of a pressure: the drift in a minute and the scatter that a rig with
# no limits of its own allows, and the change that makes a new state.
USUAL_DRIFT, USUAL_SCATTER, NEW_PRESSURE = 1e-3, 1e-2, 2e-2
DRIFT_WITH_A_ZERO = 1e-2  # A zero that needs checking drifts by itself.


class Sample(NamedTuple):
    """A good reading, in SI."""

    seq: int
    elapsed: float
    value: float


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
    if time_left > 0:
        return Verdict(False, f"window full in {duration(time_left)}", 0.0)
    least = max(3, math.ceil(LEAST_COVERAGE * needed))
    if len({sample.elapsed for sample in samples}) < least:
        return Verdict(False, f"{name} has {len(samples)} of {least} good readings", 0.0)
    drift, scatter = trend(samples)
    for drift_limit, scatter_limit, scale, symbol in _limits(rig, name, samples, scatter):
        if abs(drift) > drift_limit:
            rate, limit = drift * scale * 60, drift_limit * scale * 60
            detail = f"{name} drift {_figure(rate)} {symbol}/min, limit {limit:.4g}"
            return Verdict(False, detail, drift_limit / abs(drift))
        if scatter > scatter_limit:
            limit = scatter_limit * scale
            detail = f"{name} scatter {_figure(scatter * scale)} {symbol}, limit {limit:.4g}"
            return Verdict(False, detail, scatter_limit / scatter)
    return Verdict(True, "", 1.0)


def _limits(
    rig: Rig, name: str, samples: Sequence[Sample], scatter: float
) -> Iterator[tuple[float, float, float, str]]:
    """Of drift and scatter in SI, with the factor and the symbol of the unit to say them in."""
    stated, spec, level = rig.equilibrium, rig.instruments[name], abs(samples[-1].value)
    is_stated = "drift" in stated.model_fields_set
    # Against a limit that is only a default, a slope that the scatter alone could give is no drift.
    times = [each.elapsed for each in samples]
    by_chance = 3 * scatter / math.dist(times, [fmean(times)] * len(times))
    if spec.sensed == "temperature":
        per_kelvin = spec.reference_liquid.slope_at(level) if spec.reference_liquid else 1.0
        drift = max(stated.drift * per_kelvin, 0.0 if is_stated else by_chance)
        yield drift, stated.scatter * per_kelvin, 1e3 / per_kelvin, "mK"
    if spec.dimension == "temperature":
        return
    drift = spread = math.inf
    is_absolute = not (name == "differential" or spec.reference or spec.reference_liquid)
    # A planned rig that states its own drift limit has none for a pressure unless it says so.
    if is_absolute and (rig.is_open or not is_stated):
        share = DRIFT_WITH_A_ZERO if spec.zero else USUAL_DRIFT
        drift, spread = max(share * level / 60, by_chance), USUAL_SCATTER * level
    yield stated.pressure_drift or drift, stated.pressure_scatter or spread, 1.0, "Pa"


def is_new_state(rig: Rig, earlier: Mapping[str, float], now: Mapping[str, float]) -> bool:
    """Both hold the wired channels' means. A temperature decides, if one is wired."""
    kelvins = [n for n in now if rig.instruments[n].dimension == "temperature" and n in earlier]
    if kelvins:
        least = rig.equilibrium.auto_mark or USUAL_NEW_STATE
        return any(abs(now[name] - earlier[name]) >= least for name in kelvins)
    return not all(
        name in earlier and math.isclose(value, earlier[name], rel_tol=NEW_PRESSURE)
        for name, value in now.items()
    )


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
