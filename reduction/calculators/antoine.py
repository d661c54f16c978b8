"""Antoine constants from one convention to another."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from reduction.errors import InputError
from reduction.quantities.constants import STANDARD_ATMOSPHERE
from reduction.quantities.uncertainty import Quantity, linear
from reduction.quantities.units import Unit, unit

Constants = tuple[Quantity, Quantity, Quantity]
_USUAL_C = (-250.0, 25.0)  # K; a wrong sign or temperature unit mostly lands outside


@dataclass(frozen=True)
class Convention:
    """log(p/pressure) = A ± B/(T/temperature ± C), with the signs as the equation has them."""

    base: Literal["10", "e"]
    pressure: Unit
    temperature: Unit
    b_sign: Literal["minus", "plus"] = "minus"
    c_sign: Literal["plus", "minus"] = "plus"

    @property
    def form(self) -> str:
        b, c = ("+" if sign == "plus" else "−" for sign in (self.b_sign, self.c_sign))
        log = "log10" if self.base == "10" else "ln"
        return f"{log}(p/{self.pressure.symbol}) = A {b} B/(T/{self.temperature.symbol} {c} C)"

    @property
    def to_si(self) -> list[tuple[float, float]]:
        """The factor and the addend that take each constant to log10(p/Pa) = A − B/(T/K + C)."""
        log, degree = 1.0 if self.base == "10" else math.log10(math.e), self.temperature.scale
        return [
            (log, math.log10(self.pressure.scale)),
            (log * degree * (1 if self.b_sign == "minus" else -1), 0.0),
            (degree * (1 if self.c_sign == "plus" else -1), -self.temperature.offset),
        ]


SI = Convention("10", unit("Pa", "pressure"), unit("K", "temperature"))


@dataclass(frozen=True)
class Conversion:
    si: dict[str, Quantity]
    converted: dict[str, Quantity]
    checks: list[tuple[float, float]]
    """T and p."""
    extrapolated: list[float]
    """The temperatures asked for that are outside the constants' range."""

    @property
    def has_usual_c(self) -> bool:
        return _USUAL_C[0] <= self.si["C"].value <= _USUAL_C[1]


def conversion(
    constants: Constants,
    source: Convention,
    target: Convention,
    at: Sequence[float],
    valid: tuple[float, float] | None,
) -> Conversion:
    si, converted = (_convert(constants, source, each) for each in (SI, target))
    a, b, c = (each.value for each in si.values())
    if b <= 0:
        raise InputError(
            f"With B = {constants[1].value:g} in {source.form}, the pressure would not rise with "
            "temperature. Check the sign of B, and the sign before it in the equation."
        )
    if valid and valid[0] >= valid[1]:
        raise InputError("The range is empty. Its lowest temperature must be below its highest.")
    checks = [(t, _pressure(a, b, c, t)) for t in at or valid or [_near_boiling(a, b, c)]]
    outside = [t for t in at if valid and not valid[0] <= t <= valid[1]]
    return Conversion(si, converted, checks, outside)


def _convert(constants: Constants, source: Convention, target: Convention) -> dict[str, Quantity]:
    steps = zip("ABC", ("1", "K", "K"), constants, source.to_si, target.to_si, strict=True)
    return {
        name: linear((q.value * up + (added - taken)) / down + 0.0, symbol, [(up / down, q)])
        for name, symbol, q, (up, added), (down, taken) in steps
    }


def _pressure(a: float, b: float, c: float, temperature: float) -> float:
    if temperature + c <= 0:
        raise InputError(
            f"This equation has no meaning at {temperature:g} K, nor anywhere up to {-c:g} K. "
            "Check the temperature, the sign of C and the equation's temperature unit."
        )
    exponent = a - b / (temperature + c)
    if not abs(exponent) < 300:
        raise InputError(
            f"The equation gives 10^{exponent:.0f} Pa at {temperature:g} K. "
            "Check the temperature, and that the constants are in the order A, B, C."
        )
    return math.pow(10, exponent)


def _near_boiling(a: float, b: float, c: float) -> float:
    """A whole number of kelvins near 1 atm, or as near as the curve comes."""
    return max(1.0, (b / max(a - math.log10(STANDARD_ATMOSPHERE), 1.0) - c) // 1 + 1)
