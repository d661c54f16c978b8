"""Points and their fit as a result, for programs and for people."""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from types import MappingProxyType
from typing import Any, NamedTuple

from reduction.constants import STANDARD_ATMOSPHERE
from reduction.curves.equation import equation_facts, method_facts, range_text
from reduction.curves.figures import fit_figure, residual_figure
from reduction.curves.fit import CurveFit, choose, fit_curve
from reduction.curves.model import Model
from reduction.curves.point import Point
from reduction.errors import InputError
from reduction.formatting import format_in, format_quantity
from reduction.result import Facts, Grid, Notice, Result
from reduction.uncertainty import Quantity, covariance, linear
from reduction.units import Unit, si_unit, unit

_KELVIN, _PASCAL = si_unit("temperature"), si_unit("pressure")
_KJ_PER_MOL = unit("kJ/mol", "molar_energy")


@dataclass(frozen=True)
class CurveOptions:
    model: str | Model = "antoine"
    weights: str = "none"
    at: tuple[float, ...] = ()
    """Temperatures in K at which to evaluate the curve."""
    temperature_unit: Unit = _KELVIN
    pressure_unit: Unit = _PASCAL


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
) -> Result:
    """Fit the points and describe the outcome, with the caller's own parts added to it.

    Without `require_fit`, points that cannot be fitted yet are still listed and plotted.
    """
    model = choose(options.model, options.weights)
    fit: CurveFit | None = None
    try:
        fit = fit_curve(points, model, options.weights)
    except InputError as error:
        if require_fit:
            raise
        found = _no_fit(str(error))
    residuals = fit.residuals if fit else [None] * len(points)
    percents = [_percent(point, r) for point, r in zip(points, residuals, strict=True)]
    if fit:
        used = [q.value / 100 for p, q in zip(points, percents, strict=True) if p.used and q]
        found = _findings(fit, math.hypot(*used) / math.sqrt(len(used)), options)
    listed = [_point_json(point, r) for point, r in zip(points, residuals, strict=True)]
    return Result(
        title=title,
        headline=found.headline,
        data={**data, "points": listed, **found.data},
        points=_point_grid(points, percents, options),
        sections=[*found.sections, *sections],
        figures=[
            fit_figure(points, fit, options.pressure_unit),
            residual_figure(points, percents, options.temperature_unit),
        ],
        warnings=[*warnings, *found.warnings],
        trails=trails,
    )


def _no_fit(reason: str) -> _Findings:
    missing = dict.fromkeys(
        ["equation", "fit", "normal_boiling_point", "enthalpy_at_boiling_point"]
    )
    message = f"No fit: {reason}"
    return _Findings(message, {**missing, "at": []}, warnings=[Notice("no_fit", message)])


def _findings(fit: CurveFit, rms: float, options: CurveOptions) -> _Findings:
    t_unit, p_unit = options.temperature_unit, options.pressure_unit
    at = [_State(Quantity(t, "K"), fit.pressure(t), fit.enthalpy(t)) for t in options.at]
    boiling = enthalpy = None
    with suppress(InputError):  # the curve need not reach one atmosphere
        boiling = fit.temperature(STANDARD_ATMOSPHERE)
        enthalpy = fit.enthalpy(boiling)
    found = _Findings(
        "The fitted curve does not reach 101.325 kPa, so it has no normal boiling point",
        {
            "equation": _equation_json(fit),
            "fit": {
                "weights": fit.weights,
                "covariance_scaled": fit.covariance_scaled,
                "scatter_only": fit.scatter_only,
                "dof": fit.dof,
                "rms_relative_residual": rms,
            },
            "normal_boiling_point": _json(boiling),
            "enthalpy_at_boiling_point": _json(enthalpy),
            "at": [{key: _json(q) for key, q in state._asdict().items()} for state in at],
        },
    )
    evaluated = [(format_quantity(s.temperature, t_unit), s.temperature.value) for s in at]
    if boiling and enthalpy:
        shown = format_quantity(boiling, t_unit)
        found.headline = f"Normal boiling point {shown}"
        evaluated.insert(0, (f"The normal boiling point, {shown},", boiling.value))
        heat = f"{format_quantity(enthalpy, _KJ_PER_MOL)}, for an ideal vapor"
        found.sections.append(
            Facts("At 101.325 kPa", [("Boiling point", shown), ("Enthalpy of vaporization", heat)])
        )
    if at:
        units = (t_unit, p_unit, _KJ_PER_MOL)
        columns = [f"T/{t_unit.symbol}", f"p/{p_unit.symbol}", "ΔH/(kJ/mol)"]
        rows = [list(map(format_in, state, units)) for state in at]
        found.sections.append(Grid("On the curve", columns, rows, ["ΔH is for an ideal vapor."]))
    found.sections += [equation_facts(fit, rms, t_unit, p_unit), method_facts(fit, rms)]
    found.warnings += [
        Notice("extrapolation", f"{what} is outside the fitted range, {range_text(fit, t_unit)}.")
        for what, t in evaluated
        if not fit.range[0] - 1e-6 <= t <= fit.range[1] + 1e-6
    ]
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


def _json(quantity: Quantity | None) -> dict[str, Any] | None:
    if quantity and math.isfinite(quantity.value + (quantity.u or 0.0)):
        return quantity.to_json()
    return None


def _equation_json(fit: CurveFit) -> dict[str, Any]:
    constants = fit.parameters.values()
    return {
        "form": fit.model.form,
        "parameters": {name: _json(q) for name, q in fit.parameters.items()},
        "covariance": [[covariance(a, b) for b in constants] for a in constants]
        if fit.dof
        else None,
        "range": list(fit.range),
    }


def _point_json(point: Point, residual: Quantity | None) -> dict[str, Any]:
    return {
        "row": point.row,
        "temperature": _json(point.temperature),
        "pressure": _json(point.pressure),
        "residual": _json(residual),
        "used": point.used,
        "flags": list(point.flags),
        **point.extra,
    }


def _point_grid(
    points: Sequence[Point], percents: Sequence[Quantity | None], options: CurveOptions
) -> Grid:
    t_unit, p_unit = options.temperature_unit, options.pressure_unit
    rows = [
        [
            str(point.row),
            format_in(point.temperature, t_unit),
            format_in(point.pressure, p_unit),
            f"{percent.value:+z.3f}" if percent else "",
            " ".join(dict.fromkeys(point.flags if point.used else ("excluded", *point.flags))),
        ]
        for point, percent in zip(points, percents, strict=True)
    ]
    columns = ["#", f"T/{t_unit.symbol}", f"p/{p_unit.symbol}", "resid/%", "flags"]
    return Grid("Points", columns, rows)
