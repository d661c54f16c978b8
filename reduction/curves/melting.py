"""Purity from the constancy of the triple-point pressure during melting.

An impurity that stays in the liquid is diluted as the melted share F grows, so its effect on the
pressure goes as 1/F. A pure substance shows none.
"""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from reduction.curves.point import Point
from reduction.quantities.uncertainty import Quantity, finite_json
from reduction.quantities.units import Unit
from reduction.results.formatting import format_in, format_quantity
from reduction.results.result import Facts, Figure, Grid, Notice, Part, Result, Series, assembled
from reduction.statistics.presentation import tabulated
from reduction.statistics.regression import fit_linear

_LEVEL = 0.99  # at which a trend counts; our own choice
_FEWEST = 3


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
    headline = f"No verdict yet: it takes {_FEWEST} points at different melted shares"
    verdict = Part({"triple_point": None, "is_constant": None}, [], [Notice("no_fit", headline)])
    if len(set(x)) >= _FEWEST:
        headline, verdict, line = _verdict([point for point, _ in used], x, units, weights)
        ends = [0.0, max(x)]
        series.append(
            Series("fit", "line", ends, [(line[0] + line[1] * e) / p_unit.scale for e in ends])
        )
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
        title, headline, grid, [Part({"points": listed}), verdict, own], [figure], trails
    )


def _verdict(
    points: Sequence[Point], x: Sequence[float], units: tuple[Unit, Unit], weights: str
) -> tuple[str, Part, tuple[float, float]]:
    design = np.column_stack([np.ones(len(x)), x])
    temperatures, pressures = [p.temperature for p in points], [p.pressure for p in points]
    trend = fit_linear(design, pressures, weights)
    is_constant = not trend.is_significant(1, _LEVEL)
    # With no trend it is the mean, and with one the limit at 1/F = 0.
    terms = design[:, : 1 if is_constant else 2]
    t, p = (
        Quantity(q.value, values[0].unit, q.components)
        for values in (temperatures, pressures)
        if (q := fit_linear(terms, values, weights).constants[0])
    )
    slope = Quantity(trend.constants[1].value, "Pa", trend.constants[1].components)
    spread = float(np.ptp([q.value for q in pressures]))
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
    return headline, part, (trend.values[0], trend.values[1])
