"""Points and their fit as a result, for programs and for people."""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from types import MappingProxyType
from typing import Any, NamedTuple

from reduction.constants import REFERENCE_TEMPERATURE, STANDARD_ATMOSPHERE
from reduction.curves.equation import equation_facts, equation_json, method_facts, range_text
from reduction.curves.figures import fit_figure, residual_figure
from reduction.curves.fit import CurveFit, fit_curve
from reduction.curves.options import CurveOptions
from reduction.curves.point import Point
from reduction.curves.reference import KJ_PER_MOL, describe_reference
from reduction.errors import InputError
from reduction.formatting import format_in, format_quantity
from reduction.heat_capacity import transition
from reduction.result import Facts, Grid, Notice, Result
from reduction.uncertainty import FitOwner, Quantity, finite_json, linear


class _State(NamedTuple):
    temperature: Quantity
    pressure: Quantity
    enthalpy: Quantity


@dataclass
class _Findings:
    headline: str
    data: dict[str, Any]
    sections: list[Facts | Grid] = field(default_factory=list)
    warnings: list[Notice] = field(default_factory=list)


def curve_result(
    points: Sequence[Point],
    *,
    title: str,
    options: CurveOptions,
    trails: Mapping[int, Facts] = MappingProxyType({}),
    sections: Sequence[Facts | Grid] = (),
    warnings: Sequence[Notice] = (),
    data: Mapping[str, Any] = MappingProxyType({}),
    require_fit: bool = True,
    at_reference: bool = False,
    owner: FitOwner | None = None,
) -> Result:
    """Fit the points and describe the outcome, with the caller's own parts added to it.

    Without `require_fit`, points that cannot be fitted yet are still listed and plotted.
    `at_reference` leads with the enthalpy at 298.15 K, in place of the boiling point.
    """
    model = options.chosen_model()
    fit: CurveFit | None
    try:
        fit = fit_curve(points, model, options.weights, owner=owner)
        found = _findings(fit, rms_residual(points, fit), options, at_reference)
    except InputError as error:
        if require_fit:
            raise
        fit, found = None, _no_fit(str(error))
    residuals = fit.residuals if fit else [None] * len(points)
    percents = [_percent(point, r) for point, r in zip(points, residuals, strict=True)]
    listed = [_point_json(point, r) for point, r in zip(points, residuals, strict=True)]
    return Result(
        title=title,
        headline=found.headline,
        data={**data, "phase": options.phase, "points": listed, **found.data},
        points=_point_grid(points, percents, options),
        sections=[*found.sections, *sections],
        figures=[
            fit_figure(points, fit, options.pressure_unit),
            residual_figure(points, percents, options.temperature_unit),
        ],
        warnings=[*warnings, *found.warnings],
        trails=trails,
    )


def rms_residual(points: Sequence[Point], fit: CurveFit) -> float:
    """Of the used points, relative to the curve."""
    percents = [_percent(p, r) for p, r in zip(points, fit.residuals, strict=True) if p.used]
    relative = [q.value / 100 for q in percents if q]
    return math.hypot(*relative) / math.sqrt(len(relative) or 1)


def _no_fit(reason: str) -> _Findings:
    missing = dict.fromkeys(
        ["equation", "fit", "reference", "normal_boiling_point", "enthalpy_at_boiling_point"]
    )
    message = f"No fit: {reason}"
    return _Findings(message, {**missing, "at": []}, warnings=[Notice("no_fit", message)])


def _findings(fit: CurveFit, rms: float, options: CurveOptions, at_reference: bool) -> _Findings:
    t_unit, p_unit = options.temperature_unit, options.pressure_unit
    asked = options.at or ((REFERENCE_TEMPERATURE,) if at_reference else ())
    at = [_State(Quantity(t, "K"), fit.pressure(t), fit.enthalpy(t)) for t in asked]
    boiling = enthalpy = None
    if options.phase == "liquid":
        with suppress(InputError):  # the curve need not reach one atmosphere
            boiling = fit.temperature(STANDARD_ATMOSPHERE)
            enthalpy = fit.enthalpy(boiling)
    found = _Findings(
        "The fitted curve does not reach 101.325 kPa, so it has no normal boiling point",
        {
            "equation": equation_json(fit),
            "reference": None,
            "fit": {
                "weights": fit.weights,
                "covariance_scaled": fit.covariance_scaled,
                "scatter_only": fit.scatter_only,
                "dof": fit.dof,
                "rms_relative_residual": rms,
            },
            "normal_boiling_point": finite_json(boiling),
            "enthalpy_at_boiling_point": finite_json(enthalpy),
            "at": [{key: finite_json(q) for key, q in state._asdict().items()} for state in at],
        },
    )
    evaluated = [(format_quantity(s.temperature, t_unit), s.temperature.value) for s in at]
    delta_cp = fit.parameters.get("ΔCp")
    if at_reference or delta_cp:
        found.data["reference"], facts = describe_reference(fit, options.phase, p_unit)
        found.sections.append(facts)
        if not any(math.isclose(t, REFERENCE_TEMPERATURE) for t in asked):
            evaluated.append((f"{REFERENCE_TEMPERATURE} K", REFERENCE_TEMPERATURE))
    if at_reference or options.phase == "crystal":
        t = (
            REFERENCE_TEMPERATURE
            if at_reference or delta_cp
            else float(f"{sum(fit.range) / 2:.4g}")
        )
        heat = format_quantity(fit.enthalpy(t), KJ_PER_MOL)
        found.headline = f"Enthalpy of {transition(options.phase)} {heat} at {t:g} K"
    elif boiling and enthalpy:
        shown = format_quantity(boiling, t_unit)
        found.headline = f"Normal boiling point {shown}"
        evaluated.insert(0, (f"The normal boiling point, {shown},", boiling.value))
        heat = f"{format_quantity(enthalpy, KJ_PER_MOL)}, for an ideal vapor"
        found.sections.append(
            Facts("At 101.325 kPa", [("Boiling point", shown), ("Enthalpy of vaporization", heat)])
        )
    if options.at:
        units = (t_unit, p_unit, KJ_PER_MOL)
        columns = [f"T/{t_unit.symbol}", f"p/{p_unit.symbol}", "ΔH/(kJ/mol)"]
        rows = [list(map(format_in, state, units)) for state in at]
        found.sections.append(Grid("On the curve", columns, rows, ["ΔH is for an ideal vapor."]))
    found.sections += [equation_facts(fit, rms, t_unit, p_unit), method_facts(fit, rms)]
    found.warnings += [
        Notice("extrapolation", f"{what} is outside the fitted range, {range_text(fit, t_unit)}.")
        for what, t in evaluated
        if not fit.range[0] - 1e-6 <= t <= fit.range[1] + 1e-6
    ]
    if delta_cp and delta_cp.value > 0 and fit.model.fixed:
        message = (
            "ΔCp is positive. It is the heat capacity of the gas less that of the condensed "
            "phase, which is nearly always negative; check its sign."
        )
        found.warnings.append(Notice("delta_cp_sign", message))
    if not fit.dof:
        message = (
            "There are only as many points as constants, so the curve passes through them all "
            "and its uncertainty is unknown. Measure more points."
        )
        found.warnings.append(Notice("exact_fit", message))
    return found


def _percent(point: Point, residual: Quantity | None) -> Quantity | None:
    """The residual as a percentage of the calculated pressure."""
    if not residual or not (calculated := point.pressure.value - residual.value):
        return None
    return linear(100 * residual.value / calculated, "%", [(100 / calculated, residual)])


def _point_json(point: Point, residual: Quantity | None) -> dict[str, Any]:
    return {
        "row": point.row,
        "temperature": finite_json(point.temperature),
        "pressure": finite_json(point.pressure),
        "residual": finite_json(residual),
        "used": point.used,
        "flags": list(point.flags),
        **point.extra,
    }


def _shown_flags(point: Point) -> tuple[str, ...]:
    """A point with no pressure was not excluded by anyone; its own flags say what it lacks."""
    if point.used or (point.flags and math.isnan(point.pressure.value)):
        return point.flags
    return ("excluded", *point.flags)


def _point_grid(
    points: Sequence[Point], percents: Sequence[Quantity | None], options: CurveOptions
) -> Grid:
    t_unit, p_unit = options.temperature_unit, options.pressure_unit
    rows = [
        [
            str(point.row),
            format_in(point.temperature, t_unit),
            format_in(point.pressure, p_unit) if math.isfinite(point.pressure.value) else "",
            f"{percent.value:+z.3f}" if percent else "",
            " ".join(dict.fromkeys(_shown_flags(point))),
        ]
        for point, percent in zip(points, percents, strict=True)
    ]
    columns = ["#", f"T/{t_unit.symbol}", f"p/{p_unit.symbol}", "resid/%", "flags"]
    return Grid("Points", columns, rows)
