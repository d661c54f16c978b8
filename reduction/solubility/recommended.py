"""Smoothed solubilities in every measure, and the temperatures at which to give them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from reduction.quantities.constants import ICE_POINT, REFERENCE_TEMPERATURE
from reduction.quantities.uncertainty import Quantity, linear
from reduction.quantities.units import unit
from reduction.solubility.fit import SolubilityFit
from reduction.solubility.measures import SI_UNITS, UNKNOWN, Masses, Measure, expressed, is_known
from reduction.solubility.points import SolubilityPoint
from reduction.solubility.smoothing import SAME_TEMPERATURE, Smoothing, smooth

_MOLAR = unit("mol/L", "molarity").scale
_STEPS = (1, 5, 10, 25, 50, 100, 500, 5000)  # K
_MOST_STEPS = 20


@dataclass(frozen=True)
class Curves:
    fit: SolubilityFit
    masses: Masses
    molarity: Smoothing | None

    def at(self, t: float) -> dict[Measure, Quantity]:
        # One constant is a mean, which says nothing of other temperatures.
        is_mean = len(self.fit.smoothing.constants) == 1
        x = UNKNOWN if is_mean and not self.fit.smoothing.covers(t) else self.fit.solubility(t)
        found = {measure: expressed(measure, x, self.masses) for measure in SI_UNITS}
        if self.molarity and self.molarity.covers(t):
            y = self.molarity.at(t)
            c = _MOLAR * math.exp(min(y.value, 700))
            found["molarity"] = linear(c, SI_UNITS["molarity"], [(c, y)])
        return found

    def principal(self, asked: Sequence[float]) -> tuple[float, Quantity] | None:
        """T and x: at the first temperature asked for, or else nearest to 298.15 K."""
        smoothing = self.fit.smoothing
        low, high = smoothing.range
        nearest = min(max(REFERENCE_TEMPERATURE, low), high)
        usual = REFERENCE_TEMPERATURE if smoothing.covers(REFERENCE_TEMPERATURE) else nearest
        found = ((t, self.at(t)["mole_fraction"]) for t in (*asked, usual, low))
        return next(((t, x) for t, x in found if is_known(x)), None)


def smooth_molarity(points: Sequence[SolubilityPoint], weights: str) -> Smoothing | None:
    """The density is known only where it was measured, so molarity gets a curve of its own."""
    own = [p for p in points if is_known(p.measures["molarity"])]
    molarities = (point.measures["molarity"] for point in own)
    ys = [linear(math.log(c.value / _MOLAR), "1", [(1 / c.value, c)]) for c in molarities]
    weights = weights if all(y.u for y in ys) else "none"
    return smooth([point.temperature for point in own], ys, 3, weights) if own else None


def round_temperatures(low: float, high: float) -> list[float]:
    """Round in °C, as solubilities are measured."""
    step = next((step for step in _STEPS if (high - low) / step < _MOST_STEPS + 0.1), _STEPS[-1])
    first = math.ceil((low - SAME_TEMPERATURE - ICE_POINT) / step)
    last = math.floor((high + SAME_TEMPERATURE - ICE_POINT) / step)
    temperatures = (round(ICE_POINT + n * step, 2) for n in range(first, last + 1))
    return [t for t in temperatures if t > 0] or [low]
