"""From the readings of a liquid column to a pressure, one named term at a time. All in SI."""

import math
from dataclasses import dataclass
from typing import Literal

from reduction.corrections.capillarity import (
    NEGLIGIBLE_HEIGHT,
    CapillaryTable,
    capillary_depression,
)
from reduction.corrections.limits import require_finite, require_within
from reduction.corrections.mercury import (
    CONVENTIONAL_DENSITY,
    mercury_density,
    mercury_vapor_pressure,
)
from reduction.errors import InputError
from reduction.quantities.constants import GAS_CONSTANT, STANDARD_GRAVITY

_AIR_MOLAR_MASS = 0.02896  # kg/mol, dry
_ROOM = (200.0, 500.0)  # K: generous for a scale or an oil, but catches a value in °C or °F
_ZERO_ERROR = 1e-3  # m by which a column under vacuum may read below zero


@dataclass(frozen=True)
class Oil:
    """A manometer liquid that wets glass: its density at the temperature `at`, and how it
    expands in volume, per K."""

    density: float
    at: float
    expansion: float

    def __post_init__(self) -> None:
        require_within("density of the oil", self.density, 500, 5000, "kg/m³")
        require_within("temperature of the oil's stated density", self.at, *_ROOM, "K")
        require_within("expansion of the oil", self.expansion, -1e-4, 3e-3, "1/K")

    def density_at(self, temperature: float) -> float:
        return self.density / (1 + self.expansion * (temperature - self.at))


@dataclass(frozen=True)
class Column:
    """A U-tube or barometer, filled with mercury unless `oil` is given.

    `bore` is that of both limbs unless `reference_bore` is given. A limb with no bore gets no
    capillary correction. A `capillary_table` takes the place of the calculation in both limbs.
    """

    bore: float | None
    surface_tension: float | None
    scale_expansion: float
    scale_true_at: float
    gravity: float
    oil: Oil | None = None
    capillary_table: CapillaryTable | None = None
    reference_bore: float | None = None

    def __post_init__(self) -> None:
        require_within("expansion of the scale", self.scale_expansion, -1e-5, 3e-4, "1/K")
        require_within("temperature at which the scale is true", self.scale_true_at, *_ROOM, "K")
        require_within("local gravity", self.gravity, 9.7, 9.9, "m/s²")
        bores = [bore for bore in (self.bore, self.reference_bore) if bore is not None]
        for bore in bores:
            require_within("bore", bore, 1e-4, 1, "m")
        if self.capillary_table is None and bores and self.surface_tension is None:
            raise InputError(
                "The capillary correction needs the surface tension as well as the bore. "
                "Give it, or a capillary table."
            )
        if self.capillary_table and self.reference_bore not in (None, self.bore):
            raise InputError(
                "One capillary table cannot serve limbs of different bores. "
                "Leave out the table and give the surface tension."
            )


@dataclass(frozen=True)
class Sighting:
    """Scale readings of each meniscus's apex, increasing upward, and the meniscus heights.

    The sample limb is the one connected to the sample; in a cistern barometer, the cistern.
    """

    sample_top: float
    reference_top: float
    sample_meniscus: float
    reference_meniscus: float
    temperature: float

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            require_finite(name.replace("_", " "), value)
        require_within("temperature of the column", self.temperature, *_ROOM, "K")


def column_terms(
    column: Column,
    sighting: Sighting,
    reference: float | Literal["vacuum"],
    barometer_level: float | None = None,
) -> dict[str, float]:
    """Terms in Pa that sum to the pressure at the sample meniscus.

    Each correction is applied on top of those before it, so nothing is lost to cross terms.
    `reference` is the pressure over the other limb: 0.0 gives a differential reading.
    `barometer_level` is where that pressure was measured, on the column's scale.
    """
    temperature, oil, g = sighting.temperature, column.oil, column.gravity
    nominal_density = oil.density if oil else CONVENTIONAL_DENSITY
    density = oil.density_at(temperature) if oil else mercury_density(temperature)

    as_read = sighting.reference_top - sighting.sample_top
    stretch = as_read * column.scale_expansion * (temperature - column.scale_true_at)
    height = as_read + stretch
    capillary = _depression(
        column, column.reference_bore or column.bore, sighting.reference_meniscus, density
    ) - _depression(column, column.bore, sighting.sample_meniscus, density)
    if reference == "vacuum" and height + capillary < -_ZERO_ERROR:
        raise InputError(
            f"The evacuated limb reads {-as_read * 1e3:g} mm below the sample limb, which would be "
            "a negative pressure. Check whether the two readings are swapped."
        )
    return {
        "column as read": nominal_density * STANDARD_GRAVITY * as_read,
        "scale expansion": nominal_density * STANDARD_GRAVITY * stretch,
        "liquid density": (density - nominal_density) * STANDARD_GRAVITY * height,
        "local gravity": density * (g - STANDARD_GRAVITY) * height,
        "capillary depression": density * g * capillary,
        **_reference_terms(column, sighting, reference, barometer_level),
    }


def _depression(column: Column, bore: float | None, meniscus: float, density: float) -> float:
    """What to add to the reading of one limb: mercury stands too low, and an oil too high."""
    if table := column.capillary_table:
        # A flat surface, such as a cistern's, needs no row of the table.
        flat = abs(meniscus) <= NEGLIGIBLE_HEIGHT < table.heights[0]
        size = 0.0 if flat else table.depression(meniscus)
    elif bore is None or column.surface_tension is None:
        return 0.0
    else:
        size = capillary_depression(bore, meniscus, column.surface_tension, density, column.gravity)
    return -size if column.oil else size


def _reference_terms(
    column: Column,
    sighting: Sighting,
    reference: float | Literal["vacuum"],
    barometer_level: float | None,
) -> dict[str, float]:
    if reference == "vacuum":
        if barometer_level is not None:
            raise InputError("An evacuated limb has no barometer. Leave out the barometer level.")
        if column.oil:
            return {"reference limb": 0.0}
        return {"mercury vapor": mercury_vapor_pressure(sighting.temperature)}
    if isinstance(reference, str) or not 0 <= reference < math.inf:
        raise InputError(
            f"The reference is {reference!r}. Give an absolute pressure in Pa, or 'vacuum'."
        )
    terms = {"reference limb": reference}
    if barometer_level is not None:
        above = barometer_level - sighting.reference_top
        terms["air head"] = gas_head(
            reference, _AIR_MOLAR_MASS, above, sighting.temperature, column.gravity
        )
    return terms


def gas_head(
    pressure: float, molar_mass: float, height: float, temperature: float, gravity: float
) -> float:
    """The Pa to add to a pressure measured `height` m above the sample, through an ideal gas."""
    require_finite("pressure", pressure)
    require_within("molar mass of the gas", molar_mass, 1e-3, 1, "kg/mol")
    require_within("height above the sample", height, -100, 100, "m")
    require_within("temperature of the gas", temperature, 1, 5000, "K")
    require_within("local gravity", gravity, 9.7, 9.9, "m/s²")
    return pressure * math.expm1(molar_mass * gravity * height / (GAS_CONSTANT * temperature))
