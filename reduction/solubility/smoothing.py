"""The right side of every smoothing equation: Y = A/T + B ln T + C + D T."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from reduction.quantities.arrays import Array
from reduction.quantities.uncertainty import Quantity, linear
from reduction.statistics.regression import Regression, fit_linear, least_squares

SAME_TEMPERATURE = 0.5
"""In K. Sources print one temperature as 298, 298.15 and 298.2, which fix no slope."""
_NAMES = {1: "C", 2: "AC", 3: "ABC", 4: "ABCD"}
_PRINTED_ERROR = 1e-7  # that rounding one constant may cause in Y


@dataclass(frozen=True)
class Smoothing:
    regression: Regression
    range: tuple[float, float]
    residuals: Sequence[Quantity]
    """In Y, with each point's errors."""

    @property
    def constants(self) -> dict[str, Quantity]:
        found = self.regression.constants
        return dict(zip(_NAMES[len(found)], found, strict=True))

    def values(self, t: Array) -> Array:
        return _terms(t, len(self.constants)) @ self.regression.values

    def slopes(self, t: Array) -> Array:
        return _slopes(t, len(self.constants)) @ self.regression.values

    def at(self, t: float) -> Quantity:
        (terms,) = _terms(np.array([t]), len(self.constants))
        pairs = zip(terms, self.regression.constants, strict=True)
        return linear(terms @ self.regression.values, "1", pairs)

    def covers(self, t: float) -> bool:
        return self.range[0] - SAME_TEMPERATURE <= t <= self.range[1] + SAME_TEMPERATURE

    def sigma(self, deviations: Array | Sequence[float]) -> float | None:
        """The standard error of estimate, from the fitted points' deviations in any measure."""
        dof = self.regression.dof
        return math.hypot(*deviations) / math.sqrt(dof) if dof else None

    @property
    def sigma_y(self) -> float | None:
        return self.sigma([q.value for q in self.residuals])

    @property
    def decimals(self) -> list[int]:
        """The constants nearly cancel, so they need many more digits than their uncertainty has."""
        sizes = np.abs(_terms(np.array(self.range), len(self.constants))).max(axis=0)
        return [max(math.ceil(math.log10(size / _PRINTED_ERROR)), 0) for size in sizes]


def smooth(
    temperatures: Sequence[Quantity], ys: Sequence[Quantity], wanted: int, weights: str
) -> Smoothing:
    """With fewer constants than `wanted` where the points cannot fix so many."""
    t, y = (np.array([q.value for q in column]) for column in (temperatures, ys))
    count = min(wanted, _distinct(t), max(len(t) - 1, 2))
    design = _terms(t, count)
    slopes = _slopes(t, count) @ least_squares(design, y, np.ones_like(y))
    observed = [
        linear(its.value, "1", [(1.0, its), (-slope, temperature)])
        for its, slope, temperature in zip(ys, slopes, temperatures, strict=True)
    ]
    regression = fit_linear(design, observed, weights)
    residuals = [
        Quantity(float(left), "1", q.components)
        for left, q in zip(y - design @ regression.values, observed, strict=True)
    ]
    return Smoothing(regression, (float(t.min()), float(t.max())), residuals)


def _distinct(temperatures: Array) -> int:
    count, last = 0, -math.inf
    for t in sorted(temperatures):
        if t - last >= SAME_TEMPERATURE:
            count, last = count + 1, t
    return count


def _terms(t: Array, count: int) -> Array:
    columns = {"A": 1 / t, "B": np.log(t), "C": np.ones_like(t), "D": t}
    return np.column_stack([columns[name] for name in _NAMES[count]])


def _slopes(t: Array, count: int) -> Array:
    columns = {"A": -1 / t**2, "B": 1 / t, "C": np.zeros_like(t), "D": np.ones_like(t)}
    return np.column_stack([columns[name] for name in _NAMES[count]])
