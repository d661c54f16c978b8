"""Method 1: at one temperature, Δp rises with the solute's share until the liquid is saturated."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from reduction.errors import InputError
from reduction.lowering.branches import Split, beats, best_split, fit_branches, noise_bound
from reduction.lowering.points import LoweringOptions, LoweringPoint
from reduction.lowering.solubility import Break, Curve, NoBreak, Solubility
from reduction.quantities.arrays import Array
from reduction.quantities.uncertainty import Quantity
from reduction.statistics.isotherms import mean_temperature
from reduction.statistics.regression import least_squares

_FEWEST = 4
MOST_TERMS = 4
_FLATTEST = 0.3  # the rising curve's least slope over its mean slope; our own limit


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
    splits = _splits(points, options.terms)
    splits = {n: each for n, each in splits.items() if not _levels_off(each, at, values)} or splits
    if not (split := best_split(splits.values(), at, values)):
        raise InputError(f"{where}, the rows marked saturated are not the richest ones")
    count = list(split.is_saturated).count(False)
    # A curve with a term for each of its points can take in one that lies on the plateau.
    while (
        count - 1 in splits
        and _distinct(points[:count]) <= len(split.unsaturated_powers)
        and not beats(split, splits[count - 1], at, values)
    ):
        count -= 1
        split = splits[count]
    is_seen = any(point.saturated for point in points)
    if _distinct(points[:count]) < 2:
        # If scatter could hide a rise, the plateau is no proof of saturation.
        is_level = (
            noise_bound(split, at, values) < values[count] * (at[-1] / at[count] - 1) * _FLATTEST
        )
        below = max((point.fraction for point in points[:count]), default=0.0)
        if is_level:
            found = replace(found, lower_bound=below or None, upper_bound=float(at[count]))
        return replace(found, obstacle=NoBreak("unsaturated"))
    if count == len(points) or not (is_seen or _has_plateau(splits, count, at, values)):
        # Only a mixture that richer ones clearly exceed is known to be unsaturated.
        margin = noise_bound(split, at, values)
        rising = [
            at[n] for n in range(len(at) - 1) if np.median(values[n + 1 :]) > values[n] + margin
        ]
        lower = float(max(rising, default=0.0)) or None
        return replace(found, lower_bound=lower, obstacle=NoBreak("saturated"))
    return _at_the_break(found, points, split, x, y, is_relative, options)


def _levels_off(split: Split, at: Array, values: Array) -> bool:
    """Whether its rising curve bends over, and so passes itself off as the plateau."""
    count, powers = list(split.is_saturated).count(False), np.array(split.unsaturated_powers)
    if len(powers) < 2:
        return False
    constants = least_squares(at[:count, None] ** powers, values[:count], np.ones(count))
    grid = np.linspace(0, at[count - 1], 20)
    curve = grid[:, None] ** powers @ constants
    return bool(np.diff(curve).min() < _FLATTEST * np.diff(curve).mean())


def _has_plateau(splits: Mapping[int, Split], count: int, at: Array, values: Array) -> bool:
    rising = splits.get(len(at))
    return count <= len(at) - 2 and (not rising or beats(splits[count], rising, at, values))


def _distinct(points: Sequence[LoweringPoint]) -> int:
    return len({point.fraction for point in points} - {0})


def _splits(points: Sequence[LoweringPoint], terms: int | None) -> dict[int, Split]:
    """By the number of unsaturated points. Those that give only a bound compete too."""
    splits = {}
    for count in range(sum(point.fraction == 0 for point in points), len(points) + 1):
        sides = [n >= count for n in range(len(points))]
        if all(p.saturated in (None, side) for p, side in zip(points, sides, strict=True)):
            distinct = _distinct(points[:count])
            powers = range(1, 1 + min(terms or (3 if distinct >= 5 else 2), distinct))
            splits[count] = Split(sides, powers, (0,) if any(sides) else ())
    return splits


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
    solubility = meeting[0]
    slack = 3 * (solubility.u or 0.0)
    is_misplaced = not below - slack <= solubility.value <= above + slack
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
    rising = (branches.curve(False)(grid) * np.mean(scales)).tolist()
    end = max(point.fraction for point in points if point.x)
    curve = Curve([*grid.tolist(), max(end, grid[-1])], [*rising, rising[-1]])
    return replace(
        found,
        mole_fraction=solubility,
        saturated={p.row: side for p, side in zip(points, split.is_saturated, strict=True)},
        residuals=residuals,
        basis=Break(branches.fit, len(split.unsaturated_powers), is_relative, is_misplaced, curve),
    )
