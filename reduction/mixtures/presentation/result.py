"""A mixture's points and their fit as a result."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from types import MappingProxyType
from typing import Any

from reduction.errors import InputError
from reduction.mixtures.barker import BarkerFit, MixturePoint, check_options, difference, fit_barker
from reduction.mixtures.model import values_of
from reduction.mixtures.options import VleOptions
from reduction.mixtures.peng_robinson import interactions, matched
from reduction.mixtures.presentation import fit as findings
from reduction.mixtures.presentation.components import properties
from reduction.mixtures.presentation.figures import mixture_figures
from reduction.mixtures.system import System
from reduction.quantities.arrays import Array
from reduction.quantities.uncertainty import Quantity, finite_json
from reduction.results.formatting import format_in, format_quantity, format_rough
from reduction.results.result import Facts, Grid, Notice, Part, Result, assembled
from reduction.statistics.isotherms import FARTHEST
from reduction.statistics.regression import own_part

_PURE_TOLERANCE = 0.005  # relative; our own choice


def mixture_result(
    points: Sequence[MixturePoint],
    system: System,
    temperature: Quantity,
    options: VleOptions,
    *,
    title: str,
    own: Part,
    trails: Mapping[int, Facts] = MappingProxyType({}),
    require_fit: bool = True,
) -> Result:
    """`own` is the caller's part. Without `require_fit`, points are listed before they fit."""
    names = [component.name for component in system.components]
    check_options(len(names), options)
    fit, predicted = None, None
    try:
        fit = fit_barker(points, system, temperature, options)
    except InputError as error:
        if require_fit:
            raise
        headline = f"No fit yet: {error}"
        about = [{"name": c.name, "formula": c.formula, "cas": c.cas} for c in system.components]
        empty = {"equation": None, "at": [], "azeotropes": [], "components": about}
        parts = [Part(empty, [], [Notice("no_fit", headline)])]
    else:
        energy, budget = findings.equimolar(fit)
        headline = f"Equimolar G^E = {format_quantity(energy)} at {temperature.value:.6g} K"
        parts = [
            findings.equation(fit, options.pressure_unit),
            findings.phase_behavior(fit, names, options.pressure_unit),
            findings.predictions(fit, options),
            findings.consistency(fit),
            budget,
            properties(fit, system, options),
        ]
        if options.peng_robinson:
            model = matched(system, temperature.value, fit.mixture.state().vapor_pressures)
            observed = values_of([[point.pressure for point in fit.fitted]])[0]
            kij = interactions(model, system, values_of([p.x for p in fit.fitted]), observed)
            parts.append(findings.equation_of_state(fit, system, model, kij))

            def predicted(x: Array) -> Array:
                return model.bubble(x, [k.value for k in kij])[0]

        odd = {fit.fitted[index].row for index in fit.regression.outliers}
        points = [replace(p, flags=(*p.flags, "outlier")) if p.row in odd else p for p in points]
        points = [_against_its_stated_pressure(point, system) for point in points]
    listed, grid, calculated = _points(points, fit, len(names), options)
    data = {"temperature": finite_json(temperature), "points": listed, "normal_boiling_point": None}
    return assembled(
        title,
        headline,
        grid,
        [Part(data, [], _flag_warnings(points, temperature)), *parts, own],
        mixture_figures(points, fit, names, options.pressure_unit, predicted),
        {
            index: Facts(trail.title, [*trail.items, *calculated[index]])
            for index in range(len(points))
            if (trail := trails.get(index) or Facts(f"Row {points[index].row}", []))
        },
    )


def _against_its_stated_pressure(point: MixturePoint, system: System) -> MixturePoint:
    if point.pure is None or not point.used:
        return point
    stated = system.components[point.pure].stated.get("vapor_pressure", point.pressure)
    off = difference(point.pressure, stated)
    is_far = abs(off.value) > max(_PURE_TOLERANCE * stated.value, 3 * (off.u or 0.0))
    return replace(point, flags=(*point.flags, "pure_mismatch")) if is_far else point


def _flag_warnings(points: Sequence[MixturePoint], temperature: Quantity) -> list[Notice]:
    meanings = {
        "outlier": "Far from the fit through the others, but still in it",
        "pure_mismatch": "Far from the stated vapor_pressure, which was used in its place",
        "no_liquid": "The charge is too small to leave any liquid, so not used",
        "overfilled": "The liquid is more than the cell holds, so not used",
        "other_temperature": f"Over {FARTHEST} K from {temperature.value:.6g} K, and so not used",
    }
    flagged = {flag: [str(p.row) for p in points if flag in p.flags] for flag in meanings}
    return [
        Notice(flag, f"{meanings[flag]}: point{'s' * (len(rows) > 1)} {', '.join(rows)}.")
        for flag, rows in flagged.items()
        if rows
    ]


def _points(
    points: Sequence[MixturePoint], fit: BarkerFit | None, size: int, options: VleOptions
) -> tuple[list[dict[str, Any]], Grid, list[list[tuple[str, str]]]]:
    """Their JSON, their table, and for each one what the fit adds to its trail."""
    unit = options.pressure_unit
    whole = [p for p in points if math.isfinite(sum(q.value for q in (p.pressure, *p.x)))]
    whole = [p for p in whole if "other_temperature" not in p.flags]
    found = (
        dict(
            zip((p.row for p in whole), findings.equilibria(fit, [p.x for p in whole]), strict=True)
        )
        if fit
        else {}
    )
    listed, rows, trails = [], [], []
    for point in points:
        entry: dict[str, Any] = {
            "row": point.row,
            "temperature": finite_json(point.temperature),
            "pressure": finite_json(point.pressure),
            **findings.fractions("x", point.x),
            "y": None,
            "residual": None,
        }
        cells, trail = [""] * (size + 1), []
        if point.row in found:
            p, y, gammas, energy = found[point.row]
            residual = own_part(difference(point.pressure, p))
            entry |= {
                "residual": residual.to_json(),
                **findings.equilibrium_json(y, gammas, energy),
            }
            cells = [f"{q.value:.4f}" for q in y[:-1]]
            cells += [
                format_rough(residual.value, point.pressure.value, unit),
                f"{energy.value:z.1f}",
            ]
            named = zip(
                findings.symbols("y", size) + findings.symbols("γ", size), y + gammas, strict=True
            )
            trail = [(name, format_quantity(q)) for name, q in named]
            trail += [("p, calculated", format_quantity(p, unit)), ("G^E", format_quantity(energy))]
        if point.measured_y:
            entry["measured_y"] = [q.value for q in point.measured_y]
        listed.append({**entry, "used": point.used, "flags": list(point.flags), **point.extra})
        measured = [format_quantity(q) if entry["x"] else "" for q in point.x[:-1]]
        measured.append(format_in(point.pressure, unit) if entry["pressure"] else "")
        flags = point.flags if point.used else point.flags or ("excluded",)
        rows.append([str(point.row), *measured, *cells, " ".join(flags)])
        trails.append(trail)
    columns = [
        "#",
        *findings.symbols("x", size - 1),
        f"p/{unit.symbol}",
        *findings.symbols("y", size - 1),
    ]
    columns += [f"Δp/{unit.symbol}", "G^E/(J/mol)", "flags"]
    note = "y and G^E are calculated from the fit, and Δp is p less the calculated pressure."
    return listed, Grid("Points", columns, rows, [note]), trails
