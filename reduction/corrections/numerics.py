"""A polynomial and a root, in plain floats.

The recorder and `enter` convert every reading with these. SciPy's `newton` makes a conversion over
ten times slower, and takes 0.4 s to import.
"""

from collections.abc import Callable, Sequence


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
