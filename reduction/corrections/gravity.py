"""The acceleration of free fall, where it has not been measured."""

import math

from reduction.corrections.limits import require_within

# WGS 84 normal gravity (Somigliana's formula)
_AT_EQUATOR = 9.7803253359  # m/s²
_SOMIGLIANA = 0.00193185265241
_ECCENTRICITY_SQUARED = 0.00669437999014
_FREE_AIR_GRADIENT = 3.086e-6  # (m/s²)/m


def local_gravity(latitude_degrees: float, height: float) -> float:
    """g in m/s² at `height` m above sea level. Real gravity differs by tens of ppm."""
    require_within("latitude", latitude_degrees, -90, 90, "degrees")
    require_within("height above sea level", height, -500, 9000, "m")
    sin2 = math.sin(math.radians(latitude_degrees)) ** 2
    sea_level = _AT_EQUATOR * (1 + _SOMIGLIANA * sin2) / math.sqrt(1 - _ECCENTRICITY_SQUARED * sin2)
    return sea_level - _FREE_AIR_GRADIENT * height
