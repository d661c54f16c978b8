"""The ideal and the regular-solution solubility, from the properties of solute and solvent."""

from collections.abc import Sequence
from typing import NamedTuple

from reduction.errors import InputError
from reduction.lowering.properties import Liquid, Properties
from reduction.lowering.theory import (
    Transition,
    ideal_solubility,
    regular_solubilities,
    solubility_parameter,
)
from reduction.quantities.constants import GAS_CONSTANT, STANDARD_ATMOSPHERE
from reduction.quantities.uncertainty import Quantity, propagate
from reduction.statistics.isotherms import FARTHEST


class Prediction(NamedTuple):
    temperature: float
    ideal: Quantity
    regular: Quantity | None = None
    roots: Sequence[float] = ()
    difference: Quantity | None = None


class Predictions(NamedTuple):
    found: list[Prediction]
    """From cold to warm."""
    unknown: list[float]
    """The temperatures at which the ideal solubility is not known."""
    extrapolated: list[Liquid]
    """Those whose vapor-pressure curve was used outside its range."""


def predict_each(properties: Properties, temperatures: Sequence[float]) -> Predictions:
    asked = {t: predict(properties, t) for t in sorted(temperatures)}
    found = [each for each in asked.values() if each]
    extrapolated = [
        liquid
        for liquid in (properties.solvent, properties.solute)
        if (curve := liquid.curve)
        and any(not curve.range[0] <= each.temperature <= curve.range[1] for each in found)
    ]
    return Predictions(found, [t for t, each in asked.items() if not each], extrapolated)


def predict(properties: Properties, t: float) -> Prediction | None:
    """None where the ideal solubility is not known."""
    if properties.ideal:
        ideal = next((x for at, x in properties.ideal if abs(at.value - t) <= FARTHEST), None)
    elif t < properties.transitions[0][0].value:

        def of_transitions(*flat: float) -> float:
            return ideal_solubility(
                t, [Transition(*flat[n : n + 3]) for n in range(0, len(flat), 3)]
            )

        ideal = propagate(
            of_transitions, *(q for each in properties.transitions for q in each), unit="1"
        )
        if not 0 < ideal.value <= 1:
            raise InputError(
                f"the ideal solubility at {t:g} K comes to {ideal.value:g}; check ΔH and ΔCp"
            )
    else:
        ideal = None
    if ideal is None:
        return None
    liquids, difference = (properties.solvent, properties.solute), properties.difference
    if not difference and (liquids[0].parameter or liquids[0].curve):
        difference = propagate(
            lambda a, b: b - a, *(_parameter(each, t) for each in liquids), unit="Pa^0.5"
        )
    if not difference:
        return Prediction(t, ideal)
    inputs = [ideal, *(liquid.volume for liquid in liquids if liquid.volume), difference]
    roots = regular_solubilities(t, *(q.value for q in inputs))
    regular = propagate(lambda *values: regular_solubilities(t, *values)[0], *inputs, unit="1")
    return Prediction(t, ideal, regular, sorted(roots), difference)


def _parameter(liquid: Liquid, t: float) -> Quantity:
    if liquid.parameter:
        return liquid.parameter
    assert liquid.curve
    assert liquid.volume
    enthalpy = liquid.curve.enthalpy(t)
    if liquid.boiling_enthalpy:  # equation 5: the curve only carries it to this temperature
        boiling = liquid.curve.enthalpy(liquid.curve.temperature(STANDARD_ATMOSPHERE))
        enthalpy = propagate(
            lambda h, here, there: h * here / there,
            liquid.boiling_enthalpy,
            enthalpy,
            boiling,
            unit="J/mol",
        )
    if enthalpy.value <= 1.01 * GAS_CONSTANT * t:
        raise InputError(
            f"the enthalpy of vaporization of {liquid.name} is below RT; check its data"
        )
    return propagate(solubility_parameter, t, enthalpy, liquid.volume, unit="Pa^0.5")
