"""Properties of liquid mercury. Temperatures in K."""

import math

from reduction.corrections.limits import require_within
from reduction.corrections.numerics import polynomial
from reduction.quantities.constants import ICE_POINT

CONVENTIONAL_DENSITY = 13595.1  # kg/m³, which defines the mmHg
_FREEZES, _BOILS = 234.3156, 629.77  # K: the triple point and the normal boiling point

# Beattie's expansion, in powers of t/°C, as quoted from S. Ayrinhac's compilation
_DENSITY_AT_ICE_POINT = 13595.0828  # kg/m³
_EXPANSION = (1.0, 1.815868e-4, 5.4583e-9, 3.4980e-11, 1.5558e-14)

# Huber, Laesecke and Friend (2006): (coefficient, power of τ)
_CRITICAL_TEMPERATURE, _CRITICAL_PRESSURE = 1764.0, 167e6  # K, Pa
_WAGNER_TERMS = (
    (-4.57618368, 1.0),
    (-1.40726277, 1.89),
    (2.36263541, 2.0),
    (-31.0889985, 8.0),
    (58.0183959, 8.5),
    (-27.6304546, 9.0),
)


def mercury_density(temperature: float) -> float:
    """kg/m³, at 101325 Pa."""
    require_within("temperature of the mercury", temperature, _FREEZES, _BOILS, "K")
    return _DENSITY_AT_ICE_POINT / polynomial(_EXPANSION, temperature - ICE_POINT)


def mercury_vapor_pressure(temperature: float) -> float:
    """Pa."""
    require_within("temperature of the mercury", temperature, _FREEZES, _CRITICAL_TEMPERATURE, "K")
    tau = 1 - temperature / _CRITICAL_TEMPERATURE
    series = sum(a * tau**power for a, power in _WAGNER_TERMS)
    return _CRITICAL_PRESSURE * math.exp(_CRITICAL_TEMPERATURE / temperature * series)
