"""Uncertainty budgets: what contributes how much, and the 95 % interval (GUM, annex G)."""

import math
from collections import defaultdict
from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from typing import Any

from reduction.formatting import format_in
from reduction.result import Grid
from reduction.student import t_quantile
from reduction.uncertainty import Quantity
from reduction.units import Unit

COVERAGE = 0.95
# Contributions below this share of the variance are shown as one line.
_NEGLIGIBLE = 1e-3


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

    def to_json(self) -> dict[str, Any]:
        return {
            **self.quantity.to_json(),
            "dof": self.dof if math.isfinite(self.dof) else None,
            "coverage_factor": self.coverage_factor,
            "interval": list(self.interval),
            "contributions": [{"source": name, "u": u} for name, u in self.contributions],
        }

    def grid(self, name: str, unit: Unit) -> Grid:
        major = [each for each in self.contributions if (each[1] / self.u) ** 2 >= _NEGLIGIBLE]
        if minor := self.contributions[len(major) :]:
            label = minor[0][0] if len(minor) == 1 else f"{len(minor)} smaller ones"
            major.append((label, math.hypot(*(u for _, u in minor))))
        decimals = max(2 - math.floor(math.log10(self.u / unit.scale)), 0)
        style = f".{decimals}f" if decimals <= 8 else ".1e"
        rows = [
            [source, f"{u / unit.scale:{style}}", f"{100 * (u / self.u) ** 2:.1f}"]
            for source, u in [*major, ("combined", self.u)]
        ]
        low, high = (
            format_in(Quantity(end, unit.symbol, self.quantity.components), unit)
            for end in self.interval
        )
        ends = " to ".join(_without_uncertainty(end) for end in (low, high))
        ends = f"{ends} {unit.symbol}".removesuffix(" 1")
        dof = f"{self.dof:.0f}" if self.dof < 1000 else "over 1000"
        note = (
            f"95 % interval: {ends}, with k = {self.coverage_factor:.2f} "
            f"for {dof} effective degrees of freedom."
        )
        symbol = f"({unit.symbol})" if "/" in unit.symbol else unit.symbol
        return Grid(
            f"Budget: {name}",
            ["source", f"u/{symbol}".removesuffix("/1"), "% of variance"],
            rows,
            [note],
        )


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


def tabulated(
    results: Iterable[tuple[str, str, Quantity, Unit]],
) -> tuple[dict[str, Any], list[Grid]]:
    """Budgets by their JSON keys, and as grids. A result is its key, name, quantity and unit."""
    found = [(key, name, made, unit) for key, name, q, unit in results if (made := budget(q))]
    grids = [made.grid(name, unit) for _, name, made, unit in found]
    return {key: made.to_json() for key, _, made, _ in found}, grids


def coverage_factor(dof: float) -> float:
    """For 95 %, with the degrees of freedom truncated as the GUM does (G.4.1)."""
    whole = max(math.floor(dof + 1e-6), 1) if dof < 1000 else math.inf
    return t_quantile((1 + COVERAGE) / 2, whole)


def _without_uncertainty(text: str) -> str:
    number, _, rest = text.partition("(")
    return number + rest.partition(")")[2]
