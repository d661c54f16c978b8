"""A calibrated bulb, a balance and a graduation, by which the operator charges a cell."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from simulators.apparatus.base import Task
from simulators.apparatus.buoyancy import apparent_share
from simulators.manual import MASSES, VOLUMES, Sighting
from simulators.substances import literature
from simulators.substances.curve import STANDARD
from simulators.world import GAS_CONSTANT, Subject, Table, World

SETTING_SCATTER = 0.01  # of a filling, a mass or a volume
LEFT_BEHIND = 0.004  # of a filling, in the bulb
PUMPED_DOWN = 50.0  # Pa
DENSITY = 1e3  # kg/m³, of a liquid whose volume the rig does not give; assumed


class Portable(NamedTuple):
    """What it takes to measure a substance out."""

    molar_mass: float  # kg/mol
    liquid_volume: float  # m³/mol
    room_virial: float  # m³/mol


def formulas(components: Sequence[Table]) -> list[str]:
    return [each.get("formula") or each["name"] for each in components]


def virial_of(component: Table, key: str, entry: literature.Entry | None, kelvin: float) -> float:
    """m³/mol: the rig's own under that key, or else an estimate, or else zero."""
    stated: float | None = (component.get("in_si") or {}).get(key)
    if stated is None and entry:
        stated = literature.second_virial(entry, kelvin)
    return stated or 0.0


def portable(component: Table, molar_mass: float, entry: literature.Entry | None) -> Portable:
    volume = (component.get("in_si") or {}).get("liquid_volume") or molar_mass / DENSITY
    virial = virial_of(component, "bulb_virial", entry, STANDARD)
    return Portable(molar_mass, volume, virial)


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
        chance = self._world.chance(f"components/{index}")
        lift = apparent_share(self._components[index].get("buoyancy"), chance)
        seen = size * lift + self._chance.noise(scatter)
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
