"""Tables of enthalpies: the columns, checks and wording that all of them share."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from reduction.errors import InputError, located
from reduction.quantities.uncertainty import Quantity, finite_json
from reduction.quantities.units import Unit, unit
from reduction.results.formatting import format_in
from reduction.results.result import Notice
from reduction.tables import ColumnSpec, Table
from reduction.tables.sources import row_states

KILOJOULES = unit("kJ/mol", "molar_energy")
_SYMBOLS = ("H", "dH", "ΔH", "∆H", "Hvap", "dHvap", "ΔHvap", "ΔvapH", "ΔHsub", "ΔsubH", "delta H")
ENTHALPY = ColumnSpec(
    "enthalpy",
    "molar_energy",
    (*_SYMBOLS, "enthalpy of vaporization", "vaporization enthalpy"),
    has_options=True,
)
COMPOUND = ColumnSpec("compound", None, ("name", "substance", "pattern"), required=False)
LARGEST = 1e7  # J/mol; ten times what any element takes to vaporize


@dataclass(frozen=True)
class Measured:
    row: int
    place: str
    compound: str
    enthalpy: Quantity
    """NaN where the cell is empty."""
    used: bool

    @property
    def label(self) -> str:
        return self.compound or f"row {self.row}"

    def to_json(self) -> dict[str, Any]:
        return {
            "row": self.row,
            "compound": self.compound or None,
            "enthalpy": finite_json(self.enthalpy),
            "used": self.used,
        }


def check_enthalpy(enthalpy: Quantity) -> None:
    if not 0 < enthalpy.value < LARGEST:
        raise InputError(
            f"{enthalpy.value / 1e3:g} kJ/mol is no enthalpy of vaporization or sublimation; "
            "check its sign and its unit"
        )
    if enthalpy.u and not 1e-9 * enthalpy.value < enthalpy.u < LARGEST:
        raise InputError(f"an uncertainty of {enthalpy.u:g} J/mol is not credible; check its unit")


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


def heading(symbol: str, shown_in: Unit) -> str:
    return f"{symbol}/({shown_in.symbol})"


def cell(quantity: Quantity | None, shown_in: Unit) -> str:
    return format_in(quantity, shown_in) if quantity and math.isfinite(quantity.value) else ""


def rounded(joules: float, shown_in: Unit, sign: str = "+") -> str:
    """To about 10 J/mol, in any unit."""
    decimals = max(round(math.log10(shown_in.scale)) - 1, 0)
    return f"{joules / shown_in.scale:{sign}z.{decimals}f}"


def outlier_notices(labels: Sequence[str]) -> list[Notice]:
    message = "is far from the fit through the others, but still in it."
    return [Notice("outlier", f"{label} {message}") for label in labels]
