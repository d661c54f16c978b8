"""Two curves that meet: telling which point is on which, and finding where."""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.polynomial import Polynomial

from reduction.quantities.arrays import Array
from reduction.quantities.uncertainty import Quantity, linear
from reduction.statistics.regression import Regression, fit_linear, least_squares
from reduction.statistics.student import t_quantile

_LEVEL = 0.995  # at which two curves beat one; high, since the best of several splits is tested


class Split(NamedTuple):
    is_saturated: Sequence[bool]
    unsaturated_powers: Sequence[int]
    saturated_powers: Sequence[int]
    precision: Array | float = 1.0
    """Each point's, but for a common factor, in telling the splits apart."""

    def design(self, at: Array) -> Array:
        saturated = np.array(self.is_saturated)
        columns = [~saturated * at**n for n in self.unsaturated_powers]
        return np.column_stack(columns + [saturated * at**n for n in self.saturated_powers])

    def misfit(self, at: Array, y: Array) -> tuple[float, int]:
        """The sum of squares, and its degrees of freedom."""
        design, y = (self.design(at).T * self.precision).T, y * self.precision
        if not np.abs(design).sum(axis=0).all():
            return np.inf, 0
        left = y - design @ least_squares(design, y, np.ones_like(y))
        floor = 1e-20 * float(y @ y)
        return max(float(left @ left), floor, 1e-300), len(y) - design.shape[1]


class Branches(NamedTuple):
    split: Split
    fit: Regression

    def _terms(self, saturated: bool) -> list[tuple[int, Quantity]]:
        count = len(self.split.unsaturated_powers)
        if saturated:
            return list(zip(self.split.saturated_powers, self.fit.constants[count:], strict=True))
        return list(zip(self.split.unsaturated_powers, self.fit.constants, strict=False))

    def curve(self, saturated: bool) -> Polynomial:
        terms = (q.value * Polynomial.basis(n) for n, q in self._terms(saturated))
        return sum(terms, Polynomial([0.0]))

    def meeting(self, near: float) -> tuple[Quantity, float] | None:
        """The nearest one, and the unsaturated curve's slope there less the other's."""
        gap = self.curve(False) - self.curve(True)
        roots = [root.real for root in map(complex, gap.roots().tolist()) if abs(root.imag) < 1e-12]
        if not roots:
            return None
        at = min(roots, key=lambda root: abs(root - near))
        slope = float(gap.deriv()(at))
        terms = [
            (sign * at**n / slope, q)
            for saturated, sign in ((False, -1), (True, 1))
            for n, q in self._terms(saturated)
        ]
        return linear(at, "1", terms), slope


def best_split(splits: Iterable[Split], at: Array, y: Array) -> Split | None:
    """The one that leaves the least variance."""
    scored = [(*split.misfit(at, y), split) for split in splits]
    best = min((s for s in scored if s[1] > 0), key=lambda s: s[0] / s[1], default=None)
    return best[2] if best else None


def beats(two: Split, one: Split, at: Array, y: Array) -> bool:
    (left, dof), (plain, _) = two.misfit(at, y), one.misfit(at, y)
    return dof > 0 and plain - left > t_quantile((1 + _LEVEL) / 2, dof) ** 2 * left / dof


def noise_bound(split: Split, at: Array, y: Array) -> float:
    """What two points do not differ by through scatter alone."""
    left, dof = split.misfit(at, y)
    return float(t_quantile((1 + _LEVEL) / 2, dof) * np.sqrt(2 * left / dof))


def fit_branches(
    split: Split,
    at: Sequence[Quantity],
    y: Sequence[Quantity],
    weights: str,
) -> Branches:
    """An error along the axis counts through the slope of the point's own curve."""
    positions = np.array([q.value for q in at])
    design = split.design(positions)
    rough = Branches(split, fit_linear(design, y, "none"))
    slopes: dict[bool, Callable[[float], float]] = {
        s: rough.curve(s).deriv() for s in (True, False)
    }
    observed = [
        linear(value.value, value.unit, [(1.0, value), (-slopes[saturated](place.value), place)])
        for place, value, saturated in zip(at, y, split.is_saturated, strict=True)
    ]
    return Branches(split, fit_linear(design, observed, weights))
