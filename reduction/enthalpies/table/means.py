"""Weighted means straight from a file of determinations."""

import math
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from reduction.enthalpies.determinations import Determination, Group, at_target
from reduction.enthalpies.kirchhoff import REFERENCE
from reduction.enthalpies.measured import Measured
from reduction.enthalpies.presentation.means import means_result
from reduction.enthalpies.table.columns import COMPOUND, ENTHALPY, measured_rows, texts
from reduction.enthalpies.weighting import SIGNIFICANCE, weighted_mean
from reduction.errors import InputError
from reduction.quantities.uncertainty import Quantity, Source
from reduction.results.result import Result
from reduction.tables import ColumnSpec, Table, TableFile, read_table
from reduction.tables.common_columns import TEMPERATURE
from reduction.tables.sources import SELECTION
from reduction.tables.table import table_part

_COLUMNS = (
    ENTHALPY,
    COMPOUND,
    replace(TEMPERATURE, required=False),
    ColumnSpec(
        "delta cp", "molar_heat_capacity", ("ΔCp", "∆Cp", "dCp"), required=False, may_be_empty=True
    ),
    ColumnSpec("source", None, ("reference", "ref"), required=False),
    *SELECTION,
)


def mean_table(
    source: str | Path | TableFile,
    delta_cp: Quantity | None = None,
    target: Quantity | None = None,
    significance: float = SIGNIFICANCE,
) -> Result:
    """With a temperature column, each row is first taken to `target`, by default 298.15 K."""
    if not 0 <= significance < 1:
        raise InputError("the significance is a probability below 1, such as 0.05")
    table = read_table(source, _COLUMNS)
    if "temperature" not in table and (delta_cp or target or "delta cp" in table):
        raise InputError(f"{table.name} has no temperatures to adjust from; add a column T/K")
    target, shown_in = target or REFERENCE, table.unit("enthalpy")
    groups = _grouped(table, delta_cp, target)
    averaged = [
        (g, weighted_mean([d.adjusted for d in g.used], significance) if g.used else None)
        for g in groups
    ]
    if not any(mean for _, mean in averaged):
        raise InputError(f"{table.name}: every row is rejected; use at least one")
    return means_result(
        averaged,
        significance,
        shown_in,
        shares_delta_cp=delta_cp is not None,
        has_sources="source" in table,
        title=f"Weighted means, from {table.name}",
        own=table_part(table),
    )


def _grouped(table: Table, delta_cp: Quantity | None, target: Quantity) -> list[Group]:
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
    members = []
    for row in rows:
        own = table.quantities("temperature")[row.row - 1] if "temperature" in table else None
        enthalpy = at_target(row, own, target, delta_cp)
        members.append(Determination(row, sources[row.row - 1], own, enthalpy))
    return Group(members, delta_cp, target)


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
