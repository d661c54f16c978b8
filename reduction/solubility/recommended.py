"""Smoothed solubilities at round temperatures and at those asked for, in every measure."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from reduction.quantities.constants import ICE_POINT, REFERENCE_TEMPERATURE
from reduction.quantities.uncertainty import Quantity, finite_json, linear
from reduction.quantities.units import Unit, unit
from reduction.results.formatting import format_in, format_quantity
from reduction.results.result import Facts, Grid, Notice, Part
from reduction.solubility.fit import SolubilityFit
from reduction.solubility.measures import SI_UNITS, UNKNOWN, Masses, Measure, expressed, is_known
from reduction.solubility.points import SolubilityPoint
from reduction.solubility.smoothing import SAME_TEMPERATURE, Smoothing, smooth
from reduction.statistics.presentation import constants_json, tabulated

SHOWN: dict[Measure, tuple[str, Unit]] = {
    "mole_fraction": ("x", unit("1", "ratio")),
    "mass_fraction": ("mass %", unit("%", "ratio")),
    "molality": ("m/(mol/kg)", unit("mol/kg", "molality")),
    "molarity": ("c/(mol/L)", unit("mol/L", "molarity")),
}
_MOLAR = SHOWN["molarity"][1].scale
_MOLE_PER_MOLE = Unit("mol/mol", "ratio", 1.0)
_STEPS = (1, 5, 10, 25, 50, 100, 500, 5000)  # K
_MOST_STEPS = 20


@dataclass(frozen=True)
class Curves:
    fit: SolubilityFit
    masses: Masses
    molarity: Smoothing | None

    def at(self, t: float) -> dict[Measure, Quantity]:
        # One constant is a mean, which says nothing of other temperatures.
        is_mean = len(self.fit.smoothing.constants) == 1
        x = UNKNOWN if is_mean and not self.fit.smoothing.covers(t) else self.fit.solubility(t)
        found = {measure: expressed(measure, x, self.masses) for measure in SI_UNITS}
        if self.molarity and self.molarity.covers(t):
            y = self.molarity.at(t)
            c = _MOLAR * math.exp(min(y.value, 700))
            found["molarity"] = linear(c, SI_UNITS["molarity"], [(c, y)])
        return found


def smooth_molarity(points: Sequence[SolubilityPoint], weights: str) -> Smoothing | None:
    """The density is known only where it was measured, so molarity gets a curve of its own."""
    own = [p for p in points if is_known(p.measures["molarity"])]
    molarities = (point.measures["molarity"] for point in own)
    ys = [linear(math.log(c.value / _MOLAR), "1", [(1 / c.value, c)]) for c in molarities]
    weights = weights if all(y.u for y in ys) else "none"
    return smooth([point.temperature for point in own], ys, 3, weights) if own else None


def molarity_equation(smoothing: Smoothing | None) -> Part:
    if not smoothing:
        return Part({"molarity_equation": None})
    form, regression = f"ln[c/(mol/L)] = {smoothing.right_side}", smoothing.regression
    sigma = smoothing.sigma([q.value for q in smoothing.residuals])
    items = [("Form", form), *smoothing.printed()]
    items += [("σ_y", f"{sigma:.3g}")] if sigma is not None else []
    items += [
        ("Range", "{:.6g} to {:.6g} K".format(*smoothing.range)),
        ("Points used", f"{len(smoothing.residuals)}, with weights: {regression.weights}"),
    ]
    data = {"form": form, **constants_json(smoothing.constants), "range": list(smoothing.range)}
    facts = Facts("Molarity, smoothed by itself", items)
    return Part({"molarity_equation": {**data, "sigma_y": sigma}}, [facts])


def headline(curves: Curves, at: Sequence[float], t_unit: Unit) -> tuple[str, Part]:
    """x at the first temperature asked for, or else nearest to 298.15 K, with its budget."""
    smoothing = curves.fit.smoothing
    low, high = smoothing.range
    nearest = min(max(REFERENCE_TEMPERATURE, low), high)
    usual = REFERENCE_TEMPERATURE if smoothing.covers(REFERENCE_TEMPERATURE) else nearest
    for t in (*at, usual, low):
        if is_known(x := curves.at(t)["mole_fraction"]):
            where = f"at {t_unit.from_si(t):.6g} {t_unit.symbol}"
            budgets, grids = tabulated([("mole_fraction", f"x {where}", x, _MOLE_PER_MOLE)])
            outside = "" if smoothing.covers(t) else ", extrapolated"
            text = f"Solubility x = {format_quantity(x)} {where}{outside}"
            return text, Part({"budgets": budgets}, grids)
    return "The equation gives no solubility here", Part({"budgets": {}})


def recommended(curves: Curves, t_unit: Unit) -> Part:
    temperatures = _round_temperatures(*curves.fit.smoothing.range)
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


def _round_temperatures(low: float, high: float) -> list[float]:
    """Round in °C, as solubilities are measured."""
    step = next((step for step in _STEPS if (high - low) / step < _MOST_STEPS + 0.1), _STEPS[-1])
    first = math.ceil((low - SAME_TEMPERATURE - ICE_POINT) / step)
    last = math.floor((high + SAME_TEMPERATURE - ICE_POINT) / step)
    temperatures = (round(ICE_POINT + n * step, 2) for n in range(first, last + 1))
    return [t for t in temperatures if t > 0] or [low]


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
