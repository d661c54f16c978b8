"""The solubility curve, and the rejection of the points that lie too far from it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from reduction.errors import InputError
from reduction.quantities.arrays import Array
from reduction.quantities.constants import REFERENCE_TEMPERATURE
from reduction.quantities.uncertainty import Quantity, linear
from reduction.solubility.forms import Form, MolalityForm, MoleFractionForm
from reduction.solubility.measures import UNKNOWN, Masses, is_known
from reduction.solubility.options import SolubilityOptions
from reduction.solubility.points import SolubilityPoint
from reduction.solubility.smoothing import Smoothing, smooth
from reduction.statistics.averaging import root_mean_square
from reduction.statistics.regression import own_part

_EXACT = 1e-10  # in Y: deviations below this are the arithmetic's
_FARTHEST_MELTING = 2.0  # times the highest temperature; our own choice


@dataclass(frozen=True)
class SolubilityFit:
    form: Form
    smoothing: Smoothing
    fitted: Sequence[SolubilityPoint]
    wanted: int
    """The number of constants that was asked for."""

    @cached_property
    def is_concentrated(self) -> bool:
        """Whether most points are richer in solute than their solid hydrate."""
        return sum(p.x.value > self.form.solid for p in self.fitted) > len(self.fitted) / 2

    def calculated(self, points: Sequence[SolubilityPoint]) -> Array:
        """x on the curve, on each point's own side of a hydrate's composition."""
        t, x = np.array([(p.temperature.value, p.x.value) for p in points]).T
        return self.form.mole_fraction(self.smoothing.values(t), x > self.form.solid)

    def deviations(self, *, judged: bool = False) -> Array:
        """Of the fitted points: in x, or in the measure that the equation is `judged` in."""
        x, curve = np.array([p.x.value for p in self.fitted]), self.calculated(self.fitted)
        return self.form.judged(x) - self.form.judged(curve) if judged else x - curve

    @property
    def rms_relative(self) -> float:
        """Of the deviations in x."""
        return root_mean_square(self.deviations() / self.calculated(self.fitted))

    def solubility(self, t: float) -> Quantity:
        """Unknown where the equation has no solution, as above the solid's melting point."""
        y = self.smoothing.at(t)
        x = self.form.mole_fraction(np.array([y.value]), self.is_concentrated)
        with np.errstate(all="ignore"):
            if not (x[0] > 1e-100 and abs(self.form.y(x)[0] - y.value) < 1e-8):
                return UNKNOWN
            return linear(x[0], "1", [(1 / self.form.slope(x)[0], y)])

    def melting_point(self) -> Quantity | None:
        """Where Y_x reaches zero, if it keeps rising from the data until it does."""
        if not isinstance(self.form, MoleFractionForm) or len(self.smoothing.constants) < 2:
            return None
        low, high = self.smoothing.range
        t = np.linspace(low, _FARTHEST_MELTING * high, 2000)
        y = self.smoothing.values(t)
        end = int(np.argmax(y >= 0))
        if not end or (np.diff(y[: end + 1])[t[:end] >= high] <= 0).any():
            return None
        # With a margin, since Y at a grid point that is the root may round either way.
        ends = t[end - 1] - 1e-6, t[end] + 1e-6
        root = brentq(lambda at: self.smoothing.values(np.array([at]))[0], *ends)
        [slope] = self.smoothing.slopes(np.array([root]))
        return linear(root, "K", [(-1 / slope, self.smoothing.at(root))])


class Removal(NamedTuple):
    point: SolubilityPoint
    sigmas: float
    """Its deviation, in the fit that still held it."""
    sigma_x: float
    """Of that fit."""


def fit_solubility(
    points: Sequence[SolubilityPoint], masses: Masses, options: SolubilityOptions
) -> SolubilityFit:
    used = [point for point in points if point.used]
    if not used:
        if any("no_density" in point.flags for point in points):
            raise InputError(
                "no row is left to fit: a molarity gives no mole fraction without the solution's "
                "density. Add a column such as density/(g/cm3)"
            )
        raise InputError("no row is left to fit; check the columns 'used' and 'rejected'")
    if options.equation == "x":
        form = MoleFractionForm(options.hydrate, options.ions or 1)
        return _fit(used, form, options.constants or 4, options.weights)
    molality = MolalityForm(options.hydrate, masses.solvent.value, options.reference_molality or 1)
    fit = _fit(used, molality, options.constants or 3, options.weights)
    if options.reference_molality:
        return fit
    x = fit.solubility(float(np.clip(REFERENCE_TEMPERATURE, *fit.smoothing.range)))
    reference = molality.judged(np.array([(x if is_known(x) else used[0].x).value]))[0]
    molality = replace(molality, reference=float(f"{reference:.3g}"))
    return _fit(used, molality, fit.wanted, options.weights)


def _fit(used: Sequence[SolubilityPoint], form: Form, wanted: int, weights: str) -> SolubilityFit:
    x = np.array([point.x.value for point in used])
    with np.errstate(all="ignore"):
        y, slopes = form.y(x), form.slope(x)
    if not np.isfinite(y).all():
        raise InputError(
            f"row {used[int(np.argmin(np.isfinite(y)))].row} holds no solvent, which neither a "
            "hydrate nor a molality allows; mark it in a column 'rejected'"
        )
    ys = [linear(its, "1", [(s, p.x)]) for its, s, p in zip(y, slopes, used, strict=True)]
    smoothing = smooth([point.temperature for point in used], ys, wanted, weights)
    return SolubilityFit(form, smoothing, used, wanted)


def rejecting(fit: SolubilityFit, limit: float) -> tuple[SolubilityFit, list[Removal]]:
    """Removes the farthest point and refits, while one is beyond `limit` σ and over half remain."""
    removals: list[Removal] = []
    while (worst := farthest(fit)) and abs(worst.sigmas) > limit:
        if len(removals) + 1 >= len(fit.fitted) - 1:
            break
        removals.append(worst)
        rest = [point for point in fit.fitted if point is not worst.point]
        fit = _fit(rest, fit.form, fit.wanted, fit.smoothing.regression.weights)
    return fit, removals


def farthest(fit: SolubilityFit) -> Removal | None:
    """None where the curve passes through every point."""
    smoothing = fit.smoothing
    if not smoothing.regression.dof or max(abs(q.value) for q in smoothing.residuals) < _EXACT:
        return None
    if smoothing.regression.weights == "stated":
        deviations = np.array([q.value / (own_part(q).u or math.inf) for q in smoothing.residuals])
    else:
        deviations = fit.deviations(judged=True)
    if not (sigma := smoothing.sigma(deviations)):
        return None
    worst = int(np.argmax(np.abs(deviations)))
    sigma_x = smoothing.sigma(fit.deviations()) or 0.0
    return Removal(fit.fitted[worst], float(deviations[worst]) / sigma, sigma_x)
