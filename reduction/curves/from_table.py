"""A fit straight from a file of temperatures and pressures."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from types import MappingProxyType

from reduction.curves.linear_models import DeltaCp
from reduction.curves.model import Model
from reduction.curves.options import CurveOptions
from reduction.curves.point import Point
from reduction.curves.summary import curve_result
from reduction.errors import InputError
from reduction.heat_capacity import Phase
from reduction.result import Facts, Notice, Result
from reduction.tables import ColumnSpec, Table, read_table

TEMPERATURE = ColumnSpec("temperature", "temperature", ("t", "temp"))
PRESSURE = ColumnSpec("pressure", "pressure", ("p", "press", "psat", "p_sat", "vapor pressure"))
USED = ColumnSpec("used", None, required=False)
_TRUTHS = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}


def fit_table(
    path: str | Path,
    *,
    model: str | Model = "antoine",
    weights: str = "none",
    at: Sequence[float] = (),
    delta_cp: DeltaCp = None,
    phase: Phase = "liquid",
    units: Mapping[str, str] = MappingProxyType({}),
) -> Result:
    """The fit, shown in the table's own units. `at` is in K; `units` is by column name."""
    table = read_table(path, (TEMPERATURE, PRESSURE, USED), units=units)
    pairs = zip(table.quantities("temperature"), table.quantities("pressure"), strict=True)
    points = [Point(row, t, p, _is_used(table, row)) for row, (t, p) in enumerate(pairs, start=1)]
    unused = ", ".join(str(point.row) for point in points if not point.used)
    notice = Notice(
        "rows_not_used", f"The column 'used' keeps these rows out of the fit: {unused}."
    )
    return curve_result(
        points,
        title=f"Vapor pressure from {Path(path).name}",
        options=CurveOptions(
            model,
            weights,
            tuple(at),
            table.unit("temperature"),
            table.unit("pressure"),
            delta_cp,
            phase,
        ),
        sections=[Facts("Table", [("Read as", table.description)])],
        warnings=[notice] if unused else [],
        data={"table": table.description},
    )


def _is_used(table: Table, row: int) -> bool:
    text = table.text("used")[row - 1] if "used" in table else "true"
    if text.lower() not in _TRUTHS:
        raise InputError(
            f"row {row}: the column 'used' says {text!r}; write true or false, or rename the column"
        )
    return _TRUTHS[text.lower()]
