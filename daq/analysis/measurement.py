"""One channel's value at one point, and the account of how it came about."""

from dataclasses import dataclass, field
from typing import Any

from reduction.quantities.uncertainty import Quantity
from reduction.results.result import Notice


@dataclass
class Measurement:
    quantity: Quantity
    trail: list[tuple[str, str]] = field(default_factory=list)
    terms: dict[str, Any] = field(default_factory=dict)
    """The named corrections, for the JSON."""
    flags: list[str] = field(default_factory=list)
    notices: list[Notice] = field(default_factory=list)

    def term(self, label: str, value: float, symbol: str) -> None:
        self.terms[label] = Quantity(value, symbol).to_json()
        is_fixed = symbol == "Pa" and not 0 < abs(self.quantity.value) < 100
        self.trail.append((f"  {label}", f"{value:{'+z.2f' if is_fixed else '+z.3g'}} {symbol}"))

    def step_to(self, label: str, corrected: Quantity) -> None:
        """A named correction."""
        self.term(label, corrected.value - self.quantity.value, corrected.unit)
        self.quantity = corrected

    def rest_on(self, other: "Measurement") -> None:
        self.trail += other.trail
        self.flags += other.flags
        self.notices += other.notices
