"""The whole evaluation: the fit, the rejection of points, and what is recommended."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from reduction.quantities.uncertainty import Quantity, linear
from reduction.solubility.fit import Removal, SolubilityFit, fit_solubility, rejecting
from reduction.solubility.measures import UNKNOWN, Masses
from reduction.solubility.options import SolubilityOptions
from reduction.solubility.points import SolubilityPoint
from reduction.solubility.recommended import Curves, smooth_molarity
from reduction.statistics.regression import own_part


@dataclass(frozen=True)
class Evaluation:
    curves: Curves
    points: Sequence[SolubilityPoint]
    """All of them, with the flags that the fit adds."""
    removals: Sequence[Removal]
    residuals: Sequence[Quantity]
    percents: Sequence[Quantity]


def evaluate(
    points: Sequence[SolubilityPoint],
    eligible: Sequence[bool],
    masses: Masses,
    options: SolubilityOptions,
) -> Evaluation:
    """`eligible` says which points the table lets in."""
    fit = fit_solubility(points, masses, options)
    fit, removals = rejecting(fit, options.reject) if options.reject else (fit, [])
    points = _judged(points, fit, removals)
    kept = [
        point
        for point, is_eligible in zip(points, eligible, strict=True)
        if is_eligible and "beyond_sigma" not in point.flags
    ]
    curves = Curves(fit, masses, smooth_molarity(kept, options.weights))
    return Evaluation(curves, points, removals, *_residuals(points, fit))


def _judged(
    points: Sequence[SolubilityPoint], fit: SolubilityFit, removals: Sequence[Removal]
) -> list[SolubilityPoint]:
    removed = {removal.point.row for removal in removals}
    odd = {fit.fitted[index].row for index in fit.smoothing.regression.outliers}
    return [
        replace(
            p,
            used=p.used and p.row not in removed,
            flags=p.flags + ("beyond_sigma",) * (p.row in removed) + ("outlier",) * (p.row in odd),
        )
        for p in points
    ]


def _residuals(
    points: Sequence[SolubilityPoint], fit: SolubilityFit
) -> tuple[list[Quantity], list[Quantity]]:
    """In x, and in % of the curve's x. Each has the point's own error in x."""
    residuals, percents = [], []
    for point, curve in zip(points, fit.calculated(points).tolist(), strict=True):
        residual, percent = UNKNOWN, UNKNOWN
        if curve > 1e-100:
            residual = Quantity(point.x.value - curve, "1", own_part(point.x).components)
            percent = linear(100 * residual.value / curve, "%", [(100 / curve, residual)])
        residuals.append(residual)
        percents.append(percent)
    return residuals, percents
