"""What a prediction needs to know of the solvent and the solute."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from reduction.quantities.uncertainty import Quantity

if TYPE_CHECKING:
    from reduction.curves.fit import CurveFit


@dataclass(frozen=True)
class Liquid:
    name: str
    volume: Quantity | None
    parameter: Quantity | None
    """In Pa^½."""
    curve: "CurveFit | None"
    boiling_enthalpy: Quantity | None


@dataclass(frozen=True)
class Properties:
    solvent: Liquid
    solute: Liquid
    transitions: Sequence[Sequence[Quantity]]
    """T, ΔH and ΔCp of each; the melting comes first."""
    ideal: Sequence[Sequence[Quantity]]
    """T and x, where the ideal solubility is given in place of the transitions."""
    difference: Quantity | None
    """Of the two solubility parameters."""
