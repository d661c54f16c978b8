"""A fit straight from a file of temperatures and pressures."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from types import MappingProxyType

from reduction.curves.linear_models import DeltaCp
from reduction.curves.model import Model
from reduction.curves.point import Point
from reduction.curves.summary import CurveOptions, curve_result
from reduction.heat_capacity import Phase
from reduction.result import Facts, Result
from reduction.tables import ColumnSpec, read_table

TEMPERATURE = ColumnSpec("temperature", "temperature", ("t", "temp"))
PRESSURE = ColumnSpec("pressure", "pressure", ("p", "press", "psat", "p_sat", "vapor pressure"))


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
    table = read_table(path, (TEMPERATURE, PRESSURE), units=units)
    pairs = zip(table.quantities("temperature"), table.quantities("pressure"), strict=True)
    return curve_result(
        [Point(row, t, p) for row, (t, p) in enumerate(pairs, start=1)],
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
        data={"table": table.description},
    )
