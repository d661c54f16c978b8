"""Plain-float helpers for the corrections, which run on every reading and so avoid SciPy."""

import math
from collections.abc import Callable, Sequence

from reduction.errors import InputError


def polynomial(coefficients: Sequence[float], x: float) -> float:
    """Σ coefficients[i] xⁱ."""
    total = 0.0
    for coefficient in reversed(coefficients):
        total = total * x + coefficient
    return total


def secant_root(function: Callable[[float], float], guess: float, step: float) -> float:
    """The zero near `guess`, to a billionth of the first `step`. ArithmeticError if none."""
    x, y, tolerance = guess, function(guess), 1e-9 * abs(step)
    for _ in range(50):
        x += step
        previous, y = y, function(x)
        if y == previous == 0:
            return x
        step *= y / (previous - y)
        if abs(step) < tolerance:
            return x + step
    raise ArithmeticError("the secant iteration did not converge")


def require_finite(name: str, value: float) -> None:
    if not math.isfinite(value):
        raise InputError(f"The {name} is {value}; give a finite number.")


def require_positive(name: str, value: float, unit: str) -> None:
    if not 0 < value < math.inf:
        raise InputError(f"The {name} is {value:g} {unit}; give a finite number above zero.")


def require_within(name: str, value: float, low: float, high: float, unit: str) -> None:
    if not low <= value <= high:
        raise InputError(
            f"The {name} is {value:.8g} {unit}, outside {low:.8g} to {high:.8g} {unit}. "
            "Check the value and its unit."
        )
