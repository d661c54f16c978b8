"""The kinds of value in a rig file. Quantities are written with their unit and held in SI."""

from collections.abc import Callable, Iterable, Mapping
from difflib import get_close_matches
from typing import Annotated, Any, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, model_validator

from daq.rig.mistakes import Undecided, apart, checks_of, drafting, reject
from reduction.errors import InputError
from reduction.quantities.stated import toml_quantity
from reduction.quantities.uncertainty import Quantity, Source
from reduction.quantities.units import unit
from reduction.substances.formulas import molar_mass

_CONFIG = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)


class Section(BaseModel):
    """A table of the rig file. What spans several keys is tested by methods marked `@check`."""

    model_config = _CONFIG

    @model_validator(mode="wrap")
    @classmethod
    def _read(cls, written: Any, validate: Callable[[Any], Self]) -> Self:
        if isinstance(written, cls):
            return written
        with drafting() as draft:
            table: dict[str, Any] = {}
            with apart(*cls.model_fields):
                if not isinstance(written, Mapping):
                    raise InputError("this must be a table")
                table = known_keys(cls.prepare(dict(written)), cls.model_fields)
            section = draft.build(cls, table, validate)
            for each in checks_of(cls):
                with apart():
                    each(section)
        return section

    @classmethod
    def prepare(cls, table: dict[str, Any]) -> dict[str, Any]:
        """Rearrange the table as written before its keys are checked."""
        return table

    def require(self, *keys: str, because: str) -> None:
        if missing := [key for key in keys if vars(self).get(key, "bad") is None]:
            reject(self, *missing)
            raise InputError(f"add {' and '.join(missing)}: {because}")
        if any(key not in vars(self) for key in keys):
            raise Undecided


def known_keys(table: Mapping[str, Any], known: Iterable[str]) -> dict[str, Any]:
    """The table without the others, which are reported."""
    known = sorted(known)
    for key in table:
        if key not in known:
            # The key that was meant is not missing too.
            meant = [each for each in get_close_matches(key, known, n=1) if each not in table]
            with apart(*meant):
                raise InputError(f"unknown key {key!r}. {suggest(key, known)}")
    return {key: value for key, value in table.items() if key in known}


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


class Uncertain(BaseModel):
    model_config = _CONFIG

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
