"""The collected mass from gas-chromatograph peak areas and a standard."""

import math
from collections.abc import Sequence

import numpy as np

from reduction.errors import InputError
from reduction.quantities.uncertainty import FitOwner, Quantity, Source, propagate


class GcCalibration:
    """A straight line of area ratio on mass ratio, each being sample over standard.

    With only one mass ratio it passes through the origin. Its error comes from its own scatter,
    and every mass that is read from it shares that error.
    """

    def __init__(self, mass_ratios: Sequence[float], area_ratios: Sequence[float]) -> None:
        x, y = np.array(mass_ratios, dtype=float), np.array(area_ratios, dtype=float)
        if len(x) != len(y) or not len(x):
            raise InputError("a GC calibration needs pairs of a mass ratio and an area ratio")
        if not all(0 <= ratio < 1e30 for ratio in (*x, *y)) or x.max() < 1e-30:
            raise InputError("the ratios of a GC calibration must be finite and above zero")
        through_origin = bool(np.ptp(x) <= 1e-9 * x.max())
        # About this point of the line, the errors of its level and slope are independent.
        self._center, level = (0.0, 0.0) if through_origin else (float(x.mean()), float(y.mean()))
        dx, dy = x - self._center, y - level
        slope = float(dx @ dy / (dx @ dx))
        if not slope * x.max() > 1e-9 * y.max():
            raise InputError(
                "in the GC calibration the area ratio does not rise with the mass ratio; "
                "both are sample over standard"
            )
        dof = len(x) - (1 if through_origin else 2)
        scatter = math.sqrt(np.sum((dy - slope * dx) ** 2) / dof) if dof else 0.0
        source = Source("GC calibration line", FitOwner(), dof)
        self._slope = Quantity(slope, "1").with_error(source, scatter / math.sqrt(dx @ dx))
        self._level = Quantity(level, "1").with_error(
            source._replace(axis=1), None if through_origin else scatter / math.sqrt(len(x))
        )
        self._range = (0.0 if through_origin else float(y.min()), float(y.max()))

    def mass(self, sample_area: float, standard_area: float, standard_mass: Quantity) -> Quantity:
        ratio = _area_ratio(sample_area, standard_area)

        def read(level: float, slope: float, standard: float) -> float:
            return standard * (self._center + (ratio - level) / slope)

        return propagate(read, self._level, self._slope, standard_mass, unit="kg")

    def covers(self, sample_area: float, standard_area: float) -> bool:
        """Whether the mass is interpolated, and not extrapolated."""
        low, high = self._range
        return low * (1 - 1e-9) <= _area_ratio(sample_area, standard_area) <= high * (1 + 1e-9)


def _area_ratio(sample: float, standard: float) -> float:
    if not (0 <= sample < math.inf and 0 < standard < math.inf):
        raise InputError(
            f"the peak areas are {sample:g} and {standard:g}, but must be finite and above zero"
        )
    return sample / standard
