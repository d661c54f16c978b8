"""Solubilities and their fit as a result."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from reduction.quantities.uncertainty import Quantity, finite_json, linear
from reduction.quantities.units import Unit
from reduction.results.formatting import format_in, format_quantity
from reduction.results.result import Facts, Grid, Notice, Part, Result, assembled
from reduction.solubility import findings, recommended
from reduction.solubility.figures import solubility_figures
from reduction.solubility.fit import Removal, SolubilityFit, fit_solubility, rejecting
from reduction.solubility.measures import UNKNOWN, Masses, is_known
from reduction.solubility.options import SolubilityOptions
from reduction.solubility.points import SolubilityPoint
from reduction.statistics.regression import own_part

_MEANINGS = {
    "outlier": "Far from the fit through the others, but still in it",
    "no_density": "A molarity without a density gives no mole fraction, and serves only the "
    "molarity's own curve",
}


def solubility_result(
    points: Sequence[SolubilityPoint],
    masses: Masses,
    options: SolubilityOptions,
    unit: Unit,
    *,
    title: str,
    eligible: Sequence[bool],
    own: Sequence[Part],
) -> Result:
    """`eligible` says which points the table lets in. `own` are the caller's parts."""
    fit = fit_solubility(points, masses, options)
    fit, removals = rejecting(fit, options.reject) if options.reject else (fit, [])
    points = _judged(points, fit, removals)
    kept = [
        point
        for point, is_eligible in zip(points, eligible, strict=True)
        if is_eligible and "beyond_sigma" not in point.flags
    ]
    curves = recommended.Curves(fit, masses, recommended.smooth_molarity(kept, options.weights))
    headline, budget = recommended.headline(curves, options.at, unit)
    residuals, percents = _residuals(points, fit)
    listed = [_point_json(p, residual) for p, residual in zip(points, residuals, strict=True)]
    parts = [
        Part({"points": listed, "normal_boiling_point": None}, [], _flag_warnings(points)),
        findings.equation(fit, options, unit),
        recommended.molarity_equation(curves.molarity),
        findings.rejection(fit, removals, options, unit),
        recommended.recommended(curves, unit),
        recommended.asked_for(curves, options.at, unit),
        findings.melting(fit, unit),
        budget,
        *own,
    ]
    figures = solubility_figures(points, percents, fit, unit)
    trails = {index: _trail(point) for index, point in enumerate(points)}
    return assembled(title, headline, _grid(points, percents, unit), parts, figures, trails)


def _judged(
    points: Sequence[SolubilityPoint], fit: SolubilityFit, removals: Sequence[Removal]
) -> list[SolubilityPoint]:
    removed = {removal.point.row for removal in removals}
    odd = {fit.fitted[index].row for index in fit.smoothing.regression.outliers}
    return [
        replace(
            p,
            used=p.used and p.row not in removed,
            flags=p.flags + ("beyond_sigma",) * (p.row in removed) + ("outlier",) * (p.row in odd),
        )
        for p in points
    ]


def _residuals(
    points: Sequence[SolubilityPoint], fit: SolubilityFit
) -> tuple[list[Quantity], list[Quantity]]:
    """In x, and in % of the curve's x. Each has the point's own error in x."""
    residuals, percents = [], []
    for point, curve in zip(points, fit.calculated(points).tolist(), strict=True):
        residual, percent = UNKNOWN, UNKNOWN
        if curve > 1e-100:
            residual = Quantity(point.x.value - curve, "1", own_part(point.x).components)
            percent = linear(100 * residual.value / curve, "%", [(100 / curve, residual)])
        residuals.append(residual)
        percents.append(percent)
    return residuals, percents


def _point_json(point: SolubilityPoint, residual: Quantity) -> dict[str, Any]:
    # An unknown measure has no key: exported, it would be a column without a unit.
    others = {**recommended.measures_json(point.measures), "density": finite_json(point.density)}
    return {
        "row": point.row,
        "temperature": finite_json(point.temperature),
        "mole_fraction": finite_json(point.x),
        **{key: quantity for key, quantity in others.items() if quantity},
        "residual": finite_json(residual),
        "used": point.used,
        "flags": list(point.flags),
    }


def _flag_warnings(points: Sequence[SolubilityPoint]) -> list[Notice]:
    return [
        Notice(flag, f"{meaning}: row{'s' * (len(rows) > 1)} {', '.join(rows)}.")
        for flag, meaning in _MEANINGS.items()
        if (rows := [str(point.row) for point in points if flag in point.flags])
    ]


def _trail(point: SolubilityPoint) -> Facts:
    items = [
        (measure.replace("_", " ").capitalize(), format_quantity(q, recommended.SHOWN[measure][1]))
        for measure, q in point.measures.items()
        if is_known(q)
    ]
    items += [("Density", format_quantity(point.density))] if is_known(point.density) else []
    return Facts(f"Row {point.row}", items)


def _grid(points: Sequence[SolubilityPoint], percents: Sequence[Quantity], unit: Unit) -> Grid:
    def cell(quantity: Quantity, its_unit: Unit) -> str:
        if not is_known(quantity):
            return ""
        value = its_unit.from_si(quantity.value)
        return format_in(quantity, its_unit) if quantity.u else f"{value:.5g}"

    shown = {
        measure: how
        for measure, how in recommended.SHOWN.items()
        if any(is_known(point.measures[measure]) for point in points)
    }
    rows = [
        [
            str(point.row),
            format_in(point.temperature, unit),
            *(cell(point.measures[measure], its) for measure, (_, its) in shown.items()),
            f"{percent.value:+z.3f}" if is_known(percent) else "",
            " ".join(point.flags if point.used else ("excluded", *point.flags)),
        ]
        for point, percent in zip(points, percents, strict=True)
    ]
    columns = ["#", f"T/{unit.symbol}", *(heading for heading, _ in shown.values())]
    note = "The residual is in x. A measure that a row does not give is converted from one it does."
    return Grid("Points", [*columns, "resid/%", "flags"], rows, [note])
