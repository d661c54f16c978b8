"""From the resistance of a thermometer to its temperature."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from reduction.corrections.its90 import Deviation, Its90Thermometer
from reduction.corrections.thermometry import CallendarVanDusen, resistance_at_current
from reduction.errors import InputError
from reduction.quantities.uncertainty import Quantity, linear, propagate
from reduction.quantities.units import unit
from reduction.results.formatting import format_in, format_number, format_quantity
from reduction.results.result import Facts, Grid, Notice, Result


@dataclass(frozen=True)
class Certificate:
    temperature: Callable[[Quantity], Quantity]
    """K from Ω, with the certificate's own uncertainty."""
    facts: Sequence[tuple[str, str]]
    current: float | None = None
    """The A at which it holds, if it says."""


class Reading(NamedTuple):
    resistance: Quantity
    second: Quantity | None = None
    """At the second current."""


def cvd_certificate(r0: Quantity, coefficients: Mapping[str, Quantity]) -> Certificate:
    """Takes a, b and c, which default to those of IEC 60751, or alpha, delta and beta."""
    shown = {name: _in_full(each) for name, each in coefficients.items()}
    make: Callable[..., CallendarVanDusen]
    if coefficients.keys() == {"alpha", "delta", "beta"}:
        make = CallendarVanDusen.from_alpha
    elif coefficients.keys() <= set("abc"):
        make = CallendarVanDusen
        shown = {n: shown.get(n, f"{getattr(make, n):g}, assumed (IEC 60751)") for n in "abc"}
    else:
        raise InputError(
            f"Callendar-Van Dusen does not take the coefficients {', '.join(coefficients)}. "
            "Give any of a, b and c, or all of alpha, delta and beta."
        )

    def kelvin(ohms: float, at_ice: float, *values: float) -> float:
        return make(at_ice, **dict(zip(coefficients, values, strict=True))).temperature(ohms)

    return Certificate(
        lambda ohms: propagate(kelvin, ohms, r0, *coefficients.values(), unit="K"),
        [("Equation", "Callendar-Van Dusen"), ("R(0 °C)", _in_full(r0)), *shown.items()],
    )


def its90_certificate(
    triple_point_resistance: Quantity, subrange: str, coefficients: Mapping[str, Quantity]
) -> Certificate:
    def kelvin(ohms: float, at_water: float, *values: float) -> float:
        deviation = Deviation(subrange, dict(zip(coefficients, values, strict=True)))
        return Its90Thermometer(at_water, [deviation]).temperature(ohms)

    constants = (triple_point_resistance, *coefficients.values())
    return Certificate(
        lambda ohms: propagate(kelvin, ohms, *constants, unit="K"),
        [
            ("Equation", f"ITS-90, {subrange}"),
            ("R(273.16 K)", _in_full(triple_point_resistance)),
            *((name, _in_full(each)) for name, each in coefficients.items()),
        ],
    )


def convert_resistances(
    readings: Sequence[Reading],
    certificate: Certificate,
    current: Quantity | None = None,
    second_current: Quantity | None = None,
) -> Result:
    """With both currents, readings are reduced to the certificate's current, or else to zero."""
    degrees = [unit(symbol, "temperature") for symbol in ("K", "°C")]
    wanted = certificate.current or 0.0
    points, rows, found = [], [], []
    for row, (read, second) in enumerate(readings, 1):
        ohms, heating = read, None
        if second and current and second_current:
            ohms = propagate(
                resistance_at_current, read, current, second, second_current, wanted, unit="Ω"
            )
            heating = linear(ohms.value - read.value, "Ω", [(1.0, ohms), (-1.0, read)])
        found.append(kelvin := certificate.temperature(ohms))
        named = {"reading": read, "second_reading": second, "self_heating": heating}
        named |= {"resistance": ohms, "temperature": kelvin}
        points.append({"row": row} | {name: q and q.to_json() for name, q in named.items()})
        shown = [read, second, ohms] if second and heating else [read]
        rows.append([*map(_ohms, shown), *(format_in(kelvin, degree) for degree in degrees)])

    headings, note, warnings = ["R/Ω"], "not applied: read at one current", []
    if current and second_current:
        currents = (current.value, second_current.value, wanted)
        headings = [f"R({each * 1e3:g} mA)/Ω" for each in currents]
        why = "assumed to be " if certificate.current is None else ""
        note = f"reduced to {wanted * 1e3:g} mA, {why}the certificate's current"
        rise = second_current.value**2 - current.value**2
        if any(b and (b.value - a.value) * rise < 0 for a, b in readings):
            message = "A resistance is lower at the higher current. Are the two readings swapped?"
            warnings.append(Notice("self_heating", message))
    elif current and certificate.current is not None and abs(current.value - wanted) < 1e-9:
        note = f"none needed: read at the certificate's {wanted * 1e3:g} mA"
    elif certificate.current is not None:
        message = f"The certificate holds at {wanted * 1e3:g} mA. To reduce a reading to that "
        warnings.append(Notice("self_heating", message + "current, give one at a second current."))
    return Result(
        "Resistance to temperature",
        "t = " + ", ".join(format_quantity(each, degrees[1]) for each in found),
        {"points": points},
        Grid("Temperatures", [*headings, "T/K", "t/°C"], rows),
        [Facts("Thermometer", [*certificate.facts, ("Self-heating", note)])],
        warnings=warnings,
    )


def _ohms(resistance: Quantity) -> str:
    value, u = resistance.value, resistance.u
    return format_number(value, u) if u else f"{value:.10g}"


def _in_full(constant: Quantity) -> str:
    symbol = "" if constant.unit == "1" else f" {constant.unit}"
    return format_quantity(constant) if constant.u else f"{constant.value:.12g}{symbol}"
