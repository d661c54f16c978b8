"""Antoine constants from one convention to another."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

from reduction.errors import InputError
from reduction.quantities.constants import STANDARD_ATMOSPHERE
from reduction.quantities.uncertainty import Quantity, linear
from reduction.quantities.units import Unit, unit
from reduction.results.formatting import format_number
from reduction.results.result import Facts, Grid, Notice, Result

Constants = tuple[Quantity, Quantity, Quantity]
_USUAL_C = (-250.0, 25.0)  # K; a wrong sign or temperature unit mostly lands outside
_CORRELATED = (
    "A, B and C are strongly correlated, so their separate uncertainties say nothing of the "
    "pressure's. Keep all their digits."
)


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


_SI = Convention("10", unit("Pa", "pressure"), unit("K", "temperature"))


def convert_antoine(
    constants: Constants,
    source: Convention,
    target: Convention = _SI,
    at: Sequence[float] = (),
    valid: tuple[float, float] | None = None,
) -> Result:
    """`at` are the temperatures of the check values, and `valid` is the constants' range, in K."""
    si, converted = (_convert(constants, source, each) for each in (_SI, target))
    a, b, c = (each.value for each in si.values())
    if b <= 0:
        raise InputError(
            f"With B = {constants[1].value:g} in {source.form}, the pressure would not rise with "
            "temperature. Check the sign of B, and the sign before it in the equation."
        )
    if valid and valid[0] >= valid[1]:
        raise InputError("The range is empty. Its lowest temperature must be below its highest.")
    checks = [(t, _pressure(a, b, c, t)) for t in at or valid or [_near_boiling(a, b, c)]]
    degrees = dict.fromkeys((source.temperature, target.temperature))
    pressures = dict.fromkeys((source.pressure, target.pressure))
    given = dict(zip("ABC", constants, strict=True))
    return Result(
        "Antoine constants",
        ", ".join(f"{name} = {each.value:.10g}" for name, each in converted.items()),
        {
            "equation": {
                "form": _SI.form,
                "parameters": {name: each.to_json() for name, each in si.items()},
                "range": valid and list(valid),
            },
            "converted": {
                "form": target.form,
                "parameters": {name: {"value": q.value, "u": q.u} for name, q in converted.items()},
            },
            "at": [
                {"temperature": Quantity(t, "K").to_json(), "pressure": Quantity(p, "Pa").to_json()}
                for t, p in checks
            ],
        },
        Grid(
            "Check values",
            [*(f"T/{u.symbol}" for u in degrees), *(f"p/{u.symbol}" for u in pressures)],
            [
                [format_number(u.from_si(t)) for u in degrees]
                + [format_number(u.from_si(p)) for u in pressures]
                for t, p in checks
            ],
            [_CORRELATED] if any(each.u for each in constants) else [],
        ),
        [_facts("Converted", target, converted, valid), _facts("As given", source, given, valid)],
        warnings=list(_warnings(c, at, valid)),
    )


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


def _facts(
    title: str, how: Convention, constants: dict[str, Quantity], valid: tuple[float, float] | None
) -> Facts:
    ends = " to ".join(format_number(how.temperature.from_si(t)) for t in valid or ())
    return Facts(
        title,
        [
            ("Form", how.form),
            ("Base and units", f"{how.base}, {how.pressure.symbol}, {how.temperature.symbol}"),
            *(
                (name, f"{q.value:.10g}" + (f" (u = {q.u:.2g})" if q.u else ""))
                for name, q in constants.items()
            ),
            ("Range", f"{ends} {how.temperature.symbol}" if valid else "not given"),
        ],
    )


def _warnings(c: float, at: Sequence[float], valid: tuple[float, float] | None) -> Iterator[Notice]:
    if not _USUAL_C[0] <= c <= _USUAL_C[1]:
        yield Notice(
            "unusual_c",
            f"In the form B/(T/K + C), C comes to {c:g}, where most substances have −150 to 0. "
            "Check the sign of C and the temperature unit of the source.",
        )
    for t in at:
        if valid and not valid[0] <= t <= valid[1]:
            yield Notice("extrapolation", f"{t:g} K is outside the range of these constants.")
