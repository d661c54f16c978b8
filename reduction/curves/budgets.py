"""The budgets of a curve's results, and their Monte Carlo check."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from reduction.curves.fit import CurveFit
from reduction.curves.monte_carlo import Trials, draw_trials
from reduction.curves.options import CurveOptions
from reduction.curves.point import Point
from reduction.errors import InputError
from reduction.quantities.arrays import Array
from reduction.quantities.uncertainty import Quantity
from reduction.quantities.units import Unit
from reduction.results.result import Grid, Notice
from reduction.statistics.budget import COVERAGE, budget
from reduction.statistics.presentation import budget_grid, budget_json

_FEWEST_TRIALS = 100
_AGREEMENT = 0.05


class Derived(NamedTuple):
    """A number that the curve gives."""

    key: str
    name: str
    quantity: Quantity
    unit: Unit
    in_trials: Callable[[Trials], Array] | None
    """None if the trials cannot give it."""
    is_shown: bool = True
    """False keeps its budget to the JSON."""


def budgets_of(derived: Sequence[Derived]) -> tuple[dict[str, Any], list[Grid]]:
    found = [(each, made) for each in derived if (made := budget(each.quantity))]
    grids = [budget_grid(made, each.name, each.unit) for each, made in found if each.is_shown]
    return {each.key: budget_json(made) for each, made in found}, grids


def monte_carlo(
    derived: Sequence[Derived], points: Sequence[Point], fit: CurveFit, options: CurveOptions
) -> tuple[dict[str, Any], Grid, list[Notice]]:
    count = options.monte_carlo
    if count < _FEWEST_TRIALS or options.seed < 0:
        raise InputError(f"--monte-carlo takes {_FEWEST_TRIALS} trials or more, and a seed from 0")
    trials = draw_trials(points, fit, count, options.seed)
    results, rows, doubtful = {}, [], []
    for each in derived:
        if not (each.in_trials and (linear := each.quantity.u)):
            continue
        with np.errstate(all="ignore"):
            values = each.in_trials(trials)
        values = values[np.abs(values) < 1e100]
        if len(values) < 2:
            continue
        u = float(values.std(ddof=1))
        interval = np.quantile(values, [(1 - COVERAGE) / 2, (1 + COVERAGE) / 2]).tolist()
        outcome = {"value": float(values.mean()), "u": u, "unit": each.quantity.unit}
        results[each.key] = {**outcome, "interval": interval, "linear_u": linear}
        if each.is_shown:
            sizes = (f"{size / each.unit.scale:.3g} {each.unit.symbol}" for size in (linear, u))
            rows.append([each.name, *sizes, f"{u / linear:.3f}"])
            # A standard deviation from N trials is itself uncertain by 1/√(2N).
            if abs(u / linear - 1) > _AGREEMENT + 3 / (2 * len(values)) ** 0.5:
                doubtful.append(each.name)
    note = f"{count} trials, seed {options.seed}; {trials.failed} did not converge."
    grid = Grid("Monte Carlo", ["", "u, linear", "u, trials", "ratio"], rows, [note])
    warnings = []
    if doubtful or trials.failed > count / 100:
        what = ", ".join(doubtful) or f"{trials.failed} trials, which did not converge"
        message = (
            f"Monte Carlo and the linear budget disagree ({what}). The fit is far from linear "
            "here: prefer the trials' interval, or an equation with fewer constants."
        )
        warnings.append(Notice("nonlinear", message))
    data = {"trials": count, "seed": options.seed, "failed": trials.failed, "results": results}
    return data, grid, warnings
