"""A curve's points: their JSON, their grid, and the budgets in their trails."""

import math
from collections.abc import Sequence
from typing import Any

from reduction.curves.options import FitOptions
from reduction.curves.point import Point
from reduction.quantities.uncertainty import Quantity, finite_json
from reduction.results.formatting import format_in
from reduction.results.result import Facts, Grid
from reduction.statistics.budget import budget
from reduction.statistics.presentation import budget_grid, budget_json


def point_json(point: Point, residual: Quantity | None) -> dict[str, Any]:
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


def with_budgets(trail: Facts, point: Point, options: FitOptions) -> Facts:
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


def point_grid(
    points: Sequence[Point], percents: Sequence[Quantity | None], options: FitOptions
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
