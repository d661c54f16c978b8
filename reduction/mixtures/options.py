"""The choices of a mixture's reduction."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from reduction.quantities.units import Unit, unit

_KILOPASCAL = unit("kPa", "pressure")


@dataclass(frozen=True)
class VleOptions:
    """The options of `vaporlab vle`, in SI."""

    terms: int = 3
    """Of the Redlich-Kister series, or of a ternary's own term."""
    vapor: Literal["ideal", "virial"] | None = None
    """None is virial, if the components are named."""
    weights: str = "none"
    peng_robinson: bool = False
    at: Sequence[Sequence[float]] = ()
    """Liquid compositions at which to evaluate; the last fraction may be left out."""
    pressure_unit: Unit = _KILOPASCAL
