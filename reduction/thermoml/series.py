"""A file's PureOrMixtureData blocks, as one series of records for each property."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple
from xml.etree.ElementTree import Element

from reduction.errors import InputError
from reduction.results.result import Notice
from reduction.thermoml import vocabulary as words
from reduction.thermoml.identities import Compounds
from reduction.thermoml.measures import (
    Coverages,
    Measure,
    Notices,
    coverages_of,
    number,
    standard_uncertainty,
)
from reduction.thermoml.parsing import shortened, text_at

# Far more than the phase rule allows three components. It bounds the work for each record.
_MOST_CONDITIONS = 16
_AS_CONDITION = {
    words.VAPOR_PRESSURE: words.PRESSURE,
    words.BOILING_TEMPERATURE: words.TEMPERATURE,
    words.LIQUIDUS_TEMPERATURE: words.TEMPERATURE,
}


class Field(NamedTuple):
    """What a number is of."""

    name: str
    component: int | None = None
    state: str = ""


TEMPERATURE, PRESSURE = Field(words.TEMPERATURE), Field(words.PRESSURE)


class Record(NamedTuple):
    """A property's value with its conditions, whether those are variables or constraints."""

    row: int
    measures: Mapping[Field, Measure]


class Block:
    def __init__(self, element: Element, compounds: Compounds) -> None:
        self.element, self.compounds = element, compounds
        self.components = [compounds.referred_to(each) for each in element.findall("Component")]
        self.phases = {
            (shortened(text_at(each, "ePhase")), compounds.referred_to(each))
            for each in element.findall("PhaseID")[:_MOST_CONDITIONS]
        }
        self.states = {words.state_of(phase) for phase, _ in self.phases}
        self.notices: Notices = {}

    def known_components(self) -> list[int]:
        known = [each for each in self.components if each is not None]
        if len(set(known)) < len(self.components):
            raise InputError("a component is repeated, or is not among the file's compounds")
        return known

    @cached_property
    def conditions(self) -> list[dict[Field, Measure]] | str:
        """Those of each row, or what is wrong with them. All properties share one reading."""
        try:
            return list(self._read_conditions())
        except InputError as error:
            return str(error)

    def _read_conditions(self) -> Iterator[dict[Field, Measure]]:
        constraints, variables = map(self.element.findall, ("Constraint", "Variable"))
        if len(constraints) + len(variables) > _MOST_CONDITIONS:
            raise InputError(f"it has more than {_MOST_CONDITIONS} variables and constraints")
        fixed = {}
        for each in constraints:
            of = self._field(each, "Constraint", "ConstraintPhaseID/eConstraintPhase")
            fixed[of] = _measure(each, "nConstraintValue", {}, of.name, self.notices)
        defined = {
            text_at(each, "nVarNumber"): (
                self._field(each, "Variable", "VarPhaseID/eVarPhase"),
                coverages_of(each),
            )
            for each in variables
        }
        if len({*fixed, *(of for of, _ in defined.values())}) < len(constraints) + len(variables):
            raise InputError("a variable or constraint is defined twice")
        for row in self.element.findall("NumValues"):
            measures = dict(fixed)
            for each in row.findall("VariableValue"):
                if (key := text_at(each, "nVarNumber")) not in defined:
                    raise InputError(f"variable '{shortened(key, 30)}' is not defined")
                of, coverages = defined[key]
                if of in measures:
                    raise InputError(f"a point has two values of '{of.name}'")
                measures[of] = _measure(each, "nVarValue", coverages, of.name, self.notices)
            yield measures

    def _field(self, definition: Element, role: str, phase_path: str) -> Field:
        name = shortened(text_at(definition, f"{role}ID/{role}Type/*"))
        component = self.compounds.referred_to(definition.find(f"{role}ID"))
        return _field(name, component, words.state_of(text_at(definition, phase_path)))


@dataclass(eq=False)
class Series:
    block: Block
    definition: Element
    values: list[tuple[int, Element]] = field(default_factory=list)
    """Each PropertyValue, after the index of its row."""
    flaw: str = ""

    @cached_property
    def name(self) -> str:
        return shortened(text_at(self.definition, "Property-MethodID/PropertyGroup/*/ePropName"))

    @cached_property
    def state(self) -> str:
        return words.state_of(shortened(text_at(self.definition, "PropPhaseID/ePropPhase")))

    @cached_property
    def is_direct(self) -> bool:
        return text_at(self.definition, "ePresentation") == words.DIRECT

    @cached_property
    def measured(self) -> Field:
        places = (self.definition.find(tag) for tag in ("Property-MethodID", "PropPhaseID"))
        referred = map(self.block.compounds.referred_to, places)
        component = next((each for each in referred if each is not None), None)
        return _field(_AS_CONDITION.get(self.name, self.name), component, self.state)

    def read(self, notices: Notices) -> list[Record]:
        conditions = self.flaw or self.block.conditions
        if isinstance(conditions, str):
            raise InputError(conditions)
        coverages, records, bounded = coverages_of(self.definition), [], []
        for row, element in self.values:
            if element.find("PropLimit") is not None:
                bounded.append(row + 1)
                continue
            measure = _measure(element, "nPropValue", coverages, self.name, notices)
            records.append(Record(row, {**conditions[row], self.measured: measure}))
        if not records:
            raise InputError("it gives only limits, no values" if bounded else "it has no values")
        if bounded:
            message = (
                f"'{self.name}' has a limit in place of a value at {len(bounded)} of "
                f"{len(self.values)} points, which were left out: {first_few(bounded)}."
            )
            notices[Notice("limits_left_out", message)] = None
        notices.update(self.block.notices)
        return records


def all_series(root: Element, compounds: Compounds) -> Iterator[Series]:
    for element in root.findall("PureOrMixtureData"):
        block = Block(element, compounds)
        values = defaultdict(list)
        for index, row in enumerate(element.findall("NumValues")):
            for each in row.findall("PropertyValue"):
                values[text_at(each, "nPropNumber")].append((index, each))
        numbered: dict[str, list[Series]] = defaultdict(list)
        found = []
        for definition in element.findall("Property"):
            key = text_at(definition, "nPropNumber")
            found.append(Series(block, definition, values.get(key, [])))
            numbered[key].append(found[-1])
        has_strays = not values.keys() <= numbered.keys()
        for sharing in numbered.values():
            for series in sharing:
                if len(sharing) > 1:
                    series.flaw = "two properties have the same number"
                elif has_strays:
                    series.flaw = "a value belongs to a property that is not defined"
        yield from found


def required(record: Record, of: Field) -> Measure:
    if of not in record.measures:
        raise InputError(f"point {record.row + 1} has no '{of.name}'")
    return record.measures[of]


def first_few(items: list[int] | list[str]) -> str:
    return ", ".join(map(str, items[:5])) + (", …" if len(items) > 5 else "")


def _field(name: str, component: int | None, state: str) -> Field:
    """All phases in equilibrium have the same temperature and pressure."""
    is_shared = name in (words.TEMPERATURE, words.PRESSURE)
    return Field(name) if is_shared else Field(name, component, state)


def _measure(
    holder: Element, tag: str, coverages: Coverages, name: str, notices: Notices
) -> Measure:
    value = number(text_at(holder, tag))
    return Measure(value, standard_uncertainty(holder, coverages, name, notices))
