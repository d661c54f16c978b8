"""What the fitted liquid implies: azeotropes, and splitting into two liquids."""

from contextlib import suppress
from itertools import combinations, pairwise
from typing import NamedTuple

import numpy as np
from scipy.optimize import root

from reduction.errors import InputError
from reduction.mixtures.model import Mixture, State, binary_line, exact, triangle
from reduction.quantities.arrays import Array
from reduction.quantities.uncertainty import Quantity
from reduction.statistics.regression import propagate_rows


class Azeotrope(NamedTuple):
    x: list[Quantity]
    pressure: Quantity


def is_unstable(state: State, x: Array) -> Array:
    """Where the Gibbs energy of mixing is not convex. Every fraction must be above zero."""
    steps = np.eye(x.shape[1])[:-1] - np.eye(x.shape[1])[-1]
    excess = [state.log_activity(x + 1e-6 * s) - state.log_activity(x - 1e-6 * s) for s in steps]
    slopes = np.stack(excess, axis=1) / 2e-6 + steps / x[:, None, :]
    return np.asarray(np.linalg.eigvalsh(slopes @ steps.T)[:, 0] < 0)


def unstable_range(state: State) -> tuple[float, float] | None:
    """The least and the greatest x1 of an unstable liquid, if there is one."""
    size = len(state.vapor_pressures)
    x = binary_line(1001) if size == 2 else triangle(81)
    x = (x + 1e-4) / (1 + size * 1e-4)
    unstable = x[is_unstable(state, x).astype(bool), 0]
    return (float(unstable.min()), float(unstable.max())) if len(unstable) else None


def azeotropes(mixture: Mixture) -> list[Azeotrope]:
    """Those of every pair, and of all three, where the liquid is stable."""
    state = mixture.state()
    found: list[tuple[Array, tuple[int, ...]]] = []
    for pair in combinations(range(mixture.size), 2):
        line = np.zeros((401, mixture.size))
        line[:, pair] = binary_line(401)
        sides = np.sign(_separation(state, line, pair)[:, 0])
        crossings = [n for n, (a, b) in enumerate(pairwise(sides)) if a * b < 0 or (a and not b)]
        found += [(x, pair) for n in crossings if (x := _solve(state, line[n], pair)) is not None]
    if mixture.size == 3:
        grid = triangle(41)
        grid = grid[grid.min(axis=1) > 0]
        nearest = np.argsort(np.abs(_separation(state, grid, (0, 1, 2))).sum(axis=1))[:20]
        for x in (_solve(state, start, (0, 1, 2)) for start in grid[nearest]):
            if x is not None and not any(np.allclose(x, other, atol=1e-5) for other, _ in found):
                found.append((x, (0, 1, 2)))
    stable = [each for each in found if not is_unstable(state, each[0][None] + 1e-9)[0]]
    return [_with_errors(mixture, x, members) for x, members in stable]


def _separation(state: State, x: Array, members: tuple[int, ...]) -> Array:
    """ln of the relative volatilities, which vanish at an azeotrope."""
    logs = np.log(state.bubble(x)[1][:, members])
    return np.asarray(logs[:, :-1] - logs[:, -1:])


def _offset(state: State, x: Array, members: tuple[int, ...]) -> Array:
    """From x to an azeotrope that is close by, to first order."""
    axes = np.eye(len(x))[list(members)]
    moves = axes[:-1] - axes[-1]
    near = _separation(state, np.vstack([x, x + 1e-6 * moves]), members)
    return np.asarray(-np.linalg.solve((near[1:] - near[0]).T / 1e-6, near[0]) @ moves)


def _solve(state: State, start: Array, members: tuple[int, ...]) -> Array | None:
    def liquid(free: Array) -> Array:
        x = np.zeros(len(start))
        x[list(members)] = [*free, 1 - free.sum()]
        return x

    def separation(free: Array) -> Array:
        return np.asarray(_separation(state, liquid(free)[None], members)[0])

    # The search may stray outside the triangle, where there need be no bubble point.
    with np.errstate(all="ignore"), suppress(np.linalg.LinAlgError, InputError):
        x = liquid(root(separation, start[list(members[:-1])], tol=1e-12).x)
        if x[list(members)].min() > 0 and np.abs(_offset(state, x, members)).max() < 1e-9:
            return x
    return None


def _with_errors(mixture: Mixture, x: Array, members: tuple[int, ...]) -> Azeotrope:
    def moved(values: Array, _: Array) -> Array:
        return x + _offset(mixture.state(values), x, members)

    [fractions] = propagate_rows(moved, mixture.inputs, exact(x[None]), "1")
    return Azeotrope(fractions, mixture.evaluate(State.pressure, [fractions], "Pa")[0][0])
