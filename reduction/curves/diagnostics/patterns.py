"""Residuals that follow the temperature, the time, or the direction of approach."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from reduction.curves.diagnostics.scatter import Scatter
from reduction.curves.model import Model
from reduction.curves.point import Point
from reduction.quantities.arrays import Array
from reduction.statistics.student import t_tail

_FALSE_ALARM = 0.003  # of each warning
_WITHIN_STATED = 3.0  # a pattern that the points' own uncertainties explain is no finding
_REPEAT = 0.01  # of the range: a smaller step in T repeats a point and does not turn the series
_DOUBLING = 10.0  # K: the rule of thumb for the rate of a reaction


class Effect(NamedTuple):
    deviations: float
    chance: float
    reach: float
    """Its largest value in ln p, with its sign."""


class Trend(NamedTuple):
    """The residuals follow a curve in T."""

    effect: Effect
    model: Model


class Drift(NamedTuple):
    """At a given temperature the pressure changed with time."""

    effect: Effect


class Hysteresis(NamedTuple):
    """The series with rising and with falling temperature differ."""

    effect: Effect


def find_patterns(
    scatter: Scatter, points: Sequence[Point]
) -> Iterator[Trend | Drift | Hysteresis]:
    bend = scatter.unabsorbed(_next_power(scatter)) * scatter.spread
    if trend := _strongest(scatter, [bend]):
        yield Trend(trend, scatter.model)
    times = np.array([points[i].time for i in scatter.index], dtype=float)
    timed = bool(np.isfinite(times).all())
    sequence = times if timed else scatter.index.astype(float)
    aging = _aging(scatter, sequence - sequence.min())
    falling = _falling(scatter.temperature, sequence)
    if trend and not np.ptp(falling):
        return  # in a series that never turns, a poor equation would pass for a change with time
    if timed and (drift := _strongest(scatter, aging, bend)):
        yield Drift(drift)
    if not 2 <= falling.sum() <= len(falling) - 2:
        return
    slopes = scatter.model.slope(scatter.temperature, scatter.constants)
    steps = [falling, falling * slopes, falling * np.exp(-scatter.log_pressure)]
    # A table has no times, but a change that grows from row to row also parts its series.
    if gap := _strongest(scatter, steps if timed else [*steps, *aging], bend):
        yield Hysteresis(gap)


def _aging(scatter: Scatter, age: Array) -> list[Array]:
    """How ln p would show a steady change, a leak, and gas that forms faster when hot."""
    order, per_pascal = np.argsort(age, kind="stable"), np.exp(-scatter.log_pressure)
    rate = np.exp2((scatter.temperature - scatter.temperature.max()) / _DOUBLING)
    formed = np.empty_like(age)
    formed[order] = np.cumsum(rate[order] * np.diff(age[order], prepend=0.0))
    return [age, age * per_pascal, formed * per_pascal]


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


def _strongest(
    scatter: Scatter, causes: Sequence[Array], rival: Array | None = None
) -> Effect | None:
    """The shape that explains the residuals best, if it is beyond chance."""
    opinions = (scatter, scatter.second_opinion(scatter))
    found: list[Effect] = []
    for cause in causes:
        first, second = (_effect(opinion, cause, rival) for opinion in opinions)
        if first and second and max(first.chance, second.chance) * len(causes) < _FALSE_ALARM:
            found.append(first)
    return max(found, default=None)


def _effect(scatter: Scatter, cause: Array, rival: Array | None) -> Effect | None:
    """Student's test of one more term in the fit, after the rival term has had its share."""
    column, residuals, dof = scatter.unabsorbed(cause), scatter.residuals, scatter.dof - 1
    if rival is not None:
        other = scatter.unabsorbed(rival)
        other = other / np.linalg.norm(other)
        column, residuals = (v - other * (other @ v) for v in (column, residuals))
        dof -= 1
    length = float(np.linalg.norm(column))
    if dof < 1 or not length > 1e-8 * np.linalg.norm(cause / scatter.spread):
        return None
    size = float(column @ residuals) / length**2
    stated = np.linalg.norm(column * scatter.stated / scatter.spread) / length**2
    if not abs(size) > _WITHIN_STATED * stated:
        return None
    left = residuals - size * column
    t = abs(size) * length / math.sqrt(scatter.variance(float(left @ left), dof))
    return Effect(t, t_tail(t, dof), size * float(np.abs(cause).max()))
