"""The fits of every model, side by side."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from reduction.curves.comparison import fit_every_model
from reduction.curves.options import FitOptions
from reduction.curves.point import Point
from reduction.curves.presentation.equation import equation_facts, equation_json
from reduction.curves.presentation.options import enthalpy_basis
from reduction.curves.presentation.properties import KJ_PER_MOL
from reduction.errors import InputError
from reduction.quantities.uncertainty import finite_json
from reduction.results.formatting import format_in, format_quantity
from reduction.results.result import Grid, Result


def compare_models(points: Sequence[Point], options: FitOptions) -> Grid:
    return _compare(points, options)[0]


def with_comparison(result: Result, points: Sequence[Point], options: FitOptions) -> Result:
    """The result with the comparison as its last section, and under `comparison` in JSON."""
    grid, data = _compare(points, options)
    return replace(
        result, data={**result.data, "comparison": data}, sections=[*result.sections, grid]
    )


def _compare(points: Sequence[Point], options: FitOptions) -> tuple[Grid, list[dict[str, Any]]]:
    t_unit, p_unit = options.temperature_unit, options.pressure_unit
    data: list[dict[str, Any]] = []
    rows, notes = [], []
    for name, found in fit_every_model(points, options).items():
        if isinstance(found, InputError):
            data.append({"model": name, "equation": None, "reason": str(found)})
            notes.append(f"{name} was not fitted: {found}.")
            continue
        fit, rms, boiling, at_boiling, middle, at_middle = found
        data.append(
            {
                "model": name,
                "equation": equation_json(fit),
                "reason": None,
                "dof": fit.dof,
                "rms_relative_residual": rms,
                "normal_boiling_point": finite_json(boiling),
                "enthalpy_at_boiling_point": finite_json(at_boiling),
                "middle_temperature": middle.to_json(),
                "enthalpy_at_middle": finite_json(at_middle),
            }
        )
        cells = [(boiling, t_unit), (at_boiling, KJ_PER_MOL), (at_middle, KJ_PER_MOL)]
        shown = [format_in(q, unit) if q else "–" for q, unit in cells]
        rows.append([name, str(len(fit.model.fitted)), f"{100 * rms:.2g}", *shown])
        facts = equation_facts(fit, rms, t_unit, p_unit).items
        notes.append(f"{name}: " + "; ".join(f"{label}: {text}" for label, text in facts) + ".")
    if rows:
        legend = (
            f"Tb is the normal boiling point, and Tm = {format_quantity(middle, t_unit)} is the "
            f"middle of the range. ΔH is in kJ/mol, {enthalpy_basis(options)}. A dash: the model "
            "gives no value. More constants nearly always lower the rms; they need not "
            "extrapolate better."
        )
        notes.insert(0, legend)
    columns = ["model", "constants", "rms/%", f"Tb/{t_unit.symbol}", "ΔH(Tb)", "ΔH(Tm)"]
    return Grid("Models compared", columns, rows, notes), data
