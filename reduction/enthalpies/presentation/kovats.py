"""The line of enthalpy on Kovats index, and its predictions, as a result."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from reduction.enthalpies.kovats import Line, Rows
from reduction.enthalpies.presentation.cells import (
    cell,
    heading,
    measured_json,
    outlier_notices,
    rounded,
)
from reduction.quantities.uncertainty import Quantity, finite_json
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

_FORM = "ΔH = intercept + slope × J"


def kovats_result(
    rows: Rows, line: Line, at: Sequence[Quantity], shown_in: Unit, *, title: str, own: Part
) -> Result:
    """`own` is the caller's part."""
    asked = [(row.compound, j) for row, j in rows if not row.is_given]
    wanted = [*asked, *(("", j) for j in at)]
    listed, grid = _points(rows, line, shown_in)
    a, b = (value / shown_in.scale for value in line.fit.values)
    quality = "" if line.r_squared is None else f", R² = {line.r_squared:.4f}"
    return assembled(
        title,
        f"{heading('ΔH', shown_in)} = {a:.5g} {'−' if b < 0 else '+'} {abs(b):.4g} J{quality}",
        grid,
        [
            Part({"points": listed}, [], outlier_notices(line.outliers)),
            _equation(line, shown_in),
            _predictions(line, wanted, shown_in),
            own,
        ],
        _figures(rows, line, [j for _, j in wanted], shown_in),
    )


def _equation(line: Line, shown_in: Unit) -> Part:
    intercept, slope = (replace(q, unit="J/mol") for q in line.fit.constants)
    scatter, symbol = line.scatter.u or 0.0, shown_in.symbol
    rms = line.rms_residual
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
    warnings = [] if line.rises else [Notice("not_significant", message)]
    return Part(data, [Facts("Line", items), method], warnings)


def _predictions(line: Line, wanted: Sequence[tuple[str, Quantity]], shown_in: Unit) -> Part:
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


def _points(rows: Rows, line: Line, shown_in: Unit) -> tuple[list[dict[str, Any]], Grid]:
    listed, cells = [], []
    for row, index in rows:
        calculated = Quantity(line.value(index.value), "J/mol")
        residual = row.residual(calculated.value)
        flags = ["outlier"] * (row in line.outliers) if row.used else ["rejected"]
        if is_empty := not row.is_given:
            calculated, flags = line.at(index), ["predicted"]
        found = {"calculated": calculated.to_json(), "residual": finite_json(residual)}
        listed.append({**measured_json(row), "index": index.to_json(), **found, "flags": flags})
        numbers = [cell(row.enthalpy, shown_in), rounded(calculated.value, shown_in, "")]
        numbers.append("" if is_empty else rounded(residual.value, shown_in))
        cells.append(
            [str(row.row), row.compound, format_quantity(index), *numbers, " ".join(flags)]
        )
    columns = ["#", "compound", "J", heading("ΔH", shown_in), "line", "residual", "flags"]
    return listed, Grid("Points", columns, cells)


def _figures(rows: Rows, line: Line, wanted: Sequence[Quantity], shown_in: Unit) -> list[Figure]:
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
