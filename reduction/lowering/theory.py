"""Ideal and regular solutions of a solid, as in Seaver, NASA TN D-2286 (1964), equations 1 to 5."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from reduction.quantities.constants import GAS_CONSTANT


class Transition(NamedTuple):
    """Melting, or a change between two solids. The changes are those on warming, per mole."""

    temperature: float
    enthalpy: float
    delta_cp: float = 0.0


def ideal_solubility(temperature: float, transitions: Sequence[Transition]) -> float:
    """Equation 1. Only the transitions above the temperature count."""
    t, total = temperature, 0.0
    for at, enthalpy, delta_cp in transitions:
        if at > t:
            total += enthalpy * (1 / t - 1 / at) - delta_cp * ((at - t) / t - math.log(at / t))
    return math.exp(min(-total / GAS_CONSTANT, 700))


def solubility_parameter(temperature: float, enthalpy: float, volume: float) -> float:
    """Equation 4, in Pa^½, from the enthalpy of vaporization and the liquid's molar volume."""
    return math.sqrt((enthalpy - GAS_CONSTANT * temperature) / volume)


def regular_solubilities(
    temperature: float, ideal: float, solvent_volume: float, solute_volume: float, difference: float
) -> list[float]:
    """Every root of equation 3, the stable one first. `difference` is δ1 − δ2 in Pa^½."""
    strength = difference**2 / (GAS_CONSTANT * temperature)

    def solvent_share(x: float) -> float:
        return (1 - x) * solvent_volume / ((1 - x) * solvent_volume + x * solute_volume)

    def excess(log_x: float) -> float:
        return (
            log_x + solute_volume * strength * solvent_share(math.exp(log_x)) ** 2 - math.log(ideal)
        )

    def solvent_activity(x: float) -> float:
        return (
            math.log(max(1 - x, 1e-300)) + solvent_volume * strength * (1 - solvent_share(x)) ** 2
        )

    if ideal >= 1:
        return [1.0]
    # ln γ is largest at infinite dilution, so no root lies below this.
    lowest = math.log(ideal) - solute_volume * strength - 1
    grid = np.unique([*np.linspace(lowest, 0, 400), *np.log(np.linspace(5e-4, 1, 2000))])
    is_above = [excess(point) > 0 for point in grid]
    roots = [
        math.exp(brentq(excess, grid[n], grid[n + 1], xtol=1e-16))
        for n in range(len(grid) - 1)
        if is_above[n] != is_above[n + 1]
    ]
    # All are in equilibrium with the solid, so the least activity of the solvent decides.
    return sorted(roots, key=solvent_activity)
