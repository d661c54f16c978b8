"""The liquid's composition in a closed cell: what was put in, less what is in the vapor."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from reduction.errors import InputError
from reduction.mixtures.barker import fit_barker
from reduction.mixtures.model import values_of
from reduction.mixtures.options import VleOptions
from reduction.mixtures.points import Charge, MixturePoint
from reduction.mixtures.system import Cell, System
from reduction.quantities.arrays import Array
from reduction.quantities.constants import GAS_CONSTANT
from reduction.quantities.uncertainty import Quantity
from reduction.statistics.regression import propagate_rows

# Both loops here stop early, within about 2e-8 of x. SciPy's fixed_point would stop elsewhere, and
# so move the residuals of a saved reduction by more than it may differ when it is recomputed.
_ROUNDS = 6  # each is a whole fit, and shrinks the error by about the vapor's share of the moles


def vapor_moles(
    cell: Sequence[float] | Array, p: Array, t: float, liquid_volume: Array, virial: Array | float
) -> Array:
    """`cell` holds the values of a `Cell`. The gas in the warm dead volume counts as ideal."""
    volume, dead_volume, dead_temperature = cell
    cold = (volume - liquid_volume) / (GAS_CONSTANT * t + virial * p)
    return np.asarray(p * (cold + dead_volume / (GAS_CONSTANT * dead_temperature)))


def balanced(
    points: Sequence[MixturePoint],
    cell: Cell,
    system: System,
    temperature: Quantity,
    options: VleOptions,
) -> list[MixturePoint]:
    """The points come with each component's moles as `x`, and leave with the liquid's fractions.

    The vapor's composition comes from the fit, so the two are iterated. Until there is a fit, the
    vapor is taken to have the composition of the whole.
    """
    whole = [p for p in points if p.is_complete]
    amounts = values_of([point.x for point in whole]).reshape(-1, len(system.components))
    unweighted = replace(options, weights="none")  # quicker, and as good for so small a term
    liquids: list[MixturePoint] = []
    y = amounts / amounts.sum(axis=1, keepdims=True)
    for _ in range(_ROUNDS if whole else 0):
        liquids = _liquids(whole, y, cell, system, temperature.value)
        previous = y
        with suppress(InputError):
            state = fit_barker(liquids, system, temperature, unweighted).mixture.state()
            y = state.vapor(np.nan_to_num(values_of([p.x for p in liquids]), nan=1 / len(y.T)))
        if np.abs(y - previous).max() < 1e-5:
            break
    found = {point.row: point for point in liquids}
    unknown = [Quantity(math.nan, "1")] * len(system.components)
    return [found.get(point.row) or replace(point, x=unknown) for point in points]


def _liquids(
    points: Sequence[MixturePoint], y: Array, cell: Cell, system: System, t: float
) -> list[MixturePoint]:
    volumes = np.array([c.liquid_volume(t).value for c in system.components])
    virial = y @ [c.second_virial(t).value for c in system.components]

    def liquid_moles(stated: Array, rows: Array) -> Array:
        p, amounts = rows[:, 0], rows[:, 1:]
        liquid = amounts
        for _ in range(4):
            liquid = amounts - y * vapor_moles(stated, p, t, liquid @ volumes, virial)[:, None]
        return np.asarray(liquid)

    def fractions(stated: Array, rows: Array) -> Array:
        liquid = liquid_moles(stated, rows)
        return np.asarray(liquid / liquid.sum(axis=1, keepdims=True))

    rows = [[point.pressure, *point.x] for point in points]
    moles = liquid_moles(values_of([cell])[0], values_of(rows))
    found = []
    for point, x, liquid in zip(
        points, propagate_rows(fractions, cell, rows, "1"), moles, strict=True
    ):
        in_vapor = 1 - liquid.sum() / sum(q.value for q in point.x)
        charge = Charge(point.x, float(in_vapor))
        problem = (
            "no_liquid"
            if liquid.min() < 0
            else "overfilled"
            if liquid @ volumes > cell.volume.value
            else ""
        )
        if problem:
            unknown = [Quantity(math.nan, "1")] * len(x)
            found.append(
                replace(point, x=unknown, used=False, flags=(*point.flags, problem), charge=charge)
            )
        else:
            found.append(replace(point, x=x, charge=charge))
    return found
