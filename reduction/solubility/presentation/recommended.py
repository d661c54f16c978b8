"""Smoothed solubilities at round temperatures and at those asked for, in every measure."""

from collections.abc import Mapping, Sequence
from typing import Any

from reduction.quantities.uncertainty import Quantity, finite_json
from reduction.quantities.units import Unit, unit
from reduction.results.formatting import format_in, format_quantity
from reduction.results.result import Facts, Grid, Notice, Part
from reduction.solubility.measures import Measure, is_known
from reduction.solubility.presentation.equations import printed_constants, right_side
from reduction.solubility.recommended import Curves, round_temperatures
from reduction.solubility.smoothing import Smoothing
from reduction.statistics.presentation import constants_json, tabulated

SHOWN: dict[Measure, tuple[str, Unit]] = {
    "mole_fraction": ("x", unit("1", "ratio")),
    "mass_fraction": ("mass %", unit("%", "ratio")),
    "molality": ("m/(mol/kg)", unit("mol/kg", "molality")),
    "molarity": ("c/(mol/L)", unit("mol/L", "molarity")),
}
_MOLE_PER_MOLE = Unit("mol/mol", "ratio", 1.0)


def molarity_equation(smoothing: Smoothing | None) -> Part:
    if not smoothing:
        return Part({"molarity_equation": None})
    form, regression = f"ln[c/(mol/L)] = {right_side(smoothing)}", smoothing.regression
    sigma = smoothing.sigma_y
    items = [("Form", form), *printed_constants(smoothing)]
    items += [("σ_y", f"{sigma:.3g}")] if sigma is not None else []
    items += [
        ("Range", "{:.6g} to {:.6g} K".format(*smoothing.range)),
        ("Points used", f"{len(smoothing.residuals)}, with weights: {regression.weights}"),
    ]
    data = {"form": form, **constants_json(smoothing.constants), "range": list(smoothing.range)}
    facts = Facts("Molarity, smoothed by itself", items)
    return Part({"molarity_equation": {**data, "sigma_y": sigma}}, [facts])


def headline(curves: Curves, at: Sequence[float], t_unit: Unit) -> tuple[str, str, Part]:
    """The headline, its figure alone, and that figure's budget."""
    if not (principal := curves.principal(at)):
        return "The equation gives no solubility here", "", Part({"budgets": {}})
    t, x = principal
    where, figure = f"at {t_unit.from_si(t):.6g} {t_unit.symbol}", format_quantity(x)
    budgets, grids = tabulated([("mole_fraction", f"x {where}", x, _MOLE_PER_MOLE)])
    outside = "" if curves.fit.smoothing.covers(t) else ", extrapolated"
    return f"Solubility x = {figure} {where}{outside}", figure, Part({"budgets": budgets}, grids)


def recommended(curves: Curves, t_unit: Unit) -> Part:
    temperatures = round_temperatures(*curves.fit.smoothing.range)
    return _table("recommended", "Recommended values", curves, temperatures, t_unit)


def asked_for(curves: Curves, at: Sequence[float], t_unit: Unit) -> Part:
    if not at:
        return Part({"at": []})
    part, notices = _table("at", "At the temperatures asked for", curves, at, t_unit), []
    for t, entry in zip(at, part.data["at"], strict=True):
        where = f"{t_unit.from_si(t):.6g} {t_unit.symbol}"
        if not entry["mole_fraction"]:
            message = (
                f"The equation gives no solubility at {where}: that is too far from the data, or "
                "above the solid's melting point."
            )
            notices.append(Notice("no_solubility", message))
        elif not curves.fit.smoothing.covers(t):
            notices.append(Notice("extrapolation", f"{where} is outside the measured range."))
    return Part(part.data, part.sections, notices)


def measures_json(measures: Mapping[Measure, Quantity]) -> dict[str, Any]:
    return {str(measure): finite_json(quantity) for measure, quantity in measures.items()}


def _table(
    key: str, title: str, curves: Curves, temperatures: Sequence[float], t_unit: Unit
) -> Part:
    found = [(t, curves.at(t)) for t in temperatures]
    shown = {m: how for m, how in SHOWN.items() if any(is_known(each[m]) for _, each in found)}
    rows = [
        [f"{t_unit.from_si(t):.6g}"]
        + [format_in(each[m], u) if is_known(each[m]) else "" for m, (_, u) in shown.items()]
        for t, each in found
    ]
    columns = [f"T/{t_unit.symbol}", *(heading for heading, _ in shown.values())]
    entries = [{"temperature": Quantity(t, "K").to_json(), **measures_json(m)} for t, m in found]
    notes = ["In parentheses is the standard uncertainty of the curve, not of one measurement."]
    if not (is_known(curves.masses.ratio) and is_known(curves.masses.solvent)):
        notes.append("With --formula and --solvent, the other measures are listed too.")
    return Part({key: entries}, [Grid(title, columns, rows, notes)])
