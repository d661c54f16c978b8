"""A table's compositions as they are printed, each with the range that its rounding allows."""

from collections.abc import Sequence
from typing import NamedTuple

from reduction.quantities.uncertainty import Quantity
from reduction.quantities.units import Unit
from reduction.solubility.measures import Measure


class Printed(NamedTuple):
    quantity: Quantity
    low: float
    high: float
    column: str
    unit: Unit

    def __str__(self) -> str:
        """Such as "mass 7.733 %"."""
        symbol = "" if self.unit.symbol == "1" else f" {self.unit.symbol}"
        return f"{self.column} {self.unit.from_si(self.quantity.value):.8g}{symbol}"


class Row(NamedTuple):
    given: Sequence[tuple[Measure, Printed]]
    """The preferred one first."""
    density: Printed

    def first(self, measure: Measure) -> Printed | None:
        return next((printed for its, printed in self.given if its == measure), None)
