"""The columns that all tables of enthalpies share."""

import math

from reduction.enthalpies.measured import Measured, check_enthalpy
from reduction.errors import located
from reduction.tables import ColumnSpec, Table
from reduction.tables.sources import row_states

_SYMBOLS = ("H", "dH", "ΔH", "∆H", "Hvap", "dHvap", "ΔHvap", "ΔvapH", "ΔHsub", "ΔsubH", "delta H")
ENTHALPY = ColumnSpec(
    "enthalpy",
    "molar_energy",
    (*_SYMBOLS, "enthalpy of vaporization", "vaporization enthalpy"),
    has_options=True,
)
COMPOUND = ColumnSpec("compound", None, ("name", "substance", "pattern"), required=False)


def measured_rows(table: Table) -> list[Measured]:
    used = [state.used for state in row_states(table)]
    names, rows = texts(table, "compound"), []
    for index, enthalpy in enumerate(table.quantities("enthalpy")):
        place, is_given = f"{table.name}: {table.places[index]}", not math.isnan(enthalpy.value)
        if is_given:
            with located(place):
                check_enthalpy(enthalpy)
        rows.append(Measured(index + 1, place, names[index], enthalpy, used[index] and is_given))
    return rows


def texts(table: Table, name: str) -> list[str]:
    """Of an optional column, without stray spaces."""
    return [" ".join(t.split()) for t in table.text(name)] if name in table else [""] * len(table)
