"""The measures of a binary solution's composition, each to and from the solute's mole fraction.

All is in SI. What is unknown is NaN, and so is whatever needs it.
"""

import math
from typing import Literal, NamedTuple

from reduction.quantities.uncertainty import Quantity, propagate

Measure = Literal["mole_fraction", "mass_fraction", "molality", "molarity"]
SI_UNITS: dict[Measure, str] = {
    "mole_fraction": "1",
    "mass_fraction": "1",
    "molality": "mol/kg",
    "molarity": "mol/m³",
}
"""In the order in which a row's measures are preferred."""
UNKNOWN = Quantity(math.nan, "1")


class Masses(NamedTuple):
    ratio: Quantity = UNKNOWN
    """The solute's molar mass over the solvent's."""
    solvent: Quantity = UNKNOWN
    """The solvent's molar mass."""


def is_known(quantity: Quantity) -> bool:
    return math.isfinite(quantity.value)


def to_mole_fraction(
    measure: Measure, value: float, ratio: float, solvent: float, density: float = math.nan
) -> float:
    match measure:
        case "mole_fraction":
            return value
        case "mass_fraction":
            return value / (value + ratio * (1 - value))
        case "molality":
            return value * solvent / (1 + value * solvent)
        case "molarity":
            return value / (value + max(density / solvent - value * ratio, 0.0))


def from_mole_fraction(
    measure: Measure, x: float, ratio: float, solvent: float, density: float = math.nan
) -> float:
    match measure:
        case "mole_fraction":
            return x
        case "mass_fraction":
            return x * ratio / (x * ratio + (1 - x))
        case "molality":
            return x / ((1 - x) * solvent) if x < 1 else math.nan
        case "molarity":
            return x * density / (solvent * (x * ratio + (1 - x)))


def mole_fraction(measure: Measure, value: Quantity, masses: Masses, density: Quantity) -> Quantity:
    if measure == "mole_fraction":
        return value
    return propagate(lambda *v: to_mole_fraction(measure, *v), value, *masses, density, unit="1")


def expressed(
    measure: Measure, x: Quantity, masses: Masses, density: Quantity = UNKNOWN
) -> Quantity:
    if measure == "mole_fraction":
        return x
    unit = SI_UNITS[measure]
    found = propagate(lambda *v: from_mole_fraction(measure, *v), x, *masses, density, unit=unit)
    # An input that this measure does not need is no source of error.
    return Quantity(found.value, unit, {source: c for source, c in found.components.items() if c})
