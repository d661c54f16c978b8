"""A U-tube or barometer: where its menisci stand on the scale, given the true pressure."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from simulators.errors import SimulationError, choose
from simulators.meniscus import Meniscus, meniscus
from simulators.pressure import pressure_line, thinning
from simulators.world import ICE_POINT, Station, Table

AIR = 0.028965  # kg/mol
MIDDLE = 0.8  # m: the level of the liquid on the scale when the limbs are even
CLEARANCE = 0.05  # m: the tube is filled further if a meniscus would fall below this


def mercury_density(kelvin: float) -> float:
    """kg/m³, by Beattie's expansion."""
    t = kelvin - ICE_POINT
    return 13595.0828 / (1 + t * (1.815868e-4 + t * (5.4583e-9 + t * (3.498e-11 + t * 1.5558e-14))))


def mercury_vapor_pressure(kelvin: float) -> float:
    """Pa (Huber, Laesecke and Friend, 2006)."""
    tau = 1 - kelvin / 1764
    coefficients = (-4.57618368, -1.40726277, 2.36263541, -31.0889985, 58.0183959, -27.6304546)
    series = sum(a * tau**n for a, n in zip(coefficients, (1, 1.89, 2, 8, 8.5, 9), strict=True))
    return 167e6 * math.exp(1764 / kelvin * series)


@dataclass(frozen=True)
class Liquid:
    density: Callable[[float], float]
    vapor_pressure: Callable[[float], float]
    wall_slopes: tuple[float, float]  # degrees; assumed, and different at each reading
    lift: int  # +1 if capillarity raises the apex, -1 if it depresses it


def _mercury(column: Table) -> Liquid:
    return Liquid(mercury_density, mercury_vapor_pressure, (25.0, 50.0), -1)


def _oil(column: Table) -> Liquid:
    def density(kelvin: float) -> float:
        return float(
            column["density"] / (1 + column["expansion"] * (kelvin - column["density_at"]))
        )

    return Liquid(density, lambda kelvin: 0.0, (70.0, 85.0), +1)


LIQUIDS = {"mercury": _mercury, "oil": _oil}


class Column:
    """A column of liquid at the room's temperature."""

    def __init__(self, station: Station) -> None:
        column: Table = station.require("column")
        self._column, self._world, self._chance = column, station.world, station.chance
        self._liquid = choose(LIQUIDS, column["liquid"], "column liquid")(column)
        self.lift = self._liquid.lift
        self._line = pressure_line(station)
        self._gravity = station.world.gravity()
        self._open = column["reference"] == "barometer"
        if self._open and station.true_subject is station.world.room["pressure"]:
            raise SimulationError(
                f"instruments.{station.name} would have both limbs open to the room. "
                'Set its column.reference to "vacuum".'
            )
        tension = column.get("surface_tension")
        self._tension = None
        if tension:  # a draw from a very wide uncertainty must stay physical
            actual = self._chance.actual("surface_tension", tension)
            self._tension = max(actual, tension["value"] / 10)
        self._scale_error = self._chance.error("scale", column.get("scale_uncertainty"))
        self._thermometer_error = self._chance.error(
            "temperature", column.get("temperature_uncertainty")
        )

    def menisci(self) -> tuple[Meniscus, Meniscus]:
        """The shapes that the sample's and the reference's meniscus happen to take."""
        weight = self._weight(self._world.room_temperature())
        bore, reference_bore = self._column.get("bore"), self._column.get("reference_bore")
        return self._meniscus(bore, weight), self._meniscus(reference_bore or bore, weight)

    def sight(self, sample: Meniscus, reference: Meniscus) -> dict[str, float]:
        """What the scale (m) and the column's thermometer (K) show."""
        column, kelvin = self._column, self._world.room_temperature()
        weight = self._weight(kelvin)
        sample_top = reference_top = MIDDLE
        for _ in range(6):  # the gas heads depend, weakly, on where the menisci come to rest
            rise = (self._line(sample_top) - self._back_pressure(reference_top, kelvin)) / weight
            middle = max(MIDDLE, abs(rise) / 2 + CLEARANCE)
            sample_top = middle - rise / 2 + self.lift * sample.shift
            reference_top = middle + rise / 2 + self.lift * reference.shift
        warming = kelvin - (column.get("scale_true_at") or kelvin)
        division = (1 + (column.get("scale_expansion") or 0.0) * warming) * (1 + self._scale_error)
        return {
            "sample_top": sample_top / division,
            "reference_top": reference_top / division,
            "sample_meniscus": sample.height / division,
            "reference_meniscus": reference.height / division,
            "temperature": kelvin + self._thermometer_error,
        }

    def _weight(self, kelvin: float) -> float:
        """Pa/m."""
        return self._liquid.density(kelvin) * self._gravity

    def _meniscus(self, bore: float | None, weight: float) -> Meniscus:
        if table := self._column.get("capillary_table"):  # the user's own table is taken as true
            heights, shifts = zip(*sorted(table), strict=True)
            part = self._chance.now().uniform(0.35, 0.65)
            height = heights[0] + part * (heights[-1] - heights[0])
            return Meniscus(height, float(np.interp(height, heights, shifts)))
        if not bore or not self._tension:
            return Meniscus(0.0, 0.0)
        slope = math.radians(self._chance.now().uniform(*self._liquid.wall_slopes))
        return meniscus(bore, math.sqrt(self._tension / weight), slope)

    def _back_pressure(self, level: float, kelvin: float) -> float:
        """Pa on the reference meniscus."""
        if self._column["reference"] == "differential":
            return 0.0
        if not self._open:
            return self._liquid.vapor_pressure(kelvin)
        port = self._column.get("barometer_level")
        rise = 0.0 if port is None else level - port
        return self._world.atmosphere() * thinning(AIR, self._gravity, rise, kelvin)
