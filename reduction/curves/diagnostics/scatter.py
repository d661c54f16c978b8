"""The residuals in ln p as a linear regression, which serves for every model."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from reduction.curves.fit import CurveFit
from reduction.curves.model import Array, Model
from reduction.curves.point import Point
from reduction.errors import InputError
from reduction.uncertainty import linear

FLOOR = 1e-7  # in ln p: below any measurement, and far above floating-point noise
_EVIDENCE = 4.0  # in 2 ln(likelihood), before the scatter counts as other than a fixed share of p


@dataclass(frozen=True)
class Scatter:
    model: Model
    constants: Array
    index: NDArray[np.intp]
    """Into the caller's points."""
    temperature: Array
    log_pressure: Array
    stated: Array
    """Each point's own uncertainty in ln p, from both T and p; zero where there is none."""
    spread: Array
    """Each point's standard deviation, but for a common factor."""

    @property
    def dof(self) -> int:
        return len(self.index) - len(self.model.fitted)

    @cached_property
    def _factors(self) -> tuple[Array, Array]:
        gradient = self.model.gradient(self.temperature, self.constants)
        q, r = np.linalg.qr(gradient[:, : len(self.model.fitted)] / self.spread[:, None])
        return np.asarray(q, dtype=np.float64), np.asarray(r, dtype=np.float64)

    def unabsorbed(self, effect: Array) -> Array:
        """What a refit would leave of an effect on ln p, over each point's spread."""
        basis, scaled = self._factors[0], effect / self.spread
        return np.asarray(scaled - basis @ (basis.T @ scaled))

    @cached_property
    def residuals(self) -> Array:
        curve = self.model.log_pressure(self.temperature, self.constants)
        return self.unabsorbed(self.log_pressure - curve)

    @cached_property
    def freedom(self) -> Array:
        """One less the leverage: the share of a point's error that stays in its residual."""
        return np.asarray(np.maximum(1 - (self._factors[0] ** 2).sum(axis=1), 1e-9))

    @cached_property
    def worst(self) -> int:
        """The position of the point whose removal would lower the sum of squares most."""
        return int(np.argmax(self.residuals**2 / self.freedom))

    @property
    def squares_of_the_rest(self) -> float:
        share = self.residuals[self.worst] ** 2 / self.freedom[self.worst]
        return float(self.residuals @ self.residuals - share)

    def variance(self, squares: float, dof: int) -> float:
        return max(squares / dof, (FLOOR / float(self.spread.min())) ** 2)

    def deviance(self) -> float:
        """−2 ln of the restricted likelihood of the spreads, with the worst point set aside."""
        volume = np.log(np.abs(np.diag(self._factors[1]))).sum() + np.log(self.spread).sum()
        set_aside = math.log(self.freedom[self.worst]) - 2 * math.log(self.spread[self.worst])
        variance = self.variance(self.squares_of_the_rest, self.dof - 1)
        return float((self.dof - 1) * math.log(variance) + 2 * volume + set_aside)

    def without_worst(self) -> "Scatter":
        """Fitted afresh, because a gross error drags the curve too far for a linear correction."""
        keep = np.arange(len(self.index)) != self.worst
        t, log_p, spread = self.temperature[keep], self.log_pressure[keep], self.spread[keep]
        constants = self.constants
        with suppress(InputError):
            constants = self.model.solve(t, log_p, spread**-2)
        return Scatter(self.model, constants, self.index[keep], t, log_p, self.stated[keep], spread)


def scatter_of(points: Sequence[Point], fit: CurveFit) -> Scatter:
    index = np.flatnonzero([point.used for point in points])
    used = [points[i] for i in index]
    t = np.array([point.temperature.value for point in used])
    p = np.array([point.pressure.value for point in used])
    slopes = fit.model.slope(t, fit.constants)
    stated = np.array([_own_uncertainty(*pair) for pair in zip(used, slopes, strict=True)])
    spread = stated if fit.weights == "stated" else np.ones_like(t)
    scatter = Scatter(fit.model, fit.constants, index, t, np.log(p), stated, spread)
    if fit.weights == "stated" or scatter.dof < 2:
        return scatter
    # A thermometer's or a gauge's constant error is larger in ln p at the cold end.
    shapes = (np.abs(slopes), np.abs(slopes) ** 2, 1 / p)
    rival = min((replace(scatter, spread=shape) for shape in shapes), key=Scatter.deviance)
    return rival if rival.deviance() < scatter.deviance() - _EVIDENCE else scatter


def _own_uncertainty(point: Point, slope: float) -> float:
    terms = [(1 / point.pressure.value, point.pressure), (-slope, point.temperature)]
    components = linear(0.0, "1", terms).components
    return math.hypot(*(c for source, c in components.items() if not source.shared))
