"""The rig file's tables for a cell, its components, and the bulb that measures gases out."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import Annotated, Any, Literal

from pydantic import Field

from daq.rig.corrections import Buoyancy
from daq.rig.mistakes import apart, check
from daq.rig.schema import Rig, Role
from daq.rig.sizes import MOST_FILLINGS
from daq.rig.values import (
    NOT_NEGATIVE,
    POSITIVE,
    Pressure,
    Section,
    Uncertain,
    mass_per_mole,
    quantity,
    si,
    uncertain,
)
from reduction.errors import InputError, located
from reduction.mixtures.system import Cell, System
from reduction.mixtures.table.system_file import PROPERTIES, system_of
from reduction.quantities.constants import GAS_CONSTANT, REFERENCE_TEMPERATURE
from reduction.quantities.uncertainty import Quantity, Source

Amount = Annotated[float, si("amount"), NOT_NEGATIVE]
_Volume = Annotated[Uncertain, uncertain("volume")]
BULB_INSTRUMENTS = ("bulb_gauge", "bulb_thermometer")
CRYOSTAT_ROLES = {
    "thermometer": Role("temperature", required=False),
    "bath": Role("temperature", required=False, controls=True),
    "manometer": Role("pressure"),
    "barometer": Role("pressure", required=False),
    "bulb_gauge": Role("pressure", required=False),
    "bulb_thermometer": Role("temperature", required=False),
}


def amount_keys(count: int) -> list[str]:
    """Of a step, which says how much of each component the cell is to hold in all."""
    return [f"amount_{n}" for n in range(1, count + 1)]


class Substance(Section):
    name: str = Field(min_length=1)
    formula: str | None = None
    cas: str | None = None
    source: Literal["bulb", "weighed", "level"] = "bulb"
    bulb_virial: str | None = None
    molar_mass: Annotated[float, si("molar_mass"), POSITIVE] | None = None
    repeatability: str | None = None
    buoyancy: Buoyancy | None = None
    vapor_pressure: str | None = None
    liquid_volume: str | None = None
    second_virial: str | None = None
    critical_temperature: str | None = None
    critical_pressure: str | None = None
    acentric_factor: str | float | None = None

    @check
    def _can_be_measured_out(self) -> None:
        with apart():
            if self.source != "bulb":
                self.require("repeatability", because="the uncertainty of one mass or volume")
                _ = self.scatter
        with apart():
            if self.source == "weighed":
                mass_per_mole(self.molar_mass, self.formula)
            elif self.buoyancy:
                raise InputError('remove buoyancy: it corrects a dose with source = "weighed"')
        with apart():
            if self.source == "level":
                self.require("liquid_volume", because="it turns the volume that is read into moles")
        with apart():
            _ = self.stated_bulb_virial
        for key in PROPERTIES:
            with apart(key):
                if (written := getattr(self, key)) is not None:
                    system_of([{"name": self.name, key: written}], [])

    @property
    def dimension(self) -> str:
        """Of what is typed in for a dose."""
        return "mass" if self.source == "weighed" else "volume"

    @cached_property
    def scatter(self) -> float:
        with located("repeatability"):
            return quantity(self.repeatability, self.dimension).value

    @cached_property
    def stated_bulb_virial(self) -> Quantity | None:
        if self.bulb_virial is None:
            return None
        with located("bulb_virial"):
            b = quantity(self.bulb_virial, "molar_volume")
        return Quantity(b.value, b.unit).with_error(Source(f"bulb virial of {self.name}"), b.u)


class CellSpec(Section):
    volume: _Volume
    dead_volume: _Volume
    dead_temperature: Annotated[Uncertain, uncertain("temperature")]

    def measured(self) -> Cell:
        return Cell(
            self.volume.named("cell volume", "m³"),
            self.dead_volume.named("dead volume", "m³"),
            self.dead_temperature.named("dead volume's temperature", "K"),
        )


class Bulb(Section):
    volume: _Volume
    highest_pressure: Pressure


class ChargedRig(Rig):
    components: list[Substance] = Field(default_factory=list, max_length=3)
    pairs: list[dict[str, Any]] = Field(default_factory=list)
    cell: CellSpec | None = None
    bulb: Bulb | None = None

    @cached_property
    def system(self) -> System:
        return self._system_with(self.pairs)

    def _system_with(self, pairs: list[dict[str, Any]]) -> System:
        keys = ("name", "formula", "cas", *PROPERTIES)
        tables = [
            {key: value for key in keys if (value := getattr(each, key)) is not None}
            for each in self.components
        ]
        return system_of(tables, pairs)

    @check
    def _can_charge(self) -> None:
        with apart():
            if self.thermometer not in self.instruments:
                raise InputError("add [instruments.thermometer] or [instruments.bath]")
        with apart():
            if len(self.components) > 1:
                self.require("cell", because="the material balance needs its volumes")
        for index, substance in enumerate(self.components):
            with apart():
                if substance.source == "bulb":
                    self._check_the_bulb(index, substance)

    def _check_the_bulb(self, index: int, substance: Substance) -> None:
        with apart():
            self.require("bulb", because=f"{substance.name} is measured out in it")
        for name in BULB_INSTRUMENTS:
            with apart():
                if name not in self.instruments:
                    raise InputError(f"add [instruments.{name}]: the bulb needs it")
        if substance.bulb_virial is None:
            self._system_with([]).components[index].estimated_virial(300.0, "bulb_virial")

    @check
    def _is_a_system(self) -> None:
        for pair in self.pairs:
            with apart():
                self._system_with([pair])
        _ = self.system

    @property
    def contents(self) -> Sequence[object]:
        return [substance.name for substance in self.components]

    def why_no_marks(self) -> str | None:
        if len(self.components) > 1:
            return "a point of a mixture needs its charge. Add a step instead, or repeat one"
        return None

    def excesses(self) -> Iterator[str]:
        yield from super().excesses()
        for key, substance in zip(amount_keys(len(self.components)), self.components, strict=True):
            if substance.source == "bulb" and self.bulb:
                most = max(step[key] for step in self.steps())
                pressure = most * GAS_CONSTANT * REFERENCE_TEMPERATURE / self.bulb.volume.value
                if (fillings := pressure / self.bulb.highest_pressure) > MOST_FILLINGS:
                    yield (
                        f"plan.charges: {most:g} mol of {substance.name} takes {fillings:.3g} "
                        f"fillings of the bulb, and the limit is {MOST_FILLINGS}. Check the "
                        "amount, bulb.volume and bulb.highest_pressure"
                    )

    def per_mole(self, index: int) -> Quantity:
        """The mass or volume, for a component whose doses are typed in."""
        if (substance := self.components[index]).source == "level":
            return self.system.components[index].stated["liquid_volume"]
        return Quantity(mass_per_mole(substance.molar_mass, substance.formula), "kg/mol")

    def in_si(self) -> dict[str, Any]:
        data = super().in_si()
        for n, (table, each) in enumerate(zip(data["components"], self.components, strict=True)):
            table["scatter"] = each.repeatability and each.scatter
            stated = {**self.system.components[n].stated, "bulb_virial": each.stated_bulb_virial}
            table["in_si"] = {key: x.value for key, x in stated.items() if x is not None}
        return data

    def amounts(self, charge: Sequence[float]) -> dict[str, float]:
        if len(charge) != len(self.components):
            raise InputError(
                f"plan.charges: give {len(self.components)} amounts, one for each component"
            )
        return dict(zip(amount_keys(len(charge)), charge, strict=True))

    def check_step(self, values: Mapping[str, float]) -> None:
        super().check_step(values)
        if self.components and not any(values[key] for key in amount_keys(len(self.components))):
            raise InputError("plan: a step leaves the cell empty")

    def describe_step(self, values: Mapping[str, float]) -> str:
        keys = amount_keys(len(self.components))
        held = [
            f"{self.show(values[key], 'amount', 4)} {substance.name}"
            for key, substance in zip(keys, self.components, strict=True)
            if values[key]
        ]
        rest = super().describe_step({key: v for key, v in values.items() if key not in keys})
        return ", ".join(filter(None, [" + ".join(held), rest]))
