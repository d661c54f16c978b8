"""ThermoML's elements, each with its children in the order that the schema demands."""

import re
from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple
from xml.etree.ElementTree import Element

from reduction.results.formatting import plain
from reduction.thermoml import vocabulary as words
from reduction.thermoml.identities import Compound
from reduction.thermoml.measures import Measure, as_text

CAS_NUMBER = re.compile(r"[1-9][0-9]{1,6}-[0-9]{2}-[0-9]")
_METHODS = {
    "ebulliometry": "Ebulliometric method (Recirculating still)",
    "transpiration": "Transpiration method",
    "static": "Closed cell (Static) method",
}


class Quantities(NamedTuple):
    """A variable or a property, with its value at each point."""

    name: str
    measures: Sequence[Measure | None]
    phase: str | None = None
    compound: int | None = None


def node(tag: str, *content: Element | str | int) -> Element:
    element = Element(tag)
    for each in content:
        if isinstance(each, Element):
            element.append(each)
        else:
            # XML cannot hold these two characters in any form.
            element.text = (
                plain(str(each)).replace("\ufffe", r"\ufffe").replace("\uffff", r"\uffff")
            )
    return element


def compound_element(number: int, compound: Compound) -> Element:
    cas = [node("nCASRNum", compound.cas.replace("-", ""))] if compound.cas else []
    return node(
        "Compound",
        node("RegNum", *cas, node("nOrgNum", number)),
        node("sCommonName", compound.name),
        *([node("sFormulaMolec", compound.formula)] if compound.formula else []),
    )


def data_element(
    components: Sequence[int],
    phases: Sequence[tuple[str, int | None]],
    variables: Sequence[Quantities],
    properties: Sequence[Quantities],
    method: str | None,
) -> Element:
    return node(
        "PureOrMixtureData",
        *(node("Component", *_reference(each)) for each in components),
        *(_property(n, each, method) for n, each in enumerate(properties, start=1)),
        *(node("PhaseID", node("ePhase", phase), *_reference(of)) for phase, of in phases),
        *(_variable(n, each) for n, each in enumerate(variables, start=1)),
        *(
            node(
                "NumValues",
                *_values("VariableValue", "Var", variables, row),
                *_values("PropertyValue", "Prop", properties, row),
            )
            for row in range(len(variables[0].measures))
        ),
    )


def _reference(compound: int | None) -> list[Element]:
    return [] if compound is None else [node("RegNum", node("nOrgNum", compound))]


def _property(number: int, of: Quantities, method: str | None) -> Element:
    is_pressure = of.name == words.VAPOR_PRESSURE
    group = "VaporPBoilingTAzeotropTandP" if is_pressure else "CompositionAtPhaseEquilibrium"
    if is_pressure and method in _METHODS:
        how = node("eMethodName", _METHODS[method])
    else:
        how = node("sMethodName", method or "unspecified")
    what = node("PropertyGroup", node(group, node("ePropName", of.name), how))
    return node(
        "Property",
        node("nPropNumber", number),
        node("Property-MethodID", what, *_reference(of.compound)),
        *([node("PropPhaseID", node("ePropPhase", of.phase))] if of.phase else []),
        node("ePresentation", words.DIRECT),
        *_assessment("PropUncertainty", of),
    )


def _variable(number: int, of: Quantities) -> Element:
    tag = "eTemperature" if of.name == words.TEMPERATURE else "eComponentComposition"
    return node(
        "Variable",
        node("nVarNumber", number),
        node("VariableID", node("VariableType", node(tag, of.name)), *_reference(of.compound)),
        *([node("VarPhaseID", node("eVarPhase", of.phase))] if of.phase else []),
        *_assessment("VarUncertainty", of),
    )


def _assessment(tag: str, of: Quantities) -> list[Element]:
    is_stated = any(each and each.u is not None for each in of.measures)
    return [node(tag, node("nUncertAssessNum", 1))] if is_stated else []


def _values(tag: str, stem: str, columns: Sequence[Quantities], row: int) -> list[Element]:
    elements = []
    for number, column in enumerate(columns, start=1):
        if measure := column.measures[row]:
            element = node(
                tag,
                node(f"n{stem}Number", number),
                node(f"n{stem}Value", as_text(measure.value)),
                node(f"n{stem}Digits", _digits(measure.value)),
            )
            if measure.u is not None:
                stated = node("nStdUncertValue", as_text(measure.u))
                element.append(node(f"{stem}Uncertainty", node("nUncertAssessNum", 1), stated))
            elements.append(element)
    return elements


def _digits(value: Decimal) -> int:
    return len(value.as_tuple().digits)
