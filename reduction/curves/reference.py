"""The thermodynamic functions of vaporization or sublimation at 298.15 K."""

import math
from typing import Any, NamedTuple

from reduction.curves.fit import CurveFit
from reduction.quantities.constants import GAS_CONSTANT, REFERENCE_TEMPERATURE, STANDARD_PRESSURE
from reduction.quantities.uncertainty import Quantity, finite_json, linear
from reduction.quantities.units import Unit, unit
from reduction.results.formatting import format_quantity
from reduction.results.result import Facts
from reduction.substances.heat_capacity import UNIT, UnmeasuredDeltaCp, transition

KJ_PER_MOL = unit("kJ/mol", "molar_energy")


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


def describe_reference(fit: CurveFit, phase: str, pressure: Unit) -> tuple[dict[str, Any], Facts]:
    state = reference_state(fit)
    items = [
        ("Vapor pressure", format_quantity(state.pressure, pressure)),
        ("Enthalpy, ΔH", format_quantity(state.enthalpy, KJ_PER_MOL)),
        ("Entropy, ΔS", format_quantity(state.entropy)),
        ("Gibbs energy, ΔG", format_quantity(state.gibbs_energy, KJ_PER_MOL)),
    ]
    origin = None
    if delta_cp := state.delta_cp:
        origin, basis = "given" if fit.model.fixed else "fitted", ""
        if isinstance(delta_cp, UnmeasuredDeltaCp):
            origin, basis = delta_cp.origin, delta_cp.basis
        if fit.model.fixed and not delta_cp.u:
            basis += "; taken as exact"
        items.append(("ΔCp", f"{format_quantity(delta_cp)}, {origin}{basis}"))
    items.append(("Standard state", f"ideal gas at p° = {STANDARD_PRESSURE:g} Pa"))
    data = {
        "temperature": Quantity(REFERENCE_TEMPERATURE, "K").to_json(),
        **{name: finite_json(q) for name, q in state._asdict().items()},
        "delta_cp_origin": origin,
        "standard_pressure": Quantity(STANDARD_PRESSURE, "Pa").to_json(),
    }
    return data, Facts(f"{transition(phase).capitalize()} at {REFERENCE_TEMPERATURE} K", items)
