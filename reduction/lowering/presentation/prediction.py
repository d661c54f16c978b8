"""Predicted solubilities, to stand beside measured ones or alone."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from reduction.errors import InputError
from reduction.lowering.properties import Liquid, Properties
from reduction.lowering.theory import (
    Transition,
    ideal_solubility,
    regular_solubilities,
    solubility_parameter,
)
from reduction.quantities.constants import GAS_CONSTANT, STANDARD_ATMOSPHERE
from reduction.quantities.uncertainty import Quantity, finite_json, propagate
from reduction.results.formatting import format_number
from reduction.results.result import Figure, Grid, Notice, Part, Result, Series, assembled
from reduction.statistics.isotherms import FARTHEST


class Prediction(NamedTuple):
    temperature: float
    ideal: Quantity
    regular: Quantity | None = None
    roots: Sequence[float] = ()
    difference: Quantity | None = None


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


def predictions(properties: Properties, temperatures: Sequence[float]) -> Part:
    asked = {t: predict(properties, t) for t in sorted(temperatures)}
    found = [each for each in asked.values() if each]
    warnings = []
    if unknown := [f"{t:.5g}" for t, each in asked.items() if not each]:
        why = "no ideal solubility is given there" if properties.ideal else "the solute has melted"
        warnings.append(
            Notice("no_prediction", f"Nothing is predicted at {', '.join(unknown)} K: {why}.")
        )
    for each in found:
        if len(each.roots) > 1:
            message = (
                f"At {each.temperature:.5g} K the regular-solution equation has {len(each.roots)} "
                f"roots ({', '.join(f'{x:.3g}' for x in each.roots)}): the liquid can split in "
                "two. The stable one is given."
            )
            warnings.append(Notice("several_roots", message))
    for liquid in (properties.solvent, properties.solute):
        if liquid.curve and any(
            not liquid.curve.range[0] <= p.temperature <= liquid.curve.range[1] for p in found
        ):
            message = f"The solubility parameter of {liquid.name} is from its curve, extrapolated."
            warnings.append(Notice("extrapolation", message))
    rows = [
        [f"{p.temperature:.5g}", _shown(p.ideal), _shown(p.regular), _shown(p.difference, 1e3)]
        for p in found
    ]
    grid = Grid("Predicted solubility", ["T/K", "ideal", "regular solution", "Δδ/MPa^½"], rows)
    return Part({"predictions": list(map(_json, found))}, [grid] if rows else [], warnings)


def _shown(q: Quantity | None, scale: float = 1.0) -> str:
    if q and q.u:
        return format_number(q.value / scale, q.u / scale)
    return f"{q.value / scale:#.4g}" if q else ""


def _json(found: Prediction) -> dict[str, Any]:
    return {
        "temperature": Quantity(found.temperature, "K").to_json(),
        "ideal": found.ideal.to_json(),
        "regular": finite_json(found.regular),
        "roots": list(found.roots),
        "parameter_difference": finite_json(found.difference),
    }


def predicted_series(part: Part) -> list[Series]:
    listed = part.data["predictions"]
    return [
        Series(label, "line" if len(known) > 1 else "points", *zip(*known, strict=True))
        for key, label in (("ideal", "ideal"), ("regular", "regular solution"))
        if (known := [(p["temperature"]["value"], p[key]["value"]) for p in listed if p[key]])
    ]


def prediction_result(properties: Properties, temperatures: Sequence[float]) -> Result:
    """By default at the temperatures of the given ideal solubilities."""
    part = predictions(properties, temperatures or [t.value for t, _ in properties.ideal])
    if not part.sections or not isinstance(grid := part.sections[0], Grid):
        raise InputError(
            " ".join([*(w.message for w in part.warnings), "Give --at, such as 77.5K."])
        )
    t, ideal, regular, _ = grid.rows[0]
    return assembled(
        f"Predicted solubility of {properties.solute.name} in {properties.solvent.name}",
        f"At {t} K: ideal x = {ideal}" + (f", regular solution x = {regular}" if regular else ""),
        grid,
        [Part(part.data, [], part.warnings)],
        [Figure("solubility", "Solubility", "T/K", "x", predicted_series(part))],
    )
