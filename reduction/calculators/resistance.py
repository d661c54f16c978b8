"""From the resistance of a thermometer to its temperature."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from reduction.corrections.its90 import Deviation, Its90Thermometer
from reduction.corrections.thermometry import CallendarVanDusen, resistance_at_current
from reduction.errors import InputError
from reduction.quantities.uncertainty import Quantity, linear, propagate

Thermometer = Callable[[Quantity], Quantity]
"""K from Ω, with the certificate's own uncertainty."""


class Reading(NamedTuple):
    resistance: Quantity
    second: Quantity | None = None
    """At the second current."""


def cvd_thermometer(r0: Quantity, coefficients: Mapping[str, Quantity]) -> Thermometer:
    make: Callable[..., CallendarVanDusen]
    if coefficients.keys() == {"alpha", "delta", "beta"}:
        make = CallendarVanDusen.from_alpha
    elif coefficients.keys() <= set("abc"):
        make = CallendarVanDusen
    else:
        raise InputError(
            f"Callendar-Van Dusen does not take the coefficients {', '.join(coefficients)}. "
            "Give any of a, b and c, or all of alpha, delta and beta."
        )

    def kelvin(ohms: float, at_ice: float, *values: float) -> float:
        return make(at_ice, **dict(zip(coefficients, values, strict=True))).temperature(ohms)

    return lambda ohms: propagate(kelvin, ohms, r0, *coefficients.values(), unit="K")


def its90_thermometer(
    triple_point_resistance: Quantity, subrange: str, coefficients: Mapping[str, Quantity]
) -> Thermometer:
    def kelvin(ohms: float, at_water: float, *values: float) -> float:
        deviation = Deviation(subrange, dict(zip(coefficients, values, strict=True)))
        return Its90Thermometer(at_water, [deviation]).temperature(ohms)

    constants = (triple_point_resistance, *coefficients.values())
    return lambda ohms: propagate(kelvin, ohms, *constants, unit="K")


def at_current(
    read: Quantity, current: Quantity, second: Quantity, second_current: Quantity, wanted: float
) -> tuple[Quantity, Quantity]:
    """The resistance at the `wanted` current, and its change from the first reading."""
    ohms = propagate(resistance_at_current, read, current, second, second_current, wanted, unit="Ω")
    return ohms, linear(ohms.value - read.value, "Ω", [(1.0, ohms), (-1.0, read)])


def seem_swapped(readings: Sequence[Reading], current: Quantity, second_current: Quantity) -> bool:
    """Whether a resistance is lower at the higher current."""
    rise = second_current.value**2 - current.value**2
    return any(b and (b.value - a.value) * rise < 0 for a, b in readings)
