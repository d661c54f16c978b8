"""Where the curves of the crystal and the liquid cross."""

from typing import NamedTuple

import numpy as np

from reduction.curves.fit import CurveFit
from reduction.curves.model import root_between
from reduction.quantities.arrays import Array
from reduction.quantities.uncertainty import Quantity, linear

_REACH = 1.1  # the crossing is sought up to this factor beyond the measured temperatures


class TriplePoint(NamedTuple):
    temperature: Quantity
    pressure: Quantity
    enthalpy_of_fusion: Quantity | None


def crossing(crystal: CurveFit, liquid: CurveFit) -> Quantity | None:
    """The temperature, nearest the branches' meeting, above which the liquid is the stable one."""

    def excess(t: Array) -> Array:
        below, above = (fit.model.log_pressure(t, fit.constants) for fit in (crystal, liquid))
        with np.errstate(invalid="ignore"):
            return below - above

    ends = (*crystal.range, *liquid.range)
    grid = np.linspace(min(ends) / _REACH, max(ends) * _REACH, 1000)
    gap = excess(grid)
    rising = np.flatnonzero((gap[:-1] < 0) & (gap[1:] >= 0) & np.isfinite(gap[:-1]))
    if not rising.size:
        return None
    i = rising[np.argmin(np.abs(grid[rising] - (crystal.range[1] + liquid.range[0]) / 2))]
    t = root_between(lambda x: float(excess(np.array([x]))[0]), grid[i], grid[i + 1])
    steep, flat = (fit.model.slope(np.array([t]), fit.constants)[0] for fit in (crystal, liquid))
    if not steep - flat > 1e-6 * flat:  # one curve twice, crossing itself by rounding
        return None
    first, second = crystal.pressure(t), liquid.pressure(t)
    shift = 1 / (first.value * (steep - flat))
    return linear(t, "K", [(-shift, first), (shift, second)] if crystal.dof and liquid.dof else [])
