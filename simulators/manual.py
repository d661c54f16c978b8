"""The operator at the instruments that are read by eye."""

import math
from collections.abc import Callable
from typing import NamedTuple

from simulators.column import Column
from simulators.errors import SimulationError, choose
from simulators.meniscus import Meniscus
from simulators.platinum import platinum_probe, working_current
from simulators.water import water_vapor_pressure
from simulators.world import GAS_CONSTANT, ICE_POINT, ML_PER_MIN, PARKED, Station, Subject, Table


class Sighting(NamedTuple):
    """What the operator sees, and the finest step that can be read, in SI."""

    value: float
    resolution: float
    units: dict[str, tuple[float, float]]  # SI = size × number + zero


Reader = Callable[[Table], dict[str, Sighting]]  # from the values of a prompt

LENGTHS = {"cm": (1e-2, 0.0), "mm": (1e-3, 0.0), "in": (0.0254, 0.0)}
TEMPERATURES = {"K": (1.0, 0.0), "degC": (1.0, ICE_POINT), "degF": (1 / 1.8, 459.67 / 1.8)}
RESISTANCES = {"ohm": (1.0, 0.0)}
TIMES = {"s": (1.0, 0.0)}
MASSES = {"kg": (1.0, 0.0), "g": (1e-3, 0.0), "mg": (1e-6, 0.0), "ug": (1e-9, 0.0)}
VOLUMES = {"mL": (1e-6, 0.0)}
NUMBERS = {"1": (1.0, 0.0)}

SIGHTINGS = {
    f"sight_{limb}_{part}": (limb, part == "rim")
    for limb in ("sample", "reference")
    for part in ("top", "rim")
}

TIMING_SCATTER = 0.05  # s, unless the rig states a repeatability
SLOWEST_FILM = 1e-3 * ML_PER_MIN


def write_down(sighting: Sighting, unit: str) -> str:
    size, zero = choose(sighting.units, unit, "unit")
    decimals = max(0, math.ceil(round(math.log10(size / sighting.resolution), 6)))
    return f"{(sighting.value - zero) / size:z.{decimals}f}"


class Telescope:
    def __init__(self) -> None:
        self.height = PARKED  # m, as the column's scale shows it
        self.subject = Subject("length", lambda: self.height)


class Cathetometer:
    """The menisci keep their shapes from the first sighting to the end of the next reading."""

    def __init__(self, station: Station) -> None:
        self._column, self._chance = Column(station), station.chance
        self._scatter = station.settings.get("repeatability")
        # Read finely enough that rounding adds little to the stated scatter.
        self._resolution = min(1e-5, self._scatter or 1e-5)
        self._menisci: tuple[Meniscus, Meniscus] | None = None

    def __call__(self, values: Table) -> dict[str, Sighting]:
        lengths, self._menisci = self._look(), None
        temperature = Sighting(lengths.pop("temperature"), 0.01, TEMPERATURES)
        return {
            name: Sighting(self._set_on(meters), self._resolution, LENGTHS)
            for name, meters in lengths.items()
        } | {"temperature": temperature}

    def sight(self, limb: str, rim: bool) -> float:
        """Where the telescope comes to stand when set on the apex of a meniscus, or on its rim."""
        seen = self._look()
        beyond_apex = self._column.lift * seen[f"{limb}_meniscus"] if rim else 0.0
        return self._set_on(seen[f"{limb}_top"] + beyond_apex)

    def _look(self) -> dict[str, float]:
        self._menisci = self._menisci or self._column.menisci()
        return self._column.sight(*self._menisci)

    def _set_on(self, meters: float) -> float:
        return max(0.0, meters + self._chance.noise(self._scatter))


def cathetometer(station: Station) -> Reader:
    return Cathetometer(station)


def mueller_bridge(station: Station) -> Reader:
    probe = platinum_probe(station)
    leads = 1.2e-3  # ohm between the two leads that the commutator exchanges

    def read(values: Table) -> dict[str, Sighting]:
        current = working_current(station) * values.get("current_factor", 1.0)
        return {
            name: Sighting(probe(current).ohms + lead, 1e-5, RESISTANCES)
            for name, lead in (("normal", leads), ("reverse", -leads))
        }

    return read


def soap_film(station: Station) -> Reader:
    """The film saturates the gas with water at the room's temperature."""
    volume = station.require("volume") * (1 + station.stated_error("relative_uncertainty"))
    scatter = station.settings.get("repeatability") or TIMING_SCATTER

    def read(values: Table) -> dict[str, Sighting]:
        kelvin = station.world.room_temperature()
        carrier_pressure = station.world.atmosphere() - water_vapor_pressure(kelvin)
        flow = station.subject.value() * GAS_CONSTANT * kelvin / carrier_pressure
        if flow < SLOWEST_FILM:
            raise SimulationError(
                f"The film in instruments.{station.name} does not move. Start the gas first."
            )
        seconds = max(0.01, volume / flow + station.chance.noise(scatter))
        return {
            "time": Sighting(seconds, 0.01, TIMES),
            "temperature": Sighting(kelvin, 0.01, TEMPERATURES),
        }

    return read
