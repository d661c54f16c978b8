"""A true vapor-pressure curve."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from simulators.world import ATMOSPHERE, GAS_CONSTANT

STANDARD = 298.15  # K
TROUTON = 88.0  # J/(mol K): the usual entropy of boiling
HOTTEST = 1e4  # K


@dataclass(frozen=True)
class Curve:
    """Beyond the range of its equation, ln p goes on straight in 1/T."""

    source: str
    equation: Callable[[float], float]  # ln(p/Pa) at a temperature in K
    low: float = 1.0
    high: float = HOTTEST

    def pressure(self, kelvin: float) -> float:
        return math.exp(self._logarithm(max(kelvin, 1.0)))

    def temperature(self, pascals: float) -> float:
        """By Newton's method in 1/T."""
        target, kelvin = math.log(max(pascals, 1e-12)), self._within(STANDARD)
        for _ in range(50):
            step = (target - self._logarithm(kelvin)) * GAS_CONSTANT / self.enthalpy(kelvin)
            kelvin = 1 / max(1 / kelvin - step, 0.5 / kelvin, 1 / HOTTEST)
            if abs(step * kelvin) < 1e-13:
                break
        return kelvin

    def enthalpy(self, kelvin: float) -> float:
        """J/mol, for an ideal vapor: R T² dln(p)/dT."""
        middle = self._within(kelvin)
        below, above = self._within(middle - 0.01), self._within(middle + 0.01)
        rise = self.equation(above) - self.equation(below)
        return GAS_CONSTANT * rise / (1 / below - 1 / above)

    def _within(self, kelvin: float) -> float:
        return min(max(kelvin, self.low), self.high)

    def _logarithm(self, kelvin: float) -> float:
        if (edge := self._within(kelvin)) == kelvin:
            return self.equation(kelvin)
        return self.equation(edge) + self.enthalpy(edge) / GAS_CONSTANT * (1 / edge - 1 / kelvin)


def through(
    source: str, kelvin: float, pascals: float, enthalpy: float, delta_cp: float = 0.0
) -> Curve:
    """The curve with that enthalpy at one point, and a constant ΔCp."""

    def equation(t: float) -> float:
        bend = delta_cp * (kelvin / t - 1 + math.log(t / kelvin))
        return math.log(pascals) + (enthalpy * (1 / kelvin - 1 / t) + bend) / GAS_CONSTANT

    return Curve(source, equation, high=1.5 * kelvin if delta_cp else HOTTEST)


def boiling_at(kelvin: float, source: str) -> Curve:
    rule = f"{source}, with a constant ΔH by Trouton's rule ({TROUTON:g} J/(mol K))"
    return through(rule, kelvin, ATMOSPHERE, TROUTON * kelvin)
