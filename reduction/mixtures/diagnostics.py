"""Checks of a fit: its measured vapors, its pure pressures, and how dense its vapor is."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from reduction.mixtures.barker import BarkerFit, difference
from reduction.mixtures.model import values_of
from reduction.mixtures.points import MixturePoint
from reduction.mixtures.system import System
from reduction.quantities.constants import GAS_CONSTANT
from reduction.substances.virial import LARGEST_DEPARTURE

CONSISTENT_Y = 0.01  # the usual limit on the mean |Δy| of the point test
_PURE_TOLERANCE = 0.005  # relative; our own choice


class PointTest(NamedTuple):
    """Each Δy is the measured fraction less the calculated one."""

    points: int
    mean_absolute_dy: float
    largest_dy: float
    mean_dy1: float

    @property
    def passes(self) -> bool:
        return self.mean_absolute_dy < CONSISTENT_Y


def point_test(fit: BarkerFit) -> PointTest | None:
    """The fit never saw y, so Gibbs and Duhem predict it from p and x alone."""
    tested = [point for point in fit.fitted if point.measured_y]
    if not tested:
        return None
    calculated = fit.mixture.state().vapor(values_of([point.x for point in tested]))
    offsets = values_of([point.measured_y or () for point in tested]) - calculated
    sizes = np.abs(offsets)
    return PointTest(
        len(tested), float(sizes.mean()), float(sizes.max()), float(offsets[:, 0].mean())
    )


def is_vapor_dense(fit: BarkerFit) -> bool:
    state = fit.mixture.state()
    departure = np.abs(state.virials).max() * fit.pressures.max()
    return bool(departure > LARGEST_DEPARTURE * GAS_CONSTANT * state.temperature)


def flagged(points: Sequence[MixturePoint], fit: BarkerFit, system: System) -> list[MixturePoint]:
    """With flags on the outliers, and on pure liquids that are far from their stated pressure."""
    odd = {fit.fitted[index].row for index in fit.regression.outliers}
    points = [replace(p, flags=(*p.flags, "outlier")) if p.row in odd else p for p in points]
    return [_against_its_stated_pressure(point, system) for point in points]


def _against_its_stated_pressure(point: MixturePoint, system: System) -> MixturePoint:
    if point.pure is None or not point.used:
        return point
    stated = system.components[point.pure].stated.get("vapor_pressure", point.pressure)
    off = difference(point.pressure, stated)
    is_far = abs(off.value) > max(_PURE_TOLERANCE * stated.value, 3 * (off.u or 0.0))
    return replace(point, flags=(*point.flags, "pure_mismatch")) if is_far else point
