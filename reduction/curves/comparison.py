"""The same points fitted with every model, side by side."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from reduction.curves.equation import equation_facts, equation_json
from reduction.curves.fit import MODELS, fit_curve
from reduction.curves.options import CurveOptions
from reduction.curves.point import Point
from reduction.curves.reference import KJ_PER_MOL
from reduction.curves.summary import rms_residual
from reduction.errors import InputError
from reduction.quantities.constants import STANDARD_ATMOSPHERE
from reduction.quantities.uncertainty import Quantity, finite_json
from reduction.results.formatting import format_in, format_quantity
from reduction.results.result import Grid, Result


def compare_models(points: Sequence[Point], options: CurveOptions) -> Grid:
    return _compare(points, options)[0]


def with_comparison(result: Result, points: Sequence[Point], options: CurveOptions) -> Result:
    """The result with the comparison as its last section, and under `comparison` in JSON."""
    grid, data = _compare(points, options)
    return replace(
        result, data={**result.data, "comparison": data}, sections=[*result.sections, grid]
    )


def _compare(points: Sequence[Point], options: CurveOptions) -> tuple[Grid, list[dict[str, Any]]]:
    t_unit, p_unit = options.temperature_unit, options.pressure_unit
    data: list[dict[str, Any]] = []
    rows, notes = [], []
    for name in MODELS:
        delta_cp = (options.delta_cp or "fit") if name == "clarke-glew" else None
        try:
            model = replace(options, model=name, delta_cp=delta_cp).chosen_model()
            fit = fit_curve(points, model, options.weights)
        except InputError as error:
            data.append({"model": name, "equation": None, "reason": str(error)})
            notes.append(f"{name} was not fitted: {error}.")
            continue
        middle = Quantity(t_unit.to_si(float(f"{t_unit.from_si(sum(fit.range) / 2):.5g}")), "K")
        boiling = at_boiling = at_middle = None
        with suppress(InputError):  # the vapor may be too dense for a real-gas correction
            at_middle = options.enthalpy(fit, middle)
        if options.phase == "liquid":
            with suppress(InputError):  # the curve need not reach one atmosphere
                boiling = fit.temperature(STANDARD_ATMOSPHERE)
                at_boiling = options.enthalpy(fit, boiling)
        rms = rms_residual(points, fit)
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
        rows.append([name, str(len(model.fitted)), f"{100 * rms:.2g}", *shown])
        facts = equation_facts(fit, rms, t_unit, p_unit).items
        notes.append(f"{name}: " + "; ".join(f"{label}: {text}" for label, text in facts) + ".")
    if rows:
        legend = (
            f"Tb is the normal boiling point, and Tm = {format_quantity(middle, t_unit)} is the "
            f"middle of the range. ΔH is in kJ/mol, {options.enthalpy_basis}. A dash: the model "
            "gives no value. More constants nearly always lower the rms; they need not "
            "extrapolate better."
        )
        notes.insert(0, legend)
    columns = ["model", "constants", "rms/%", f"Tb/{t_unit.symbol}", "ΔH(Tb)", "ΔH(Tm)"]
    return Grid("Models compared", columns, rows, notes), data
