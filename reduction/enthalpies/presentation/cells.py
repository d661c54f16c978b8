"""The headings, cells and wording that all results of enthalpies share."""

import math
from collections.abc import Sequence
from typing import Any

from reduction.enthalpies.measured import Measured
from reduction.quantities.uncertainty import Quantity, finite_json
from reduction.quantities.units import Unit, unit
from reduction.results.flags import OUTLIER
from reduction.results.formatting import format_in
from reduction.results.result import Notice

KILOJOULES = unit("kJ/mol", "molar_energy")


def heading(symbol: str, shown_in: Unit) -> str:
    return f"{symbol}/({shown_in.symbol})"


def cell(quantity: Quantity | None, shown_in: Unit) -> str:
    return format_in(quantity, shown_in) if quantity and math.isfinite(quantity.value) else ""


def rounded(joules: float, shown_in: Unit, sign: str = "+") -> str:
    """To about 10 J/mol, in any unit."""
    decimals = max(round(math.log10(shown_in.scale)) - 1, 0)
    return f"{joules / shown_in.scale:{sign}z.{decimals}f}"


def label(row: Measured) -> str:
    return row.compound or f"row {row.row}"


def measured_json(row: Measured) -> dict[str, Any]:
    return {
        "row": row.row,
        "compound": row.compound or None,
        "enthalpy": finite_json(row.enthalpy),
        "used": row.used,
    }


def outlier_notices(rows: Sequence[Measured]) -> list[Notice]:
    return [Notice("outlier", f"{label(row)} is {OUTLIER.lower()}.") for row in rows]
