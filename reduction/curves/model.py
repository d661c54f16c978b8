"""What the fit needs to know of an equation."""

from collections.abc import Callable, Mapping, Sequence
from typing import Protocol

import numpy as np
from scipy.optimize import brentq

from reduction.errors import InputError
from reduction.quantities.arrays import Array
from reduction.quantities.uncertainty import Quantity
from reduction.quantities.units import Unit


class NoFit(InputError):
    """The points cannot carry the equation."""

    def __init__(self, cause: str, advice: str = "") -> None:
        super().__init__(f"{cause}; {advice}" if advice else cause)
        self.cause = cause


class Model(Protocol):
    """An equation for ln(p/Pa). `constants` are the fitted ones, then the fixed ones, in SI.

    Temperatures of shape (N, n) with constants of shape (k, N, 1) evaluate N curves at once.
    """

    name: str
    form: str
    fitted: Mapping[str, str]
    """The constants to find, with their SI units."""
    fixed: Mapping[str, Quantity]
    """The constants that are given. Their uncertainty is carried through the fit."""

    def log_pressure(self, temperature: Array, constants: Array) -> Array:
        """ln(p/Pa); −inf below the equation's domain, NaN above it."""

    def slope(self, temperature: Array, constants: Array) -> Array:
        """d ln p/dT, in 1/K."""

    def gradient(self, temperature: Array, constants: Array) -> Array:
        """d ln p/d constant, with the constants along a new last axis."""

    def solve(self, temperature: Array, log_pressure: Array, weight: Array) -> Array:
        """The constants of least squares, or a NoFit that says why there are none."""

    def convention(self, temperature: Unit, pressure: Unit) -> tuple[str, Sequence[Unit]]:
        """The form in those units, and for each constant its conversion from that form to SI."""


def columns(*terms: Array | float) -> Array:
    """The terms side by side, along a new last axis."""
    return np.stack(np.broadcast_arrays(*terms), axis=-1)


def root_between(function: Callable[[float], float], low: float, high: float) -> float:
    """To the last digit, since a saved result must recompute. The ends differ in sign."""
    return float(brentq(function, low, high, xtol=1e-18, maxiter=200, disp=False))
