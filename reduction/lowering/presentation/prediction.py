"""Predicted solubilities, to stand beside measured ones or alone."""

from collections.abc import Sequence
from typing import Any

from reduction.errors import InputError
from reduction.lowering.prediction import Prediction, Predictions, predict_each
from reduction.lowering.properties import Properties
from reduction.quantities.uncertainty import Quantity, finite_json
from reduction.results.formatting import format_number
from reduction.results.result import Figure, Grid, Notice, Part, Result, Series, assembled


def prediction_result(properties: Properties, temperatures: Sequence[float]) -> Result:
    """By default at the temperatures of the given ideal solubilities."""
    predicted = predict_each(properties, temperatures or [t.value for t, _ in properties.ideal])
    part = predictions_part(predicted, properties)
    if not predicted.found:
        raise InputError(
            " ".join([*(w.message for w in part.warnings), "Give --at, such as 77.5K."])
        )
    first = predicted.found[0]
    ideal, regular = _shown(first.ideal), _shown(first.regular)
    headline = f"At {first.temperature:.5g} K: ideal x = {ideal}"
    return assembled(
        f"Predicted solubility of {properties.solute.name} in {properties.solvent.name}",
        headline + (f", regular solution x = {regular}" if regular else ""),
        _grid(predicted.found),
        [Part(part.data, [], part.warnings)],
        [Figure("solubility", "Solubility", "T/K", "x", predicted_series(predicted.found))],
        brief="" if regular else ideal,
    )


def predictions_part(predicted: Predictions, properties: Properties) -> Part:
    found, warnings = predicted.found, _warnings(predicted, properties)
    return Part({"predictions": list(map(_json, found))}, [_grid(found)] if found else [], warnings)


def predicted_series(found: Sequence[Prediction]) -> list[Series]:
    curves = {
        "ideal": [(p.temperature, p.ideal.value) for p in found],
        "regular solution": [
            (p.temperature, p.regular.value) for p in found if p.regular and finite_json(p.regular)
        ],
    }
    return [
        Series(label, "line" if len(known) > 1 else "points", *zip(*known, strict=True))
        for label, known in curves.items()
        if known
    ]


def _warnings(predicted: Predictions, properties: Properties) -> list[Notice]:
    warnings = []
    if unknown := [f"{t:.5g}" for t in predicted.unknown]:
        why = "no ideal solubility is given there" if properties.ideal else "the solute has melted"
        warnings.append(
            Notice("no_prediction", f"Nothing is predicted at {', '.join(unknown)} K: {why}.")
        )
    for each in predicted.found:
        if len(each.roots) > 1:
            message = (
                f"At {each.temperature:.5g} K the regular-solution equation has {len(each.roots)} "
                f"roots ({', '.join(f'{x:.3g}' for x in each.roots)}): the liquid can split in "
                "two. The stable one is given."
            )
            warnings.append(Notice("several_roots", message))
    for liquid in predicted.extrapolated:
        message = f"The solubility parameter of {liquid.name} is from its curve, extrapolated."
        warnings.append(Notice("extrapolation", message))
    return warnings


def _grid(found: Sequence[Prediction]) -> Grid:
    rows = [
        [f"{p.temperature:.5g}", _shown(p.ideal), _shown(p.regular), _shown(p.difference, 1e3)]
        for p in found
    ]
    return Grid("Predicted solubility", ["T/K", "ideal", "regular solution", "Δδ/MPa^½"], rows)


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
