"""The thermodynamic functions of vaporization or sublimation at 298.15 K."""

import math
from typing import NamedTuple

from reduction.curves.fit import CurveFit
from reduction.quantities.constants import GAS_CONSTANT, REFERENCE_TEMPERATURE, STANDARD_PRESSURE
from reduction.quantities.uncertainty import Quantity, linear
from reduction.substances.heat_capacity import UNIT


class Reference(NamedTuple):
    pressure: Quantity
    enthalpy: Quantity
    entropy: Quantity
    gibbs_energy: Quantity
    delta_cp: Quantity | None
    """None if the equation has no such constant."""


def reference_state(fit: CurveFit) -> Reference:
    """For an ideal vapor: ΔG = −R θ ln(p/p°) and ΔS = (ΔH − ΔG)/θ."""
    theta = REFERENCE_TEMPERATURE
    p, enthalpy = fit.pressure(theta), fit.enthalpy(theta)
    rt = GAS_CONSTANT * theta
    gibbs = linear(-rt * math.log(p.value / STANDARD_PRESSURE), "J/mol", [(-rt / p.value, p)])
    entropy = linear(
        (enthalpy.value - gibbs.value) / theta, UNIT, [(1 / theta, enthalpy), (-1 / theta, gibbs)]
    )
    return Reference(p, enthalpy, entropy, gibbs, fit.parameters.get("ΔCp"))
