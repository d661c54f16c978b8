"""A thermometer's certificate, and the temperatures that it gives, as a result."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from reduction.calculators.resistance import (
    Reading,
    Thermometer,
    at_current,
    cvd_thermometer,
    its90_thermometer,
    seem_swapped,
)
from reduction.corrections.thermometry import CallendarVanDusen
from reduction.quantities.uncertainty import Quantity
from reduction.quantities.units import unit
from reduction.results.formatting import format_in, format_number, format_quantity
from reduction.results.result import Facts, Grid, Notice, Result


@dataclass(frozen=True)
class Certificate:
    temperature: Thermometer
    facts: Sequence[tuple[str, str]]
    current: float | None = None
    """The A at which it holds, if it says."""


def cvd_certificate(r0: Quantity, coefficients: Mapping[str, Quantity]) -> Certificate:
    """Takes a, b and c, which default to those of IEC 60751, or alpha, delta and beta."""
    thermometer = cvd_thermometer(r0, coefficients)
    shown = {name: _in_full(each) for name, each in coefficients.items()}
    if "alpha" not in coefficients:
        usual = {n: f"{getattr(CallendarVanDusen, n):g}, assumed (IEC 60751)" for n in "abc"}
        shown = usual | shown
    return Certificate(
        thermometer,
        [("Equation", "Callendar-Van Dusen"), ("R(0 °C)", _in_full(r0)), *shown.items()],
    )


def its90_certificate(
    triple_point_resistance: Quantity, subrange: str, coefficients: Mapping[str, Quantity]
) -> Certificate:
    return Certificate(
        its90_thermometer(triple_point_resistance, subrange, coefficients),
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
            ohms, heating = at_current(read, current, second, second_current, wanted)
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
        if seem_swapped(readings, current, second_current):
            message = "A resistance is lower at the higher current. Are the two readings swapped?"
            warnings.append(Notice("self_heating", message))
    elif current and certificate.current is not None and abs(current.value - wanted) < 1e-9:
        note = f"none needed: read at the certificate's {wanted * 1e3:g} mA"
    elif certificate.current is not None:
        message = f"The certificate holds at {wanted * 1e3:g} mA. To reduce a reading to that "
        warnings.append(Notice("self_heating", message + "current, give one at a second current."))
    figures = [format_quantity(each, degrees[1]) for each in found]
    return Result(
        "Resistance to temperature",
        "t = " + ", ".join(figures),
        {"points": points},
        Grid("Temperatures", [*headings, "T/K", "t/°C"], rows),
        [Facts("Thermometer", [*certificate.facts, ("Self-heating", note)])],
        warnings=warnings,
        brief=figures[0] if len(figures) == 1 else "",
    )


def _ohms(resistance: Quantity) -> str:
    value, u = resistance.value, resistance.u
    return format_number(value, u) if u else f"{value:.10g}"


def _in_full(constant: Quantity) -> str:
    symbol = "" if constant.unit == "1" else f" {constant.unit}"
    return format_quantity(constant) if constant.u else f"{constant.value:.12g}{symbol}"
