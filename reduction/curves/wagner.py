"""Wagner's equation in its two usual forms, which are linear once Tc is known."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from reduction.curves.critical import Critical
from reduction.curves.model import NoFit, columns
from reduction.errors import InputError
from reduction.quantities.arrays import Array
from reduction.quantities.uncertainty import Quantity
from reduction.quantities.units import Unit, si_unit
from reduction.statistics.regression import least_squares

# Our own limits, far outside what real substances need. Past them the constants mean nothing.
_LARGEST_CONSTANT = 100.0
_CRITICAL_PRESSURES = (1e4, 1e9)  # Pa


class Wagner:
    """If pc is not given, its logarithm is fitted: that keeps the fit linear."""

    def __init__(self, third: float, fourth: float, critical: Critical) -> None:
        self.name = f"Wagner {third:g}-{fourth:g}"
        self.form = (
            f"ln(p/pc) = (Tc/T)(a τ + b τ^1.5 + c τ^{third:g} + d τ^{fourth:g}) "
            "with τ = 1 − T/Tc and T in K"
        )
        tc, pc, _ = critical
        if not tc:
            raise InputError(
                "the Wagner equation needs the critical temperature; give --critical-temperature "
                "(and --critical-pressure, if known), or a --compound for which it is known"
            )
        self._powers = (1.0, 1.5, third, fourth)
        names = [*"abcd"] if pc else [*"abcd", "ln(pc/Pa)"]
        self.fitted: Mapping[str, str] = dict.fromkeys(names, "1")
        self.fixed: Mapping[str, Quantity] = {"pc": pc, "Tc": tc} if pc else {"Tc": tc}

    def log_pressure(self, temperature: Array, constants: Array) -> Array:
        pc, tc = constants[4:]
        with np.errstate(all="ignore"):
            level = np.log(pc) if "pc" in self.fixed else pc
            return np.asarray(level + tc / temperature * self._series(temperature, constants)[0])

    def slope(self, temperature: Array, constants: Array) -> Array:
        with np.errstate(all="ignore"):
            series, derivative = self._series(temperature, constants)
            return np.asarray(-(constants[5] / temperature * series + derivative) / temperature)

    def gradient(self, temperature: Array, constants: Array) -> Array:
        pc, tc = constants[4:]
        by_pc = 1 / pc if "pc" in self.fixed else 1.0
        by_tc = -self.slope(temperature, constants) * temperature / tc  # p depends on T/Tc only
        with np.errstate(invalid="ignore"):
            return columns(*self._terms(temperature, tc), by_pc, by_tc)

    def solve(self, temperature: Array, log_pressure: Array, weight: Array) -> Array:
        tc, pc = self.fixed["Tc"].value, self.fixed.get("pc")
        if temperature.max() > tc:
            raise NoFit(
                f"a point at {temperature.max():g} K is above the critical temperature, {tc:g} K, "
                "where there is no vapor pressure",
                "check --critical-temperature or --compound",
            )
        terms = self._terms(temperature, tc)
        if pc:
            if np.unique(temperature[temperature < tc]).size < len(terms):
                raise NoFit(f"the {self.name} fit needs 4 distinct temperatures below Tc")
            found = least_squares(columns(*terms), log_pressure - math.log(pc.value), weight)
            plausible = True
        else:
            found = least_squares(columns(*terms, 1.0), log_pressure, weight)
            plausible = np.log(_CRITICAL_PRESSURES[0]) < found[4] < np.log(_CRITICAL_PRESSURES[1])
        if not (plausible and np.abs(found[:4]).max() < _LARGEST_CONSTANT):
            first = "check the critical constants" if pc else "give --critical-pressure"
            raise NoFit(
                f"the {self.name} fit gives constants that no substance has",
                f"{first}, measure "
                "over a wider range, or use a model with fewer constants, such as antoine",
            )
        return np.concatenate([found, [q.value for q in self.fixed.values()]])

    def convention(self, temperature: Unit, pressure: Unit) -> tuple[str, Sequence[Unit]]:
        one = si_unit("ratio")
        pc = si_unit("pressure") if "pc" in self.fixed else one
        return self.form, [one, one, one, one, pc, si_unit("temperature")]

    def _terms(self, t: Array, tc: Array | float) -> list[Array]:
        return [tc / t * (1 - t / tc) ** power for power in self._powers]

    def _series(self, t: Array, constants: Array) -> tuple[Array, Array]:
        """The sum in τ, and its derivative by τ."""
        tau = 1 - t / constants[5]
        pairs = list(zip(constants[:4], self._powers, strict=True))
        return (
            np.asarray(sum(c * tau**n for c, n in pairs)),
            np.asarray(sum(c * n * tau ** (n - 1) for c, n in pairs)),
        )
