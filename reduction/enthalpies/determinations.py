"""A table's determinations, sorted by compound and brought to one temperature."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from reduction.enthalpies.adjusting import adjusted, adjustment_notices, kirchhoff
from reduction.enthalpies.measured import (
    COMPOUND,
    ENTHALPY,
    Measured,
    measured_rows,
    texts,
)
from reduction.errors import InputError, located
from reduction.quantities.uncertainty import Quantity, Source
from reduction.results.result import Notice
from reduction.tables import ColumnSpec, Table
from reduction.tables.common_columns import TEMPERATURE
from reduction.tables.sources import SELECTION

COLUMNS = (
    ENTHALPY,
    COMPOUND,
    replace(TEMPERATURE, required=False),
    ColumnSpec(
        "delta cp", "molar_heat_capacity", ("ΔCp", "∆Cp", "dCp"), required=False, may_be_empty=True
    ),
    ColumnSpec("source", None, ("reference", "ref"), required=False),
    *SELECTION,
)
_SAME_TEMPERATURE = 1e-6  # K; rounding in the change of unit


@dataclass(frozen=True)
class Determination:
    given: Measured
    source: str
    temperature: Quantity | None
    adjusted: Quantity

    @property
    def label(self) -> str:
        return f"row {self.given.row}" + (f" ({self.source})" if self.source else "")


@dataclass(frozen=True)
class Group:
    compound: str
    members: list[Determination]
    delta_cp: Quantity | None
    warnings: list[Notice]

    @property
    def used(self) -> list[Determination]:
        return [each for each in self.members if each.given.used]


def grouped(table: Table, delta_cp: Quantity | None, target: Quantity) -> list[Group]:
    """In the order of first appearance. Names that differ only in case are one compound."""
    if delta_cp and "delta cp" in table:
        raise InputError(f"{table.name} has a ΔCp column, and an option gives ΔCp too; keep one")
    by_compound: dict[str, list[Measured]] = {}
    for row in measured_rows(table):
        if "compound" in table and not row.compound:
            raise InputError(f"{row.place}: the compound is empty; name it in every row")
        if row.used and not row.enthalpy.u:
            raise InputError(
                f"{row.place}: the enthalpy has no uncertainty, which its weight needs; "
                "write it as 36.2(4), or add a column u(enthalpy)"
            )
        by_compound.setdefault(row.compound.casefold(), []).append(row)
    sources = texts(table, "source")
    return [
        _group(table, rows, sources, delta_cp or _tabulated_delta_cp(table, rows), target)
        for rows in by_compound.values()
    ]


def _group(
    table: Table,
    rows: Sequence[Measured],
    sources: Sequence[str],
    delta_cp: Quantity | None,
    target: Quantity,
) -> Group:
    members, spans = [], []
    for row in rows:
        enthalpy = row.enthalpy
        own = table.quantities("temperature")[row.row - 1] if "temperature" in table else None
        if own and delta_cp:
            with located(row.place):
                enthalpy = adjusted(enthalpy, kirchhoff(own, target, delta_cp))
            spans.append(target.value - own.value)
        elif own and abs(own.value - target.value) > _SAME_TEMPERATURE:
            if row.used:
                raise InputError(
                    f"{row.place}: going from {own.value:g} to {target.value:g} K takes a ΔCp; "
                    "give --delta-cp, --heat-capacity or a column ΔCp/(J/mol/K)"
                )
            enthalpy = Quantity(math.nan, enthalpy.unit)
        members.append(Determination(row, sources[row.row - 1], own, enthalpy))
    name = rows[0].compound
    about = name if "delta cp" in table else ""
    warnings = adjustment_notices(delta_cp, spans, about) if delta_cp else []
    return Group(name, members, delta_cp, warnings)


def _tabulated_delta_cp(table: Table, rows: Sequence[Measured]) -> Quantity | None:
    """One for the compound, however many of its rows repeat it, so that they share its error."""
    if "delta cp" not in table:
        return None
    cells = [(row, table.quantities("delta cp")[row.row - 1]) for row in rows]
    filled = [(row, q) for row, q in cells if not math.isnan(q.value)]
    if not filled:
        return None
    first_row, first = filled[0]
    for row, other in filled:
        if (other.value, other.u) != (first.value, first.u):
            raise InputError(
                f"{row.place}: ΔCp differs from that in row {first_row.row}; give a compound one "
                "ΔCp, or tell its phases apart in the compound column"
            )
    return Quantity(first.value, first.unit).with_error(Source("ΔCp"), first.u)
