"""The solvent and the solute as a file of properties, or a rig file, describes them."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from reduction.errors import InputError, located
from reduction.lowering.properties import Liquid, Properties
from reduction.quantities.numbers import NUMBER
from reduction.quantities.stated import only_keys, read_toml, stated_quantity, tables_under
from reduction.quantities.uncertainty import Quantity, linear

_LIQUID = {"liquid_volume": "molar_volume", "boiling_enthalpy": "molar_energy"}
_FUSION = {
    "melting_point": "temperature",
    "fusion_enthalpy": "molar_energy",
    "fusion_delta_cp": "molar_heat_capacity",
}
_TRANSITION = {
    "temperature": "temperature",
    "enthalpy": "molar_energy",
    "delta_cp": "molar_heat_capacity",
}
_COMMON = ("name", *_LIQUID, "solubility_parameter", "vapor_pressures")
_ROOTS = {"MPa": 1e3, "J/cm3": 1e3, "cal/cm3": 4.184e6**0.5}


def read_properties(path: str | Path) -> Properties:
    table = read_toml(Path(path))
    with located(Path(path).name):
        return properties_of(table, Path(path).parent)


def properties_of(table: Mapping[str, Any], folder: Path | None = None) -> Properties:
    """`folder` is where a table of vapor pressures is sought, if one may be named."""
    only_keys(table, ("solvent", "solute", "parameter_difference"))
    solvent, solute = table.get("solvent", {}), table.get("solute")
    if not (isinstance(solvent, dict) and isinstance(solute, dict)):
        raise InputError("add the tables [solute] and [solvent]")
    only_keys(solvent, _COMMON)
    only_keys(solute, (*_COMMON, *_FUSION, "transitions", "ideal_solubilities"))
    ideal = _pairs(solute.get("ideal_solubilities", []), "ratio", "ideal solubility")
    if not all(0 < x.value <= 1 for _, x in ideal):
        raise InputError("ideal_solubilities: a mole fraction lies above 0 and up to 1")
    if bool(ideal) == ("melting_point" in solute):
        raise InputError(
            "solute: give melting_point and fusion_enthalpy, or else ideal_solubilities"
        )
    transitions = [] if ideal else [_transition(solute, _FUSION, "")]
    for number, each in enumerate(
        tables_under(solute.get("transitions", []), "solute.transitions"), 1
    ):
        only_keys(each, list(_TRANSITION))
        transitions.append(_transition(each, _TRANSITION, f" of transition {number}"))
        if ideal or transitions[-1][0].value >= transitions[0][0].value:
            raise InputError("solute.transitions: each lies below a melting_point")
    liquids = _liquid(solvent, "solvent", folder), _liquid(solute, "solute", folder)
    difference = _parameter(table.get("parameter_difference"), "parameter difference")
    sources = [bool(liquid.parameter) + bool(liquid.curve) for liquid in liquids]
    if sources not in ([[0, 0]] if difference else [[0, 0], [1, 1]]):
        raise InputError(
            "give parameter_difference, or for each of solvent and solute one of "
            "solubility_parameter and vapor_pressures"
        )
    if (difference or any(sources)) and not all(liquid.volume for liquid in liquids):
        raise InputError("a regular solution needs the liquid_volume of both solvent and solute")
    return Properties(*liquids, transitions, ideal, difference)


def _positive(table: Mapping[str, Any], key: str, dimension: str, of: str) -> Quantity | None:
    if key not in table:
        return None
    quantity = stated_quantity(table[key], dimension, key.replace("_", " ") + of)
    if quantity.value <= 0 and dimension != "molar_heat_capacity":
        raise InputError(f"{key}{of} must be above zero")
    return quantity


def _transition(table: Mapping[str, Any], keys: Mapping[str, str], of: str) -> list[Quantity]:
    t, enthalpy, delta_cp = (_positive(table, key, kind, of) for key, kind in keys.items())
    if not (t and enthalpy):
        raise InputError(f"solute: give both {' and '.join(list(keys)[:2])}{of}")
    return [t, enthalpy, delta_cp or Quantity(0.0, "J/(mol K)")]


def _pairs(rows: Any, dimension: str, label: str) -> list[list[Quantity]]:
    if not isinstance(rows, list) or not all(isinstance(r, list) and len(r) == 2 for r in rows):
        raise InputError(f'write each {label} as a pair with its temperature: [["77.5K", …], …]')
    return [
        [
            stated_quantity(t, "temperature", f"T of {label} {n}"),
            stated_quantity(value, dimension, f"{label} {n}"),
        ]
        for n, (t, value) in enumerate(rows, start=1)
    ]


def _liquid(table: Mapping[str, Any], role: str, folder: Path | None) -> Liquid:
    volume, enthalpy = (
        _positive(table, key, kind, f" of the {role}") for key, kind in _LIQUID.items()
    )
    parameter = _parameter(table.get("solubility_parameter"), f"solubility parameter of the {role}")
    curve, written = None, table.get("vapor_pressures")
    if written is not None:
        # `status` reads a rig's properties, and must not wait for NumPy and SciPy.
        from reduction.curves import Point, fit_curve  # noqa: PLC0415
        from reduction.tables import read_table  # noqa: PLC0415
        from reduction.tables.common_columns import PRESSURE, TEMPERATURE  # noqa: PLC0415

        with located(f"{role}.vapor_pressures"):
            if isinstance(written, str) and folder:
                read = read_table(folder / written, [TEMPERATURE, PRESSURE], "vapor_pressure")
                rows: Any = zip(
                    read.quantities("temperature"), read.quantities("pressure"), strict=True
                )
            else:
                rows = _pairs(written, "pressure", f"{role}'s vapor pressure")
            points = [Point(row, t, p) for row, (t, p) in enumerate(rows, start=1)]
            curve = fit_curve(points, "antoine" if len(points) > 3 else "clausius-clapeyron")
    return Liquid(str(table.get("name", role)), volume, parameter, curve, enthalpy)


def _parameter(written: Any, label: str) -> Quantity | None:
    if written is None:
        return None
    number = NUMBER.match(str(written))
    unit = (
        re.fullmatch(
            r"\s*\(?([\w/]+?)\)?\s*(?:\^\(?(?:0\.5|1/2)\)?|\^?½)", str(written)[number.end() :]
        )
        if number
        else None
    )
    if not (number and unit and (scale := _ROOTS.get(unit[1].replace("³", "3")))):
        raise InputError(f"{label}: write it like '15.5 MPa^0.5' or '7.6 (cal/cm3)^0.5'")
    quantity = stated_quantity(number[0], "ratio", label)
    return linear(scale * quantity.value, "Pa^0.5", [(scale, quantity)])
