"""A gauge that is warmer than the sample reads high where the gas in its tube is thin."""

import math

from reduction.quantities.constants import GAS_CONSTANT

_ROUNDS = 20  # each gains more than a digit


def pressure_ratio(
    pressure: float, sample: float, gauge: float, bore: float, viscosity: float, molar_mass: float
) -> float:
    """The gauge's pressure over the sample's, which is `pressure`, in Šetina's form. All in SI.

    `sample` and `gauge` are temperatures. Nitrogen at 1 Pa and 296.15 K, in a tube of 4.6 mm to a
    gauge at 318.15 K, gives 1.0274.
    """
    speed = math.sqrt(8 * GAS_CONSTANT * (sample + gauge) / 2 / (math.pi * molar_mass))
    x = max(pressure, 0.0) * bore / (viscosity * speed)
    f = 0.0293 * x**2 + 0.292 * x + 0.238 * math.sqrt(x)
    return (f + math.sqrt(gauge / sample)) / (f + 1)


def sample_pressure(
    reading: float, sample: float, gauge: float, bore: float, viscosity: float, molar_mass: float
) -> float:
    """The inverse, from what the gauge reads."""
    pressure = reading
    for _ in range(_ROUNDS):
        pressure = reading / pressure_ratio(pressure, sample, gauge, bore, viscosity, molar_mass)
    return pressure
