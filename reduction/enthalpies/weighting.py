"""The weighted mean of determinations, and the test of their agreement."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import chdtrc

from reduction.quantities.uncertainty import FitOwner, Quantity, Source, linear
from reduction.statistics.regression import EXCESS_SCATTER, own_part, shared_part

SIGNIFICANCE = 0.05


@dataclass(frozen=True)
class WeightedMean:
    mean: Quantity
    """Its uncertainty is enlarged if the determinations disagree."""
    internal_u: float
    """What the stated uncertainties give, whether or not they agree."""
    shares: list[float]
    deviations: list[float]
    """From the mean, each in units of that difference's own standard uncertainty."""
    chi_square: float
    probability: float | None
    """Of a χ² at least so large; None for a single determination."""
    disagree: bool

    @property
    def dof(self) -> int:
        return len(self.shares) - 1

    @property
    def birge_ratio(self) -> float | None:
        return math.sqrt(self.chi_square / self.dof) if self.dof else None

    @property
    def discrepant(self) -> list[int]:
        """The furthest, if they disagree. Of two determinations, that is both."""
        if not self.disagree:
            return []
        furthest = max(map(abs, self.deviations))
        return [n for n, z in enumerate(self.deviations) if abs(z) > furthest * (1 - 1e-6)]


def weighted_mean(values: Sequence[Quantity], significance: float = SIGNIFICANCE) -> WeightedMean:
    """By weights 1/u² of each value's own error. An error that they share does not average out."""
    weight = np.array([(own_part(q).u or math.nan) ** -2 for q in values])
    shares, dof = weight / weight.sum(), len(values) - 1
    x = np.array([q.value for q in values])
    mean = linear(shares @ x, values[0].unit, zip(shares, values, strict=True))
    residuals = x - mean.value
    # A shared error parts the values only in so far as it moves them unequally.
    sources = list(shared_part(mean).components)
    moves = np.array([[q.components.get(s, 0.0) for s in sources] for q in values])
    moves -= shares @ moves
    # χ² = rᵀV⁻¹r, as least squares in which each shared error may move within its uncertainty.
    design = np.vstack([moves * np.sqrt(weight)[:, None], np.eye(len(sources))])
    target = np.concatenate([residuals * np.sqrt(weight), np.zeros(len(sources))])
    chi_square = float(np.sum((target - design @ np.linalg.lstsq(design, target)[0]) ** 2))
    spread = np.sqrt((1 - shares) / weight + (moves**2).sum(axis=1))
    deviations = np.divide(residuals, spread, out=np.zeros(len(x)), where=spread > 0)
    probability = float(chdtrc(dof, chi_square)) if dof else None
    disagree = probability is not None and probability < significance and chi_square > dof
    internal_u = mean.u or 0.0
    if disagree:
        excess = math.sqrt((chi_square / dof - 1) / weight.sum())
        mean = mean.with_error(Source(EXCESS_SCATTER, FitOwner(), dof), excess)
    return WeightedMean(
        mean, internal_u, shares.tolist(), deviations.tolist(), chi_square, probability, disagree
    )
