"""The solubility curve and the deviations from it."""

from collections.abc import Sequence

import numpy as np

from reduction.quantities.uncertainty import Quantity
from reduction.quantities.units import Unit
from reduction.results.result import Figure, Mark, Series, scatter
from reduction.solubility.fit import SolubilityFit
from reduction.solubility.measures import is_known
from reduction.solubility.points import SolubilityPoint
from reduction.statistics.budget import budget


def solubility_figures(
    points: Sequence[SolubilityPoint], percents: Sequence[Quantity], fit: SolubilityFit, unit: Unit
) -> list[Figure]:
    along = [(t, fit.solubility(t)) for t in np.linspace(*fit.smoothing.range, 60).tolist()]
    t = [unit.from_si(its) for its, x in along if is_known(x)]
    curve = [x for _, x in along if is_known(x)]
    solubilities = [Series("smoothed", "line", t, [x.value for x in curve])]
    solubilities += _scatter(points, [point.x for point in points], unit)
    deviations = [Series("fit", "line", t, [0.0] * len(t)), *_scatter(points, percents, unit)]
    if curve and (middle := budget(curve[len(curve) // 2])):
        spread = [100 * middle.coverage_factor * (x.u or 0.0) / x.value for x in curve]
        deviations.insert(0, Series("95 % band of the curve", "band", t, [0.0] * len(t), spread))
    axis = f"T/{unit.symbol}"
    return [
        Figure("fit", "Solubility", axis, "mole fraction x", solubilities),
        Figure("residuals", "Residuals", axis, "(x − x_fit)/x_fit, %", deviations),
    ]


def _scatter(
    points: Sequence[SolubilityPoint], values: Sequence[Quantity], unit: Unit
) -> list[Series]:
    known = [(p, q) for p, q in zip(points, values, strict=True) if is_known(q)]
    return scatter(Mark(p.used, unit.from_si(p.temperature.value), q.value, q.u) for p, q in known)
