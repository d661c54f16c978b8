"""The measured points of a result's JSON document as a ThermoML file."""

import math
from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from typing import Any, BinaryIO
from xml.etree.ElementTree import Element, indent, tostring

from reduction.errors import InputError
from reduction.thermoml import vocabulary as words
from reduction.thermoml.elements import (
    CAS_NUMBER,
    Quantities,
    compound_element,
    data_element,
    node,
)
from reduction.thermoml.identities import Compound
from reduction.thermoml.measures import Measure

_Json = Mapping[str, Any]


def write_thermoml(document: _Json, file: BinaryIO) -> list[str]:
    """Returns what the user should know was left out. The citation's abstract says it too."""
    parts = document.get("overlay", [document])
    numbers: dict[tuple[Compound, int], int] = {}
    blocks: list[Element] = []
    remarks: list[str] = []
    for position, part in enumerate(parts, start=1):
        where = f" of result {position}" if len(parts) > 1 else ""
        # A lowering's points are mixtures of any composition; its solubilities are the data.
        if points := _usable(part.get("solubilities", part.get("points")) or (), where, remarks):
            compounds = [_compound(each or {}, remarks) for each in _named(part, points[0])]
            # Two components that have the same name, or none, are still two.
            keys = [(each, compounds[:at].count(each)) for at, each in enumerate(compounds)]
            components = [numbers.setdefault(key, len(numbers) + 1) for key in keys]
            blocks += _blocks(part, points, components)
    if not blocks:
        raise InputError(
            "There are no points in use to write as ThermoML. Choose csv, xlsx or json."
        )
    root = node(
        "DataReport",
        node("Version", node("nVersionMajor", 4), node("nVersionMinor", 0)),
        node(
            "Citation",
            node("eType", "unspecified"),
            node("sDocumentOrigin", "vaporlab"),
            node("sTitle", _title(parts, [each for each, _ in numbers])),
            *([node("sAbstract", " ".join(remarks))] if remarks else []),
        ),
        *(compound_element(number, each) for (each, _), number in numbers.items()),
        *blocks,
    )
    root.set("xmlns", words.NAMESPACE)
    indent(root)
    file.write(tostring(root, encoding="UTF-8", xml_declaration=True) + b"\n")
    return remarks


def _usable(points: Sequence[_Json], where: str, remarks: list[str]) -> list[_Json]:
    usable = []
    left_out: dict[str, list[str]] = {"that lack a value": [], "that are not used": []}
    for position, point in enumerate(points, start=1):
        measured = "mole_fraction" if _is_solubility(point) else "pressure"
        values = [(point.get(key) or {}).get("value") for key in ("temperature", measured)]
        if "x" in point:
            values += point["x"] or [None]
        if not all(map(_is_number, values)):
            left_out["that lack a value"].append(str(point.get("row", position)))
        elif not point.get("used", True):
            left_out["that are not used"].append(str(point.get("row", position)))
        else:
            usable.append(point)
    remarks += [
        f"Points{where} {reason} were left out: {', '.join(rows)}."
        for reason, rows in left_out.items()
        if rows
    ]
    return usable


def _named(part: _Json, point: _Json) -> Sequence[_Json | None]:
    if "x" in point or _is_solubility(point):
        return part.get("components") or [None] * len(point.get("x", ("solute", "solvent")))
    return [part.get("sample")]


def _compound(named: _Json, remarks: list[str]) -> Compound:
    name, cas = named.get("name") or "unspecified", (named.get("cas") or "").strip()
    if cas and not CAS_NUMBER.fullmatch(cas):
        remarks.append(f"'{cas}' is not a CAS number such as 64-17-5, and was left out.")
        cas = ""
    return Compound(name, named.get("formula") or None, cas or None)


def _title(parts: Sequence[_Json], compounds: Sequence[Compound]) -> str:
    # `run` describes only the first of several runs; each simulated one has a warning.
    is_simulated = any(
        (part.get("run") or {}).get("simulated")
        or any(each["code"] == "simulated" for each in part.get("warnings", ()))
        for part in parts
    )
    subject = f"Phase equilibrium data for {', '.join(each.name for each in compounds)}"
    return f"Simulated, not measured. {subject}" if is_simulated else subject


def _blocks(part: _Json, points: Sequence[_Json], components: list[int]) -> Iterator[Element]:
    method = (part.get("run") or {}).get("method")
    if _is_solubility(points[0]):
        if len(components) != 2:
            raise InputError("A solubility needs two components: name the solute and the solvent.")
        solute = components[0]
        amounts = [_measure(each["mole_fraction"]) for each in points]
        solubility = Quantities(words.MOLE_FRACTION, amounts, "Liquid", solute)
        phases = [("Liquid", None), ("Crystal", solute)]
        yield data_element(components, phases, [_temperatures(points)], [solubility], method)
    elif "x" in points[0]:
        if any(len(each["x"]) != len(components) for each in points):
            raise InputError("The points do not have one x for each component. Name them all.")
        variables = [*_fractions(points, "x", "Liquid", components), _temperatures(points)]
        properties = [_pressures(points, "Liquid")]
        properties += _fractions(points, "measured_y", "Gas", components)
        phases = [("Liquid", None), ("Gas", None)]
        yield data_element(components, phases, variables, properties, method)
    else:
        by_phase: dict[str, list[_Json]] = {}
        for point in points:
            phase = point.get("phase") or part.get("phase") or "liquid"
            by_phase.setdefault(phase.capitalize(), []).append(point)
        for phase, its in by_phase.items():
            phases = [(phase, None), ("Gas", None)]
            yield data_element(
                components, phases, [_temperatures(its)], [_pressures(its, phase)], method
            )


def _is_solubility(point: _Json) -> bool:
    return "mole_fraction" in point and "x" not in point


def _temperatures(points: Sequence[_Json]) -> Quantities:
    return Quantities(words.TEMPERATURE, [_measure(each["temperature"]) for each in points])


def _pressures(points: Sequence[_Json], phase: str) -> Quantities:
    kilopascals = [_measure(each["pressure"], power=-3) for each in points]
    return Quantities(words.VAPOR_PRESSURE, kilopascals, phase)


def _fractions(
    points: Sequence[_Json], key: str, phase: str, components: Sequence[int]
) -> Iterator[Quantities]:
    """The last component's follows from the others."""
    for index, component in enumerate(components[:-1]):
        values = [each[key][index] if each.get(key) else None for each in points]
        measures = [Measure(_decimal(each)) if _is_number(each) else None for each in values]
        if any(measures):
            yield Quantities(words.MOLE_FRACTION, measures, phase, component)


def _measure(quantity: _Json, power: int = 0) -> Measure:
    u = quantity.get("u")
    return Measure(
        _decimal(quantity["value"], power), _decimal(u, power) if _is_number(u) else None
    )


def _decimal(value: Any, power: int = 0) -> Decimal:
    """Moving the decimal point adds none of the noise that a division would."""
    return Decimal(repr(float(value))).scaleb(power).normalize()


def _is_number(value: Any) -> bool:
    return value is not None and math.isfinite(value)
