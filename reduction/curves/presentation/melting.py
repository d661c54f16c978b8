"""A melting experiment as a result."""

import math
from collections.abc import Mapping, Sequence

from reduction.curves.melting import FEWEST_SHARES, Melting, fit_melting
from reduction.curves.point import Point
from reduction.curves.presentation.properties import brief_of
from reduction.quantities.uncertainty import finite_json
from reduction.quantities.units import Unit
from reduction.results.formatting import format_in, format_quantity
from reduction.results.result import Facts, Figure, Grid, Notice, Part, Result, Series, assembled
from reduction.statistics.presentation import tabulated


def melting_result(
    points: Sequence[Point],
    melted: Sequence[float],
    units: tuple[Unit, Unit],
    weights: str,
    *,
    title: str,
    own: Part,
    trails: Mapping[int, Facts],
) -> Result:
    """`melted` is each point's F, and `units` are those of temperature and pressure."""
    t_unit, p_unit = units
    pairs = list(zip(points, melted, strict=True))
    used = [(point, share) for point, share in pairs if point.used]
    x = [1 / share for _, share in used]
    series = [Series("measured", "points", x, [p.pressure.value / p_unit.scale for p, _ in used])]
    headline, brief = (
        f"No verdict yet: it takes {FEWEST_SHARES} points at different melted shares",
        "",
    )
    verdict = Part({"triple_point": None, "is_constant": None}, [], [Notice("no_fit", headline)])
    if melting := fit_melting(points, melted, weights):
        headline, verdict = _verdict(melting, units)
        brief, ends = brief_of(melting.pressure, p_unit), [0.0, max(x)]
        line = [(melting.intercept + melting.slope.value * end) / p_unit.scale for end in ends]
        series.append(Series("fit", "line", ends, line))
    listed = [
        {
            "row": point.row,
            "temperature": finite_json(point.temperature),
            "pressure": finite_json(point.pressure),
            "melted": share,
            "used": point.used,
            "flags": list(point.flags),
            **point.extra,
        }
        for point, share in pairs
    ]
    rows = [
        [
            str(point.row),
            f"{100 * share:g}",
            *(
                format_in(q, unit) if math.isfinite(q.value) else ""
                for q, unit in zip((point.temperature, point.pressure), units, strict=True)
            ),
            " ".join(point.flags or ["excluded"] * (not point.used)),
        ]
        for point, share in pairs
    ]
    grid = Grid(
        "Points", ["#", "melted/%", f"T/{t_unit.symbol}", f"p/{p_unit.symbol}", "flags"], rows
    )
    figure = Figure("melting", "Melting", "1/F", f"p/{p_unit.symbol}", series)
    return assembled(
        title, headline, grid, [Part({"points": listed}), verdict, own], [figure], trails, brief
    )


def _verdict(melting: Melting, units: tuple[Unit, Unit]) -> tuple[str, Part]:
    t, p, is_constant, _, slope, spread = melting
    state = "constant during melting" if is_constant else "not constant: the sample is impure"
    items = [
        (
            "Pressure",
            format_quantity(p, units[1]) + ("" if is_constant else ", extrapolated to 1/F = 0"),
        ),
        ("Temperature", format_quantity(t, units[0])),
        ("Spread of the pressures", f"{spread:.3g} Pa, or {100 * spread / p.value:.2g} %"),
        ("Slope against 1/F", format_quantity(slope)),
    ]
    message = (
        f"The pressure changes by {spread:.3g} Pa as the sample melts, beyond its scatter. "
        "Purify it further, or wait longer for equilibrium."
    )
    budgets, grids = tabulated([("triple_point.pressure", "triple-point pressure", p, units[1])])
    data = {
        "triple_point": {"temperature": t.to_json(), "pressure": p.to_json()},
        "is_constant": is_constant,
        "slope": slope.to_json(),
        "budgets": budgets,
    }
    part = Part(
        data,
        [Facts("Triple point", items), *grids],
        [] if is_constant else [Notice("impure", message)],
    )
    headline = f"Triple-point pressure {format_quantity(p, units[1])}, {state}"
    return headline, part
