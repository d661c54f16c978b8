"""Whether a real substance could have this curve. Every limit here is our own, and is wide."""

import math
from collections.abc import Iterator

from reduction.curves.antoine import Antoine
from reduction.curves.fit import CurveFit
from reduction.quantities.constants import GAS_CONSTANT, STANDARD_ATMOSPHERE
from reduction.quantities.uncertainty import Quantity, linear
from reduction.results.result import Notice
from reduction.statistics.student import t_quantile

_HELIUM = 6.0  # K: nothing else has a vapor pressure here, and helium keeps none of the rules
_QUANTUM = 40.0  # K: hydrogen has half the usual entropy, and a positive C
_DENSE_VAPOR = 3e5  # Pa: the falling ΔZ begins to bend the curve upward

# C and its 95 % half-width, over the middle temperature.
_LOWEST_C, _HIGHEST_C, _HIGHEST_DENSE_C, _HIGHEST_QUANTUM_C, _VAGUE_C = -0.5, 0.03, 0.3, 0.6, 0.15
_REDUCED_ENTHALPY = (4.0, 65.0)  # ΔH/(R T)
# J/(mol K) at 1 atm. Trouton's rule gives 88 for a liquid; cesium has about 70, alcohols 115.
_LOWEST_ENTROPY, _LOWEST_QUANTUM_ENTROPY = 65.0, 35.0
_HIGHEST_ENTROPY = {"liquid": 145.0, "crystal": 280.0}
_ENTROPY_PER_LOG_P = 12.0  # ΔH grows on cooling, so a curve far below 1 atm extrapolates to more


def c_notices(fit: CurveFit) -> Iterator[Notice]:
    if not isinstance(fit.model, Antoine) or not fit.dof:
        return
    c, middle = fit.parameters["C"], sum(fit.range) / 2
    margin = _margin(c, fit)
    highest = _HIGHEST_DENSE_C if fit.pressure(fit.range[1]).value > _DENSE_VAPOR else _HIGHEST_C
    highest = _HIGHEST_QUANTUM_C if middle < _QUANTUM else highest
    stated = f"Antoine's C is {c.value:.1f} ± {margin:.1f} (95 %, for T in K)"
    expected = f"{stated}, where {_LOWEST_C * middle:.0f} to {highest * middle:.0f} is plausible"
    if c.value - margin > highest * middle:
        yield Notice(
            "unphysical_c",
            f"{expected}: the enthalpy would rise with temperature. Air or a volatile impurity "
            "does this, as do a gauge that reads high and °C read as K. Check the unit and the "
            "gauge's zero, test for leaks, and degas the sample.",
        )
    elif c.value + margin < _LOWEST_C * middle:
        yield Notice(
            "unphysical_c",
            f"{expected}: the lowest pressures are too low for the rest. Gauge pressures do this, "
            "as do a gauge that reads low and a sample that froze. Check that the pressures are "
            "absolute, and that all points are of one phase.",
        )
    elif margin > _VAGUE_C * middle:
        yield Notice(
            "poorly_determined_c",
            f"{stated}: the range is too narrow or the scatter too large to fix the curvature. "
            "The curve holds within the range, but do not extrapolate it. Widen the range, or use "
            "--model clausius-clapeyron, or clarke-glew with a known ΔCp.",
        )


def heat_notices(fit: CurveFit, phase: str) -> Iterator[Notice]:
    """Judged in the middle of the range, where the curve is best known."""
    middle = sum(fit.range) / 2
    if middle < _HELIUM:
        return
    change = "sublimation" if phase == "crystal" else "vaporization"
    enthalpy, pressure = fit.enthalpy(middle), fit.pressure(middle)
    low, high = (limit * GAS_CONSTANT * middle for limit in _REDUCED_ENTHALPY)
    if _outside(enthalpy, low, high, fit):
        cause = "°C read as K" if enthalpy.value < low else "K read as °C"
        yield Notice(
            "implausible_enthalpy",
            f"The enthalpy of {change} is {enthalpy.value / 1e3:.1f} kJ/mol at {middle:.0f} K, "
            f"where {low / 1e3:.1f} to {high / 1e3:.0f} is plausible. A wrong temperature unit "
            f"does this, such as {cause}. Check the units and the columns.",
        )
    log_p = math.log(pressure.value / STANDARD_ATMOSPHERE)
    entropy = linear(
        enthalpy.value / middle + GAS_CONSTANT * log_p,
        "J/(mol K)",
        [(1 / middle, enthalpy), (GAS_CONSTANT / pressure.value, pressure)],
    )
    low = _LOWEST_QUANTUM_ENTROPY if middle < _QUANTUM else _LOWEST_ENTROPY
    high = _HIGHEST_ENTROPY[phase] + _ENTROPY_PER_LOG_P * max(0.0, -log_p)
    if _outside(entropy, low, high, fit):
        cause = (
            "kPa read as Pa, or °C as K" if entropy.value < low else "Pa read as kPa, or K as °C"
        )
        yield Notice(
            "implausible_entropy",
            f"The entropy of {change} to 1 atm is {entropy.value:.0f} J/(mol K) at {middle:.0f} K, "
            f"where {low:.0f} to {high:.0f} is plausible. A wrong unit does this, such as {cause}. "
            "Check both units, and the phase.",
        )


def _margin(quantity: Quantity, fit: CurveFit) -> float:
    """Half the 95 % interval."""
    return quantity.u * t_quantile(0.975, fit.dof) if quantity.u and fit.dof else 0.0


def _outside(quantity: Quantity, low: float, high: float, fit: CurveFit) -> bool:
    margin = _margin(quantity, fit)
    return quantity.value + margin < low or quantity.value - margin > high
