"""The vapor and the excess Gibbs energy that a fitted mixture has at given liquids."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from reduction.errors import InputError
from reduction.mixtures.barker import difference
from reduction.mixtures.model import Mixture, State, exact, values_of
from reduction.mixtures.points import MixturePoint
from reduction.quantities.arrays import Array
from reduction.quantities.constants import GAS_CONSTANT
from reduction.quantities.uncertainty import Quantity
from reduction.statistics.regression import own_part


class Equilibrium(NamedTuple):
    x: Sequence[Quantity]
    pressure: Quantity
    y: list[Quantity]
    activity_coefficients: list[Quantity]
    excess_gibbs: Quantity

    def residual(self, point: MixturePoint) -> Quantity:
        return own_part(difference(point.pressure, self.pressure))


def equilibria(mixture: Mixture, x: Sequence[Sequence[Quantity]]) -> list[Equilibrium]:
    columns = zip(
        x,
        mixture.evaluate(State.pressure, x, "Pa"),
        mixture.evaluate(State.vapor, x, "1"),
        mixture.evaluate(lambda state, at: np.exp(state.log_activity(at)), x, "1"),
        mixture.evaluate(State.excess_gibbs, x, "J/mol"),
        strict=True,
    )
    return [Equilibrium(liquid, p, y, gammas, g) for liquid, [p], y, gammas, [g] in columns]


def equilibria_at(mixture: Mixture, liquids: Sequence[Sequence[float]]) -> list[Equilibrium]:
    """The last fraction of a liquid may be left out."""
    size = mixture.size
    asked = [[*x, 1 - sum(x)] if len(x) == size - 1 else list(x) for x in liquids]
    if any(len(x) != size or min(x) < -1e-12 or abs(sum(x) - 1) > 1e-6 for x in asked):
        example = ",".join(["0.3"] * (size - 1))
        raise InputError(f"--at: give mole fractions that add up to 1 at most, such as {example}")
    return equilibria(mixture, exact(np.maximum(asked, 0))) if asked else []


def excess_gibbs(mixture: Mixture, x: Sequence[Sequence[float]] | Array) -> list[Quantity]:
    return [q for [q] in mixture.evaluate(State.excess_gibbs, exact(x), "J/mol")]


def implied_excess_gibbs(state: State, point: MixturePoint) -> float:
    """G^E with all activity coefficients scaled to give this point's own pressure."""
    at = values_of([point.x])
    scaling = np.log(point.pressure.value / state.pressure(at))
    return float((state.excess_gibbs(at) + GAS_CONSTANT * state.temperature * scaling)[0])
