"""A calibrated bulb, a balance and a graduation, by which the operator charges a cell."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple, TypeVar

from simulators.apparatus.base import Task
from simulators.errors import SimulationError
from simulators.manual import MASSES, VOLUMES, Sighting
from simulators.world import GAS_CONSTANT, Subject, Table, World

SETTING_SCATTER = 0.01  # of a filling, a mass or a volume
LEFT_BEHIND = 0.004  # of a filling, in the bulb
PUMPED_DOWN = 50.0  # Pa
_Known = TypeVar("_Known")


class Portable(NamedTuple):
    """What it takes to measure a substance out."""

    molar_mass: float  # kg/mol
    liquid_volume: float  # m³/mol
    room_virial: float  # m³/mol


def identify(components: Sequence[Table], known: Mapping[str, _Known]) -> list[str]:
    """The formula of each, which must be one that is simulated."""
    names = [each.get("formula") or each["name"] for each in components]
    if unknown := [name for name in names if name not in known]:
        raise SimulationError(
            f"{unknown[0]!r} cannot be simulated. Give each component one of the formulas "
            f"{', '.join(known)}."
        )
    return names


class Dosing:
    def __init__(
        self,
        rig: Table,
        world: World,
        substances: Sequence[Portable],
        on_change: Callable[[], None],
    ) -> None:
        self.moles = [0.0] * len(substances)
        self._world, self._chance = world, world.chance("dosing")
        self._substances, self._on_change = substances, on_change
        self._components: Sequence[Table] = rig.get("components") or ()
        self._volume = (
            self._chance.actual("bulb", rig["bulb"]["volume"]) if rig.get("bulb") else 1.0
        )
        self._gas, self._in_bulb = 0, PUMPED_DOWN * self._volume / (GAS_CONSTANT * 295.0)
        self.subjects = {
            "bulb_gauge": Subject("pressure", self._pressure),
            "bulb_thermometer": world.room["temperature"],
        }
        self.tasks: dict[str, Task] = {
            "empty_cell": self._empty,
            "fill_bulb": self._fill,
            "condense": self._condense,
            "add": self._add,
        }

    def _pressure(self) -> float:
        free = self._volume / self._in_bulb - self._substances[self._gas].room_virial
        return GAS_CONSTANT * self._world.room_temperature() / free

    def _empty(self, values: Table) -> None:
        self.moles = [0.0] * len(self.moles)
        self._on_change()

    def _fill(self, values: Table) -> None:
        self._gas = int(values["component"])
        pascals = values["pressure"] * (1 + self._chance.noise(SETTING_SCATTER))
        self._in_bulb = pascals * self._volume / (GAS_CONSTANT * self._world.room_temperature())

    def _condense(self, values: Table) -> None:
        self.moles[self._gas] += self._in_bulb * (1 - LEFT_BEHIND)
        self._in_bulb *= LEFT_BEHIND
        self._on_change()

    def _add(self, values: Table) -> dict[str, Sighting]:
        index, kind = int(values["component"]), "mass" if "mass" in values else "volume"
        substance, scatter = self._substances[index], self._components[index]["scatter"]
        size = values[kind] * (1 + self._chance.noise(SETTING_SCATTER))
        self.moles[index] += size / (
            substance.molar_mass if kind == "mass" else substance.liquid_volume
        )
        self._on_change()
        seen = size + self._chance.noise(scatter)
        return {kind: Sighting(seen, scatter / 3, MASSES if kind == "mass" else VOLUMES)}


class CellVolumes:
    """The true ones behind the rig's."""

    def __init__(self, rig: Table, world: World) -> None:
        stated, chance = rig.get("cell") or {}, world.chance("cell")
        true = {key: chance.actual(key, each) for key, each in stated.items()}
        self.cold: float = true.get("volume", 1e-5)
        self._warm = true.get("dead_volume", 0.0) / true.get("dead_temperature", 1.0)

    def vapor_moles(self, pascals: float, kelvin: float, liquid: float, virial: float) -> float:
        """`liquid` is the volume that the liquid takes."""
        molar_volume = GAS_CONSTANT * kelvin / pascals + virial
        return (self.cold - liquid) / molar_volume + pascals * self._warm / GAS_CONSTANT
