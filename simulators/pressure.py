"""The pressure that reaches an instrument, and a gauge that senses it."""

import math
from collections.abc import Callable

from simulators.polynomial import Polynomial
from simulators.sensor import Sensor
from simulators.world import GAS_CONSTANT, Signal, Station, Table, World

GAUGE_NOISE = 0.3  # Pa, unless the rig states a repeatability
FINEST_SHARE = 1e-4  # of a run's largest pressure: the noise of a gauge chosen for low ones
VOLT_NOISE = 2e-5
PASCALS = {
    "Pa": 1.0,
    "hPa": 100.0,
    "kPa": 1e3,
    "MPa": 1e6,
    "ubar": 0.1,
    "mbar": 100.0,
    "bar": 1e5,
    "atm": 101325.0,
    "mTorr": 101.325 / 760,
    "Torr": 101325 / 760,
    "mmHg": 133.322387415,
    "inHg": 25.4 * 133.322387415,
    "mH2O": 9806.65,
    "psi": 6894.757293168,
}


def thinning(molar_mass: float, gravity: float, rise: float, kelvin: float) -> float:
    """The factor by which the pressure of an ideal gas falls over a rise in meters."""
    return math.exp(-molar_mass * gravity * rise / (GAS_CONSTANT * kelvin))


def gas_head(settings: Table, world: World, level: float) -> float:
    if not (head := settings.get("gas_head")):
        return 1.0
    gravity = world.gravity()
    return thinning(head["molar_mass"], gravity, head["height"] + level, head["temperature"])


def pressure_line(station: Station) -> Callable[[float], float]:
    """Pa, with the instrument's errors, at a height above its port or its scale's zero."""
    offset = station.stated_error("uncertainty")
    gain = 1 + station.stated_error("relative_uncertainty")

    def pressure(level: float) -> float:
        head = gas_head(station.settings, station.world, level)
        return station.subject.value() * head * gain + offset

    pressure(0.0)  # refuse a bad rig now, not at the first reading
    return pressure


def shows_volts(station: Station) -> bool:
    """The rig calibrates the signal of a gauge's head, and not the pressure on its readout."""
    return Polynomial(station.name, station.settings).source == "voltage"


def pressure_sensor(station: Station) -> Sensor:
    noise = min(GAUGE_NOISE, FINEST_SHARE * (station.subject.span or math.inf))
    return Sensor(station, VOLT_NOISE if shows_volts(station) else noise)


def gauge(station: Station) -> Signal:
    return pressure_sensor(station).read
