"""The pressure that reaches an instrument, and a gauge that senses it."""

import math
from collections.abc import Callable

from simulators.world import GAS_CONSTANT, Signal, Station

GAUGE_NOISE = 0.3  # Pa, unless the rig states a repeatability


def thinning(molar_mass: float, gravity: float, rise: float, kelvin: float) -> float:
    """The factor by which the pressure of an ideal gas falls over a rise in meters."""
    return math.exp(-molar_mass * gravity * rise / (GAS_CONSTANT * kelvin))


def pressure_line(station: Station) -> Callable[[float], float]:
    """Pa, with the instrument's errors, at a height above its port or its scale's zero."""
    offset = station.stated_error("uncertainty")
    gain = 1 + station.stated_error("relative_uncertainty")
    head = station.settings.get("gas_head")
    gravity = station.world.gravity() if head else 0.0

    def pressure(level: float) -> float:
        pascals = station.subject.value()
        if head:
            rise = head["height"] + level
            pascals *= thinning(head["molar_mass"], gravity, rise, head["temperature"])
        return pascals * gain + offset

    return pressure


def gauge(station: Station) -> Signal:
    line = pressure_line(station)
    scatter = station.settings.get("repeatability") or GAUGE_NOISE
    return lambda: line(0.0) + station.chance.noise(scatter)
