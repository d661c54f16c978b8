"""Points and their fit as a result, for programs and for people."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from types import MappingProxyType
from typing import Any

from reduction.curves.diagnostics import diagnose
from reduction.curves.figures import band_figures, fit_figure, residual_figure
from reduction.curves.findings import findings, no_findings
from reduction.curves.fit import CurveFit, fit_curve
from reduction.curves.options import CurveOptions
from reduction.curves.point import Point
from reduction.errors import InputError
from reduction.quantities.uncertainty import FitOwner, Quantity, finite_json, linear
from reduction.results.formatting import format_in
from reduction.results.result import Facts, Grid, Notice, Result
from reduction.statistics.budget import budget
from reduction.statistics.presentation import budget_grid, budget_json


def curve_result(
    points: Sequence[Point],
    *,
    title: str,
    options: CurveOptions,
    trails: Mapping[int, Facts] = MappingProxyType({}),
    sections: Sequence[Facts | Grid] = (),
    warnings: Sequence[Notice] = (),
    data: Mapping[str, Any] = MappingProxyType({}),
    require_fit: bool = True,
    at_reference: bool = False,
    owner: FitOwner | None = None,
) -> Result:
    """Fit the points and describe the outcome, with the caller's own parts added to it.

    Without `require_fit`, points that cannot be fitted yet are still listed and plotted.
    `at_reference` leads with the enthalpy at 298.15 K, in place of the boiling point.
    """
    model = options.chosen_model()
    fit: CurveFit | None
    try:
        fit = fit_curve(points, model, options.weights, owner=owner)
        found = findings(points, fit, rms_residual(points, fit), options, at_reference)
    except InputError as error:
        if require_fit:
            raise
        fit, found = None, no_findings(str(error))
    if fit:
        flags, doubts = diagnose(points, fit, options.phase)
        points = [
            replace(p, flags=(*p.flags, *flags[i])) if i in flags else p
            for i, p in enumerate(points)
        ]
        found.warnings += doubts
    residuals = fit.residuals if fit else [None] * len(points)
    percents = [_percent(point, r) for point, r in zip(points, residuals, strict=True)]
    listed = [_point_json(point, r) for point, r in zip(points, residuals, strict=True)]
    return Result(
        title=title,
        headline=found.headline,
        data={**data, "phase": options.phase, "points": listed, **found.data},
        points=_point_grid(points, percents, options),
        sections=[*found.sections, *sections],
        figures=[
            fit_figure(points, fit, options.pressure_unit),
            residual_figure(points, percents, options.temperature_unit, fit),
            *(band_figures(fit, options.temperature_unit, options.pressure_unit) if fit else ()),
        ],
        warnings=[*warnings, *found.warnings],
        trails={
            index: _with_budgets(trail, points[index], options) for index, trail in trails.items()
        },
    )


def rms_residual(points: Sequence[Point], fit: CurveFit) -> float:
    """Of the used points, relative to the curve."""
    percents = [_percent(p, r) for p, r in zip(points, fit.residuals, strict=True) if p.used]
    relative = [q.value / 100 for q in percents if q]
    return math.hypot(*relative) / math.sqrt(len(relative) or 1)


def _percent(point: Point, residual: Quantity | None) -> Quantity | None:
    """The residual as a percentage of the calculated pressure."""
    if not residual or not (calculated := point.pressure.value - residual.value):
        return None
    return linear(100 * residual.value / calculated, "%", [(100 / calculated, residual)])


def _point_json(point: Point, residual: Quantity | None) -> dict[str, Any]:
    return {
        "row": point.row,
        "temperature": finite_json(point.temperature),
        "pressure": finite_json(point.pressure),
        "residual": finite_json(residual),
        "used": point.used,
        "flags": list(point.flags),
        **point.extra,
        **({"budgets": budgets} if (budgets := _budgets_json(point)) else {}),
    }


def _budgets_json(point: Point) -> dict[str, Any]:
    budgets = {"temperature": budget(point.temperature), "pressure": budget(point.pressure)}
    return {name: budget_json(each) for name, each in budgets.items() if each}


def _with_budgets(trail: Facts, point: Point, options: CurveOptions) -> Facts:
    items = list(trail.items)
    both = (
        ("T", point.temperature, options.temperature_unit),
        ("p", point.pressure, options.pressure_unit),
    )
    for symbol, quantity, unit in both:
        if found := budget(quantity):
            grid = budget_grid(found, symbol, unit)
            items.append((f"Budget of {symbol}", f"k = {found.coverage_factor:.2f} for 95 %"))
            items += [(f"  {source}", f"{u} {unit.symbol}") for source, u, _ in grid.rows]
    return Facts(trail.title, items)


def _shared_errors_note(points: Sequence[Point]) -> list[str]:
    """The table's footnote: what does not average away."""
    notes = []
    for symbol, name in (("T", "temperature"), ("p", "pressure")):
        sources = (s for point in points for s in getattr(point, name).components)
        if names := dict.fromkeys(source.name for source in sources if source.owner is None):
            notes.append(f"u({symbol}) includes errors that all points share: {', '.join(names)}.")
    return notes


def _shown_flags(point: Point) -> tuple[str, ...]:
    """A point with no pressure was not excluded by anyone; its own flags say what it lacks."""
    if point.used or (point.flags and math.isnan(point.pressure.value)):
        return point.flags
    return ("excluded", *point.flags)


def _point_grid(
    points: Sequence[Point], percents: Sequence[Quantity | None], options: CurveOptions
) -> Grid:
    t_unit, p_unit = options.temperature_unit, options.pressure_unit
    rows = [
        [
            str(point.row),
            format_in(point.temperature, t_unit),
            format_in(point.pressure, p_unit) if math.isfinite(point.pressure.value) else "",
            f"{percent.value:+z.3f}" if percent else "",
            " ".join(dict.fromkeys(_shown_flags(point))),
        ]
        for point, percent in zip(points, percents, strict=True)
    ]
    columns = ["#", f"T/{t_unit.symbol}", f"p/{p_unit.symbol}", "resid/%", "flags"]
    return Grid("Points", columns, rows, _shared_errors_note(points))
