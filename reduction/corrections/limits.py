"""Refusing an input that is outside the limits of a correction."""

import math

from reduction.errors import InputError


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
