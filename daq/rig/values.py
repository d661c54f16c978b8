"""The kinds of value in a rig file. Quantities are written with their unit and held in SI."""

from collections.abc import Iterable, Mapping
from difflib import get_close_matches
from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, model_validator

from reduction.errors import InputError
from reduction.quantities.stated import toml_quantity
from reduction.quantities.uncertainty import Quantity, Source
from reduction.quantities.units import unit
from reduction.substances.formulas import molar_mass


class Section(BaseModel):
    """A table of the rig file."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _prepare(cls, table: Any) -> Any:
        if isinstance(table, Mapping):
            table = cls.prepare(dict(table))
            refuse_unknown_keys(table, cls.model_fields)
        return table

    @classmethod
    def prepare(cls, table: dict[str, Any]) -> dict[str, Any]:
        """Rearrange the table as written before its keys are checked."""
        return table

    def require(self, *keys: str, because: str) -> None:
        if missing := [key for key in keys if getattr(self, key) is None]:
            raise InputError(f"add {' and '.join(missing)}: {because}")


def refuse_unknown_keys(table: Iterable[str], known: Iterable[str]) -> None:
    known = sorted(known)
    for key in table:
        if key not in known:
            raise InputError(f"unknown key {key!r}. {suggest(key, known)}")


def suggest(word: str, known: Iterable[str]) -> str:
    known = list(known)
    close = get_close_matches(word, known, n=1)
    return f"Did you mean {close[0]!r}?" if close else f"Choose from: {', '.join(known)}."


def quantity(written: Any, dimension: str) -> Quantity:
    if isinstance(written, bool) or not isinstance(written, str | int | float):
        raise InputError("write a number with its unit, in quotes")
    return toml_quantity(written, dimension)


def exact(written: Any, dimension: str) -> float:
    parsed = quantity(written, dimension)
    if parsed.u:
        raise InputError("this key takes no uncertainty; leave it out")
    return parsed.value


def si(dimension: str) -> BeforeValidator:
    return BeforeValidator(lambda written: exact(written, dimension))


class Uncertain(Section):
    value: float = Field(gt=0)
    u: float | None = None

    def named(self, source: str, unit: str) -> Quantity:
        """As a quantity whose error all points share."""
        return Quantity(self.value, unit).with_error(Source(source), self.u)


def uncertain(dimension: str) -> BeforeValidator:
    def parse(written: Any) -> dict[str, float | None]:
        parsed = quantity(written, dimension)
        return {"value": parsed.value, "u": parsed.u}

    return BeforeValidator(parse)


def unit_of(dimension: str) -> BeforeValidator:
    def check(written: Any) -> str:
        unit(str(written), dimension)
        return str(written)

    return BeforeValidator(check)


POSITIVE = Field(gt=0)
NOT_NEGATIVE = Field(ge=0)

Temperature = Annotated[float, si("temperature")]
TemperatureDifference = Annotated[float, si("temperature_difference"), NOT_NEGATIVE]
Pressure = Annotated[float, si("pressure"), POSITIVE]
Height = Annotated[float, si("length")]
Length = Annotated[float, si("length"), POSITIVE]
Duration = Annotated[float, si("time"), POSITIVE]
Resistance = Annotated[float, si("resistance"), POSITIVE]
Current = Annotated[float, si("current"), NOT_NEGATIVE]
Fraction = Annotated[float, si("ratio"), NOT_NEGATIVE]
Expansion = Annotated[float, si("expansion")]


def mass_per_mole(stated: float | None, formula: str | None) -> float:
    if not (stated or formula):
        raise InputError("add formula or molar_mass")
    return stated or molar_mass(formula or "")
