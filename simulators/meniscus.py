"""The shape of a meniscus in a round tube, from the Young-Laplace equation."""

import math
from typing import NamedTuple

STEPS = 80


class Meniscus(NamedTuple):
    height: float  # m, between the apex and the line of contact
    shift: float  # m, between the apex and the level of a flat surface


def meniscus(bore: float, capillary_length: float, wall_slope: float) -> Meniscus:
    """The meniscus that meets the wall at a slope (radians); the length is √(σ/ρg)."""
    radius = bore / 2 / capillary_length
    low, high = -radius - 10, math.log(4 / radius)  # a bracket for the shift's logarithm
    for _ in range(26):
        middle = (low + high) / 2
        reach, height = _profile(math.exp(middle), wall_slope, min(radius, 1.0) / 100)
        low, high = (middle, high) if reach > radius else (low, middle)
    return Meniscus(height * capillary_length, math.exp(middle) * capillary_length)


def _profile(shift: float, wall_slope: float, start: float) -> tuple[float, float]:
    """Radius and depth, in capillary lengths, at which the surface attains a slope.

    The surface is the complex number r + iz. It is followed by Runge-Kutta steps in the logarithm
    of the slope, which grows exponentially across a wide tube.
    """

    def tangent(log_slope: float, point: complex) -> complex:
        slope = math.exp(log_slope)
        curvature = shift + point.imag - math.sin(slope) / point.real
        return complex(math.cos(slope), math.sin(slope)) * slope / curvature

    point = complex(start, shift * start**2 / 4)  # a sphere near the apex
    x = math.log(shift * start / 2)
    span = math.log(wall_slope) - x
    steps = max(STEPS, round(5 * span))
    h = span / steps
    for _ in range(steps):
        k1 = tangent(x, point)
        k2 = tangent(x + h / 2, point + h / 2 * k1)
        k3 = tangent(x + h / 2, point + h / 2 * k2)
        k4 = tangent(x + h, point + h * k3)
        point += h / 6 * (k1 + 2 * k2 + 2 * k3 + k4)
        x += h
    return point.real, point.imag
