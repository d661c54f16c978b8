"""A lowering's curves, residuals and solubilities, drawn."""

import math
from collections.abc import Callable, Sequence

from reduction.lowering.points import LoweringOptions, LoweringPoint
from reduction.lowering.prediction import Prediction
from reduction.lowering.presentation.methods import method_series
from reduction.lowering.presentation.prediction import predicted_series
from reduction.lowering.solubility import Solubility
from reduction.results.result import (
    Figure,
    Mark,
    Series,
    scatter,
)


def lowering_figures(
    points: Sequence[LoweringPoint],
    found: Sequence[Solubility],
    method: str,
    predicted: Sequence[Prediction],
    options: LoweringOptions,
) -> list[Figure]:
    unit, is_crossing = options.pressure_unit, method == "crossing"
    shown = [p for p in points if math.isfinite(p.lowering.value + p.temperature.value)]
    shown = [
        p
        for p in shown
        if (p.solvent_pressure if is_crossing else p.x and math.isfinite(p.x.value))
    ]
    residuals = {row: value / unit.scale for each in found for row, value in each.residuals.items()}

    def marks(of: Sequence[LoweringPoint], y: Callable[[LoweringPoint], float]) -> list[Series]:
        across = [p.temperature.value if is_crossing else p.fraction for p in of]
        return scatter(Mark(p.used, x, y(p)) for p, x in zip(of, across, strict=True))

    axis, label = ("T/K", "p/p°") if is_crossing else ("x", f"Δp/{unit.symbol}")
    measured = marks(
        shown, lambda p: 1 - p.relative.value if is_crossing else p.lowering.value / unit.scale
    )
    figures = [
        Figure(
            "lowering",
            "Lowering",
            axis,
            label,
            [*measured, *(c for each in found for c in method_series(each, unit))],
        )
    ]
    if fitted := marks([p for p in shown if p.row in residuals], lambda p: residuals[p.row]):
        figures.append(Figure("residuals", "Residuals", axis, f"Δp − fit/{unit.symbol}", fitted))
    known = [
        (each.temperature.value, x.value, x.u or 0.0) for each in found if (x := each.mole_fraction)
    ]
    if known and (len(known) > 1 or predicted):
        series = [
            Series("measured", "points", *zip(*known, strict=True)),
            *predicted_series(predicted),
        ]
        figures.append(Figure("solubility", "Solubility", "T/K", "x", series))
    return figures
