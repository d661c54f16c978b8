"""Uncertainty budgets: what contributes how much, and the 95 % interval (GUM, annex G)."""

import math
from collections import defaultdict
from collections.abc import Hashable
from dataclasses import dataclass

from reduction.quantities.uncertainty import Quantity
from reduction.statistics.student import t_quantile

COVERAGE = 0.95


@dataclass(frozen=True)
class Budget:
    quantity: Quantity
    u: float
    contributions: list[tuple[str, float]]
    """Standard uncertainties by the name of their source, largest first."""
    dof: float

    @property
    def coverage_factor(self) -> float:
        return coverage_factor(self.dof)

    @property
    def interval(self) -> tuple[float, float]:
        half = self.coverage_factor * self.u
        return self.quantity.value - half, self.quantity.value + half


def budget(quantity: Quantity | None) -> Budget | None:
    """None where no uncertainty is known."""
    if quantity is None or not (u := quantity.u) or not math.isfinite(u + quantity.value):
        return None
    named: dict[str, float] = defaultdict(float)
    estimated: dict[tuple[str, Hashable, float], float] = defaultdict(float)
    for source, component in quantity.components.items():
        share = (component / u) ** 2
        named[source.name] += share
        if math.isfinite(source.dof):
            estimated[source.name, source.owner, source.dof] += share
    # Welch and Satterthwaite. The errors of one fit rest on one estimate of its scatter.
    inverse = sum(share**2 / dof for (_, _, dof), share in estimated.items())
    ranked = sorted(named.items(), key=lambda item: -item[1])
    contributions = [(name, u * math.sqrt(share)) for name, share in ranked if share]
    return Budget(quantity, u, contributions, 1 / inverse if inverse > 1e-12 else math.inf)


def coverage_factor(dof: float) -> float:
    """For 95 %, with the degrees of freedom truncated as the GUM does (G.4.1)."""
    whole = max(math.floor(dof + 1e-6), 1) if dof < 1000 else math.inf
    return t_quantile((1 + COVERAGE) / 2, whole)
