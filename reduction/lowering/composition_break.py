"""Method 1: at one temperature, Δp rises with the solute's share until the liquid is saturated."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from reduction.errors import InputError
from reduction.lowering.branches import Split, beats, best_split, fit_branches
from reduction.lowering.points import LoweringOptions, LoweringPoint, Solubility
from reduction.mixtures.isotherm import mean_temperature
from reduction.result import Notice, Series
from reduction.uncertainty import Quantity

_FEWEST = 4
MOST_TERMS = 4


def by_break(points: Sequence[LoweringPoint], options: LoweringOptions) -> Solubility:
    """The rising curve is a polynomial through the origin, and the plateau is level."""
    points = sorted(points, key=lambda point: point.fraction)
    found = Solubility(mean_temperature([point.temperature for point in points]))
    where = f"at {found.temperature.value:.5g} K"
    known = [point.fraction for point in points if point.x]
    if len(points) < _FEWEST or len(set(known) - {0}) < 2:
        raise InputError(f"{where}, a break takes {_FEWEST} points, on both of its sides")
    is_relative = all(point.solvent_pressure for point in points)
    y = [point.relative if is_relative else point.lowering for point in points]
    x = [point.x or Quantity(1.0, "1") for point in points]
    at, values = (np.array([q.value for q in column]) for column in (x, y))
    split = best_split(_splits(points, options.terms), at, values)
    is_marked = all(point.saturated is not None for point in points)
    level = Split([True] * len(points), (), (0,))
    if split and not beats(split, level, at, values):
        message = (
            f"Δp does not rise {where}, so every mixture is saturated. Add more dilute ones, or "
            "use Raoult's law."
        )
        saturated = dict.fromkeys((point.row for point in points), True)
        least = min(fraction for fraction in known if fraction)
        return replace(
            found, upper_bound=least, saturated=saturated, warnings=[Notice("no_break", message)]
        )
    rising = Split([False] * len(points), _powers(len(set(known) - {0}), options.terms), ())
    if not split or not (is_marked or len(known) < len(points) or beats(split, rising, at, values)):
        message = f"Δp shows no plateau {where}; that takes two saturated points. Add more solute."
        # The last point alone may be past the break.
        return replace(found, lower_bound=known[-2], warnings=[Notice("no_break", message)])
    return _at_the_break(found, points, split, x, y, is_relative, options)


def _powers(count: int, terms: int | None) -> range:
    return range(1, 1 + (terms or (3 if count >= 5 else 2 if count >= 3 else 1)))


def _splits(points: Sequence[LoweringPoint], terms: int | None) -> Iterator[Split]:
    for count in range(2, len(points)):
        sides = [n >= count for n in range(len(points))]
        agrees = all(p.saturated in (None, side) for p, side in zip(points, sides, strict=True))
        has_plateau = count < len(points) - 1 or points[-1].saturated
        distinct = len({point.fraction for point in points[:count]} - {0})
        if agrees and has_plateau and points[count - 1].x and distinct >= (terms or 1):
            yield Split(sides, _powers(distinct, terms), (0,))


def _at_the_break(
    found: Solubility,
    points: Sequence[LoweringPoint],
    split: Split,
    x: Sequence[Quantity],
    y: Sequence[Quantity],
    is_relative: bool,
    options: LoweringOptions,
) -> Solubility:
    where = f"at {found.temperature.value:.5g} K"
    branches = fit_branches(split, x, y, options.weights)
    first = list(split.is_saturated).index(True)
    below, above = x[first - 1].value, x[first].value
    meeting = branches.meeting(below)
    if not meeting or not 0 < meeting[0].value < 1 or meeting[1] <= 0:
        raise InputError(f"{where}, the rising curve does not reach the plateau; try other --terms")
    solubility, warnings = meeting[0], []
    slack = 3 * (solubility.u or 0.0)
    if not below - slack <= solubility.value <= above + slack:
        message = (
            f"The curves meet outside the gap between their points {where}. A mixture may be "
            "supersaturated or not at equilibrium, or the rising curve needs other --terms."
        )
        warnings.append(Notice("break_misplaced", message))
    scales = [
        p.solvent_pressure.value if is_relative and p.solvent_pressure else 1.0 for p in points
    ]
    residuals = {
        point.row: scale * (value.value - float(branches.curve(side)(place.value)))
        for point, scale, place, value, side in zip(
            points, scales, x, y, split.is_saturated, strict=True
        )
    }
    grid = np.linspace(0, solubility.value, 40)
    curve = (branches.curve(False)(grid) * np.mean(scales) / options.pressure_unit.scale).tolist()
    end = max(point.fraction for point in points if point.x)
    rms = np.sqrt(np.mean(np.square(list(residuals.values())))) / options.pressure_unit.scale
    what = "Δp/p°" if is_relative else "Δp"
    title = f"Least squares in {what} {where}: {len(split.unsaturated_powers)} terms, and a plateau"
    return replace(
        found,
        mole_fraction=solubility,
        saturated={p.row: side for p, side in zip(points, split.is_saturated, strict=True)},
        residuals=residuals,
        curves=[
            Series(
                f"fit {where}", "line", [*grid.tolist(), max(end, grid[-1])], [*curve, curve[-1]]
            )
        ],
        sections=[branches.fit.facts(title, f"{rms:.2g} {options.pressure_unit.symbol}")],
        warnings=warnings,
    )
