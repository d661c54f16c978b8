"""How far surface tension holds the top of a meniscus from the level of a flat surface.

With lengths in units of a = √(σ/ρg), r the distance from the axis, z the depth below the apex,
ψ the slope and s the arc length, the Young-Laplace equation is

    dr/ds = cos ψ        dz/ds = sin ψ        dψ/ds = c + z − (sin ψ)/r

The depression is the c for which z equals the meniscus height at the wall.
"""

import math
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

from reduction.corrections.limits import require_finite, require_positive
from reduction.corrections.numerics import secant_root
from reduction.errors import InputError

NEGLIGIBLE_HEIGHT = 1e-6  # m: too small to read, but room enough to take a derivative

_STEPS = 48  # fixed, since adaptive steps would put noise into numerical derivatives
_WIDEST = 20.0  # r/a, past which c is below 3e-8 of the meniscus height
# A wetting liquid meets the wall at 90°, so half of all honest readings imply a little more.
_STEEPEST = math.radians(100)


@lru_cache(maxsize=4096)
def capillary_depression(
    bore: float, meniscus_height: float, surface_tension: float, density: float, gravity: float
) -> float:
    """The depression of mercury, or the rise of a wetting liquid, in m. All inputs in SI."""
    require_positive("bore", bore, "m")
    require_positive("surface tension", surface_tension, "N/m")
    require_positive("density", density, "kg/m³")
    require_positive("gravity", gravity, "m/s²")
    require_finite("meniscus height", meniscus_height)
    if meniscus_height < -NEGLIGIBLE_HEIGHT:
        raise InputError(
            f"The meniscus height is {meniscus_height * 1e3:g} mm. Give the distance from its "
            "rim to its apex without a sign."
        )
    a = math.sqrt(surface_tension / (density * gravity))
    try:
        depression = a * _depression(bore / 2 / a, abs(meniscus_height) / a)
    except ArithmeticError:
        raise InputError(
            f"A meniscus cannot be {meniscus_height * 1e3:g} mm high in a bore of "
            f"{bore * 1e3:g} mm at a surface tension of {surface_tension:g} N/m. "
            "Check all three, and their units."
        ) from None
    return math.copysign(depression, meniscus_height)


def _depression(radius: float, height: float) -> float:
    """c, in units of a. ArithmeticError if the meniscus would overhang."""
    if height > min(2 * radius, 2):
        raise ArithmeticError("taller than a whole drop")
    if radius > _WIDEST:
        _depression(_WIDEST, height)  # still refuses an impossible height
        return 0.0
    bessel_i0_less_1 = sum(((radius / 2) ** k / math.factorial(k)) ** 2 for k in range(1, 32))
    nearly_flat = height / bessel_i0_less_1
    if height < 1e-9 * radius:
        return nearly_flat
    spherical = 4 * height / (radius**2 + height**2)
    # Both limits overestimate c, so the search starts downward from the smaller.
    guess = math.log(min(nearly_flat, spherical))
    c = math.exp(secant_root(lambda x: _rim(math.exp(x), height)[0] - radius, guess, -0.1))
    if _rim(c, height)[1] > _STEEPEST:
        raise ArithmeticError("overhangs")
    return c


def _rim(c: float, height: float) -> tuple[float, float]:
    """r and ψ at the depth `height`, by Runge-Kutta.

    The variable is t, with z = c (cosh t − 1). It keeps pace with r both in a narrow tube and
    across the long flat top of a wide one, and passes smoothly through a vertical rim.

    The recorder and `enter` do this for each sighting. With SciPy's `solve_ivp` it is eight times
    slower, besides the import.
    """

    def rates(t: float, r: float, psi: float) -> tuple[float, float]:
        if not 0 < psi < math.pi:
            raise ArithmeticError("curls under")
        sine = math.sin(psi)
        ds_dt = c * math.sinh(t) / sine
        return ds_dt * math.cos(psi), ds_dt * (c * math.cosh(t) - sine / r)

    dt = 2 * math.asinh(math.sqrt(height / (2 * c))) / _STEPS
    # The apex is singular, so the first step comes from its series.
    z = 2 * c * math.sinh(dt / 2) ** 2
    r = math.sqrt(4 * z / (c + z / 4) - z**2)
    psi = math.asin(r * (c + z / 2) / 2)
    for step in range(1, _STEPS):
        t = step * dt
        r1, psi1 = rates(t, r, psi)
        r2, psi2 = rates(t + dt / 2, r + dt / 2 * r1, psi + dt / 2 * psi1)
        r3, psi3 = rates(t + dt / 2, r + dt / 2 * r2, psi + dt / 2 * psi2)
        r4, psi4 = rates(t + dt, r + dt * r3, psi + dt * psi3)
        r += dt / 6 * (r1 + 2 * r2 + 2 * r3 + r4)
        psi += dt / 6 * (psi1 + 2 * psi2 + 2 * psi3 + psi4)
    return r, psi


@dataclass(frozen=True)
class CapillaryTable:
    """The user's own depressions against meniscus height, for one bore. All in m."""

    heights: Sequence[float]
    depressions: Sequence[float]

    def __post_init__(self) -> None:
        if not 2 <= len(self.heights) == len(self.depressions):
            raise InputError(
                f"The capillary table has {len(self.heights)} heights and {len(self.depressions)} "
                "depressions. Give at least two heights, with one depression for each."
            )
        if not all(0 <= value < math.inf for value in (*self.heights, *self.depressions)):
            raise InputError("Every entry of the capillary table must be finite and not negative.")
        if any(first >= second for first, second in pairwise(self.heights)):
            raise InputError("List the capillary table's heights in increasing order, once each.")

    def depression(self, height: float) -> float:
        """By linear interpolation."""
        low, high = self.heights[0], self.heights[-1]
        if not low - NEGLIGIBLE_HEIGHT <= height <= high + NEGLIGIBLE_HEIGHT:
            raise InputError(
                f"The meniscus height {height * 1e3:g} mm is outside the capillary table, "
                f"{low * 1e3:g} to {high * 1e3:g} mm. Check the reading, or extend the table."
            )
        i = bisect_right(self.heights, height, 1, len(self.heights) - 1)
        fraction = (height - self.heights[i - 1]) / (self.heights[i] - self.heights[i - 1])
        return self.depressions[i - 1] + fraction * (self.depressions[i] - self.depressions[i - 1])
