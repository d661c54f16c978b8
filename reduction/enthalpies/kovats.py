"""The straight line of enthalpy on Kovats retention index, and its predictions."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from reduction.enthalpies import measured
from reduction.enthalpies.measured import Measured, cell, heading, rounded
from reduction.enthalpies.predicting import new_compound_error
from reduction.errors import InputError, located
from reduction.quantities.uncertainty import Quantity, finite_json, linear
from reduction.quantities.units import Unit
from reduction.results.formatting import format_quantity
from reduction.results.result import (
    Facts,
    Figure,
    Grid,
    Mark,
    Notice,
    Part,
    Result,
    Series,
    assembled,
    scatter,
)
from reduction.statistics.budget import budget, coverage_factor
from reduction.statistics.presentation import constants_json, regression_facts
from reduction.statistics.regression import Regression, fit_linear
from reduction.tables import ColumnSpec, TableFile, read_table
from reduction.tables.sources import SELECTION
from reduction.tables.table import table_part

_NAMES = ("kovats", "kováts", "kovat's", "retention")
_COLUMNS = (
    ColumnSpec(
        "index",
        "ratio",
        (*(f"{name} index" for name in _NAMES), "kovats", "J", "Jx", "J_x", "RI"),
        has_options=True,
    ),
    replace(measured.ENTHALPY, may_be_empty=True),
    measured.COMPOUND,
    *SELECTION,
)
_FORM = "ΔH = intercept + slope × J"
_Rows = Sequence[tuple[Measured, Quantity]]


@dataclass(frozen=True)
class _Line:
    fit: Regression
    scatter: Quantity
    r_squared: float | None
    lowest: float
    highest: float

    def at(self, index: Quantity) -> Quantity:
        """For a new compound, which scatters about the line as the others do."""
        a, b = self.fit.constants
        terms = [(1.0, a), (index.value, b), (b.value, index), (1.0, self.scatter)]
        return linear(a.value + b.value * index.value, "J/mol", terms)

    def covers(self, index: Quantity) -> bool:
        return self.lowest <= index.value <= self.highest


def kovats_table(
    source: str | Path | TableFile, at: Sequence[Quantity] = (), weights: str = "none"
) -> Result:
    """Predicts at the indices `at`, and for each row whose enthalpy is empty."""
    table = read_table(source, _COLUMNS)
    rows = list(zip(measured.measured_rows(table), table.quantities("index"), strict=True))
    for place, index in [*((row.place, j) for row, j in rows), *(("--at", j) for j in at)]:
        if not (index.value >= 1 and index.value + (index.u or 0.0) < 1e5):
            raise InputError(
                f"{place}: {index.value:g} is no Kovats index; an alkane has 100 for each carbon"
            )
    fitted, shown_in = [(row, j) for row, j in rows if row.used], table.unit("enthalpy")
    with located(table.name):
        line = _fit(fitted, weights)
    odd = [fitted[n][0] for n in line.fit.outliers]
    asked = [(row, j) for row, j in rows if math.isnan(row.enthalpy.value)]
    wanted = [*((row.compound, j) for row, j in asked), *(("", j) for j in at)]
    listed, grid = _points(rows, line, odd, shown_in)
    a, b = (value / shown_in.scale for value in line.fit.values)
    quality = "" if line.r_squared is None else f", R² = {line.r_squared:.4f}"
    return assembled(
        f"Enthalpy and Kovats index, from {table.name}",
        f"{heading('ΔH', shown_in)} = {a:.5g} {'−' if b < 0 else '+'} {abs(b):.4g} J{quality}",
        grid,
        [
            Part({"points": listed}, [], measured.outlier_notices([row.label for row in odd])),
            _equation(line, shown_in),
            _predictions(line, wanted, shown_in),
            table_part(table),
        ],
        _figures(rows, line, [j for _, j in wanted], shown_in),
    )


def _fit(rows: _Rows, weights: str) -> _Line:
    x, y = np.array([j.value for _, j in rows]), np.array([row.enthalpy.value for row, _ in rows])
    if len(rows) < 3 or np.ptp(x) < 1:
        raise InputError(
            "a line and its scatter take at least 3 used rows with an enthalpy, at indices that "
            "differ; add compounds"
        )
    design = np.column_stack([np.ones_like(x), x])
    # An index's error counts as the error in enthalpy that it would cause.
    slope = float(np.polyfit(x, y, 1)[0])
    observed = [linear(r.enthalpy.value, "J/mol", [(1, r.enthalpy), (-slope, j)]) for r, j in rows]
    fit = fit_linear(design, observed, weights)
    residuals = y - design @ fit.values
    explained = float(1 - residuals @ residuals / (len(y) * y.var())) if np.ptp(y) else None
    return _Line(fit, new_compound_error(fit, residuals), explained, float(x.min()), float(x.max()))


def _equation(line: _Line, shown_in: Unit) -> Part:
    intercept, slope = (replace(q, unit="J/mol") for q in line.fit.constants)
    scatter, symbol = line.scatter.u or 0.0, shown_in.symbol
    rms = scatter * math.sqrt(line.fit.dof / (line.fit.dof + 2))
    data = {
        "equation": {
            "form": _FORM,
            **constants_json({"intercept": intercept, "slope": slope}),
            "range": [line.lowest, line.highest],
        },
        "r_squared": line.r_squared,
        "scatter": Quantity(scatter, "J/mol").to_json(),
        "weights": line.fit.weights,
    }
    items = [
        ("Form", _FORM),
        ("Intercept", format_quantity(intercept, shown_in)),
        ("Slope", format_quantity(slope, shown_in)),
        ("R²", "undefined" if line.r_squared is None else f"{line.r_squared:.4f}"),
        ("Scatter of a compound", f"{rounded(scatter, shown_in, '')} {symbol}"),
        ("Range of J", f"{line.lowest:g} to {line.highest:g}"),
    ]
    method = regression_facts(
        "Least squares in ΔH", line.fit, f"{rounded(rms, shown_in, '')} {symbol}"
    )
    message = (
        "The enthalpy does not rise significantly with the index, so the line predicts nothing. "
        "Use related compounds, measured on one column."
    )
    rises = slope.value > 0 and line.r_squared is not None and line.fit.is_significant(1)
    warnings = [] if rises else [Notice("not_significant", message)]
    return Part(data, [Facts("Line", items), method], warnings)


def _predictions(line: _Line, wanted: Sequence[tuple[str, Quantity]], shown_in: Unit) -> Part:
    listed, rows = [], []
    for name, index in wanted:
        found, flags = line.at(index), [] if line.covers(index) else ["extrapolated"]
        ends = list(made.interval) if (made := budget(found)) else [found.value] * 2
        entry = {"compound": name or None, "index": index.to_json(), "enthalpy": found.to_json()}
        listed.append({**entry, "interval": ends, "flags": flags})
        interval = " to ".join(rounded(end, shown_in, "") for end in ends)
        rows.append([name, format_quantity(index), cell(found, shown_in), interval, "".join(flags)])
    columns = ["compound", "J", heading("ΔH", shown_in), "95 % interval", "flags"]
    note = "The uncertainty covers the line, and the scatter of a new compound about it."
    outside = [f"{j.value:g}" for _, j in wanted if not line.covers(j)]
    message = (
        f"J = {', '.join(outside)} is outside the fitted {line.lowest:g} to {line.highest:g}. "
        "The uncertainty there assumes that the line stays straight."
    )
    return Part(
        {"at": listed},
        [Grid("Predictions", columns, rows, [note])] if rows else [],
        [Notice("extrapolation", message)] if outside else [],
    )


def _points(
    rows: _Rows, line: _Line, odd: Sequence[Measured], shown_in: Unit
) -> tuple[list[dict[str, Any]], Grid]:
    listed, cells = [], []
    for row, index in rows:
        a, b = line.fit.values
        calculated = Quantity(float(a + b * index.value), "J/mol")
        residual = replace(row.enthalpy, value=row.enthalpy.value - calculated.value)
        flags = ["outlier"] * (row in odd) if row.used else ["rejected"]
        if is_empty := math.isnan(residual.value):
            calculated, flags = line.at(index), ["predicted"]
        found = {"calculated": calculated.to_json(), "residual": finite_json(residual)}
        listed.append({**row.to_json(), "index": index.to_json(), **found, "flags": flags})
        numbers = [cell(row.enthalpy, shown_in), rounded(calculated.value, shown_in, "")]
        numbers.append("" if is_empty else rounded(residual.value, shown_in))
        cells.append(
            [str(row.row), row.compound, format_quantity(index), *numbers, " ".join(flags)]
        )
    columns = ["#", "compound", "J", heading("ΔH", shown_in), "line", "residual", "flags"]
    return listed, Grid("Points", columns, cells)


def _figures(rows: _Rows, line: _Line, wanted: Sequence[Quantity], shown_in: Unit) -> list[Figure]:
    scale = shown_in.scale
    a, b = line.fit.values / scale
    marks = [
        Mark(r.used, j.value, h.value / scale, (h.u or 0.0) / scale)
        for r, j in rows
        if (h := r.enthalpy).value > 0
    ]
    points, residuals = scatter(marks), scatter(m._replace(y=m.y - a - b * m.x) for m in marks)
    everywhere = [*(j.value for _, j in rows), *(j.value for j in wanted)]
    grid = np.linspace(min(everywhere), max(everywhere), 50).tolist()
    factor = coverage_factor(line.fit.dof) / scale
    half = [factor * (line.at(Quantity(j, "1")).u or 0.0) for j in grid]
    straight = Series("line", "line", grid, [a + b * j for j in grid])
    band = Series("95 % for a new compound", "band", grid, straight.y, half)
    if wanted:
        found = [line.at(j) for j in wanted]
        y, bars = [q.value / scale for q in found], [(q.u or 0.0) / scale for q in found]
        points.append(Series("predicted ± u", "points", [j.value for j in wanted], y, bars))
    flat = [replace(each, y=[0.0] * len(grid)) for each in (straight, band)]
    across, up, off = "Kovats index J", heading("ΔH", shown_in), heading("residual", shown_in)
    return [
        Figure("fit", "Enthalpy and Kovats index", across, up, [*points, straight, band]),
        Figure("residuals", "Residuals", across, off, [*residuals, *flat]),
    ]
