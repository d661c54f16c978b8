"""Residuals that follow the temperature, the time, or the direction of approach."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from reduction.curves.diagnostics.scatter import Scatter
from reduction.curves.model import Array
from reduction.curves.point import Point
from reduction.result import Notice
from reduction.student import t_tail

_FALSE_ALARM = 0.002  # of each test
_WITHIN_STATED = 3.0  # a pattern that the points' own uncertainties explain is no finding
_REPEAT = 0.01  # of the range: a smaller step in T repeats a point and does not turn the series
_HOUR = 3600.0


class _Effect(NamedTuple):
    size: float = 0.0
    """In ln p, per unit of the cause."""
    deviations: float = 0.0
    significant: bool = False


def pattern_notices(scatter: Scatter, points: Sequence[Point]) -> Iterator[Notice]:
    bend = _next_power(scatter)
    if (trend := _effect(scatter, bend)).significant:
        reach = np.abs(trend.size * scatter.unabsorbed(bend) * scatter.spread).max()
        yield Notice(
            "residual_trend",
            f"The residuals follow a curve in T, by up to {_percent(reach)} of p "
            f"({trend.deviations:.1f} standard errors). The {scatter.model.name} equation may be "
            "too simple for this range, or there is air, an impurity, an offset in the gauge or a "
            "change of phase. Try another model or a narrower range, and repeat the lowest point.",
        )
    times = np.array([points[i].time for i in scatter.index], dtype=float)
    timed = bool(np.isfinite(times).all())
    sequence = times - times.min() if timed else scatter.index.astype(float)
    # With the bend allowed for, a poor equation cannot pass for a change with time.
    progress = _effect(scatter, sequence, bend)
    if timed and progress.significant:
        yield Notice(
            "drift",
            f"At a given temperature the pressure {'rises' if progress.size > 0 else 'falls'} "
            f"with time, by {_percent(progress.size * _HOUR)} an hour "
            f"({progress.deviations:.1f} standard errors). "
            + (
                "Air may be leaking in, or the sample decomposing. "
                if progress.size > 0
                else "The sample may be losing a volatile impurity or dissolved gas. "
            )
            + "Repeat the first point, test for leaks, and check the instruments' zeros.",
        )
    falling = _falling(scatter.temperature, sequence)
    if 2 <= falling.sum() <= len(falling) - 2:
        gap = _effect(scatter, falling, bend)
        # A table has no times, but a change that grows from row to row also parts its series.
        if gap.significant or (not timed and progress.significant and gap.deviations > 2):
            yield Notice(
                "hysteresis",
                f"Pressures measured with falling temperature lie {_percent(gap.size)} "
                f"{'above' if gap.size > 0 else 'below'} those with rising temperature "
                f"({gap.deviations:.1f} standard errors). The sample may have decomposed, air "
                "leaked in, or the points were taken before equilibrium. Wait longer at each "
                "point, and repeat the first one with a fresh sample.",
            )


def _next_power(scatter: Scatter) -> Array:
    """The lowest power of 1/T that the equation has no constant for."""
    inverse = 1 / scatter.temperature
    return np.asarray(((inverse - inverse.mean()) / np.ptp(inverse)) ** len(scatter.model.fitted))


def _falling(temperature: Array, sequence: Array) -> Array:
    """1 for a point approached from above, else 0. The first belongs to the series it begins."""
    order = np.argsort(sequence, kind="stable")
    steps = np.diff(temperature[order], prepend=temperature[order[0]])
    moved = np.abs(steps) > _REPEAT * np.ptp(temperature)
    last_move = np.maximum.accumulate(np.where(moved, np.arange(len(steps)), np.argmax(moved)))
    falling = np.empty_like(temperature)
    falling[order] = steps[last_move] < 0
    return falling


def _effect(scatter: Scatter, cause: Array, rival: Array | None = None) -> _Effect:
    """Student's test of one more term in the fit, after the rival term has had its share."""
    column, residuals, dof = scatter.unabsorbed(cause), scatter.residuals, scatter.dof - 1
    if rival is not None and _is_new(other := scatter.unabsorbed(rival), rival / scatter.spread):
        other = other / np.linalg.norm(other)
        column, residuals = (v - other * (other @ v) for v in (column, residuals))
        dof -= 1
    if dof < 1 or not _is_new(column, cause / scatter.spread):
        return _Effect()
    length = float(np.linalg.norm(column))
    size = float(column @ residuals) / length**2
    left = residuals - size * column
    t = abs(size) * length / math.sqrt(scatter.variance(float(left @ left), dof))
    stated = float(np.linalg.norm(column * scatter.stated / scatter.spread)) / length**2
    return _Effect(size, t, abs(size) > _WITHIN_STATED * stated and t_tail(t, dof) < _FALSE_ALARM)


def _is_new(unabsorbed: Array, whole: Array) -> bool:
    return bool(np.linalg.norm(unabsorbed) > 1e-8 * np.linalg.norm(whole))


def _percent(log_ratio: float) -> str:
    return f"{float(f'{100 * abs(log_ratio):.2g}'):g} %"
