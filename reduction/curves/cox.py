"""The Cox equation, fitted with no starting values."""

import math
from collections.abc import Mapping, Sequence

import numpy as np
from scipy import optimize

from reduction.curves.model import NoFit, columns
from reduction.quantities.arrays import Array
from reduction.quantities.uncertainty import Quantity
from reduction.quantities.units import Unit, si_unit
from reduction.statistics.regression import least_squares

_LARGEST_A0 = 50.0  # our own limit; real substances are near 3


class Cox:
    """T0 is held and p0 is fitted, so that the reference point needs no outside knowledge."""

    name = "Cox"
    form = "ln(p/p0) = (1 − T0/T) exp(A0 + A1 T + A2 T²) with T in K"

    def __init__(self, reference_temperature: float | None = None) -> None:
        self.fitted: Mapping[str, str] = {"A0": "1", "A1": "1/K", "A2": "1/K²", "p0": "Pa"}
        self.fixed: Mapping[str, Quantity] = (
            {"T0": Quantity(reference_temperature, "K")} if reference_temperature else {}
        )

    def anchored(self, temperature: Array) -> "Cox":
        """With T0 in the middle of those temperatures, unless it was given."""
        middle = (temperature.min() + temperature.max()) / 2
        return self if self.fixed else Cox(float(f"{middle:.4g}"))

    def log_pressure(self, temperature: Array, constants: Array) -> Array:
        *_, p0, t0 = constants
        with np.errstate(all="ignore"):
            return np.asarray(np.log(p0) + (1 - t0 / temperature) * _growth(temperature, constants))

    def slope(self, temperature: Array, constants: Array) -> Array:
        t, (_, a1, a2, _, t0) = temperature, constants
        with np.errstate(all="ignore"):
            bracket = t0 / t**2 + (1 - t0 / t) * (a1 + 2 * a2 * t)
            return np.asarray(bracket * _growth(t, constants))

    def gradient(self, temperature: Array, constants: Array) -> Array:
        t, (*_, p0, t0) = temperature, constants
        growth = _growth(t, constants)
        rise = (1 - t0 / t) * growth
        return columns(rise, rise * t, rise * t**2, 1 / p0, -growth / t)

    def solve(self, temperature: Array, log_pressure: Array, weight: Array) -> Array:
        """From the Clausius-Clapeyron line, with T − T0 scaled by the range."""
        t0, span = self.fixed["T0"].value, np.ptp(temperature)
        x, distance = (temperature - t0) / span, 1 - t0 / temperature
        with np.errstate(all="ignore"):
            scaled = _scaled_fit(x, distance, log_pressure, weight)
        if scaled is not None:
            level, b0, b1, b2 = scaled / [1, 1, span, span**2]
            a0 = b0 - b1 * t0 + b2 * t0**2
            if abs(a0) < _LARGEST_A0 and abs(level) < 300:
                return np.array([a0, b1 - 2 * b2 * t0, b2, math.exp(level), t0])
        raise NoFit(
            "the points do not determine the four constants of the Cox equation",
            "check them, widen the range, or use a model with fewer constants, such as "
            "clausius-clapeyron",
        )

    def convention(self, temperature: Unit, pressure: Unit) -> tuple[str, Sequence[Unit]]:
        exponent = [Unit(symbol, "ratio", 1.0) for symbol in ("1", "K⁻¹", "K⁻²")]
        return self.form, [*exponent, pressure, si_unit("temperature")]


def _scaled_fit(x: Array, distance: Array, log_pressure: Array, weight: Array) -> Array | None:
    """ln p = c0 + distance × exp(c1 + c2 x + c3 x²). None if it has no minimum."""
    powers, root = columns(1.0, x, x**2), np.sqrt(weight / weight.max())

    def misfit(c: Array) -> Array:
        return np.asarray(root * (c[0] + distance * np.exp(powers @ c[1:]) - log_pressure))

    def jacobian(c: Array) -> Array:
        rise = distance * np.exp(powers @ c[1:])
        return np.asarray(root[:, None] * columns(1.0, rise, rise * x, rise * x**2))

    def step(c: Array) -> Array:
        slopes = jacobian(c)
        if not 1e-100 < np.abs(slopes[:, -1]).max() < 1e100:
            raise OverflowError("the constants run off to infinity")
        return least_squares(slopes, misfit(c), np.ones_like(x))

    level, height = least_squares(columns(1.0, distance), log_pressure, weight)
    if not height > 0:
        return None
    start = [level, math.log(height), 0.0, 0.0]
    near = optimize.least_squares(misfit, start, jacobian, method="lm", x_scale=1.0).x
    # A sum of squares is too flat at its minimum to give the last digits, which a saved result
    # needs. They come from where the Gauss-Newton step vanishes.
    try:
        found = optimize.root(step, near, jac=lambda _: np.eye(4), tol=1e-14).x
        return found if np.abs(jacobian(found) @ step(found)).max() < 1e-11 else None
    except OverflowError:
        return None


def _growth(t: Array, constants: Array) -> Array:
    a0, a1, a2, *_ = constants
    return np.asarray(np.exp(a0 + a1 * t + a2 * t**2))
