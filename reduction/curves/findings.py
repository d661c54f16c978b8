"""What follows from a fitted curve: the numbers asked for, their budgets, and what to beware of."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple

from reduction.curves.budgets import Derived, budgets_of, monte_carlo
from reduction.curves.equation import equation_facts, equation_json, method_facts, range_text
from reduction.curves.fit import CurveFit
from reduction.curves.monte_carlo import Trials
from reduction.curves.options import CurveOptions
from reduction.curves.point import Point
from reduction.curves.reference import KJ_PER_MOL, describe_reference, reference_state
from reduction.errors import InputError
from reduction.quantities.constants import REFERENCE_TEMPERATURE, STANDARD_ATMOSPHERE
from reduction.quantities.uncertainty import Quantity, finite_json
from reduction.quantities.units import si_unit
from reduction.results.formatting import format_in, format_quantity
from reduction.results.result import Facts, Grid, Notice
from reduction.substances.heat_capacity import transition


class _State(NamedTuple):
    temperature: Quantity
    pressure: Quantity
    enthalpy: Quantity


@dataclass
class Findings:
    headline: str
    data: dict[str, Any]
    sections: list[Facts | Grid] = field(default_factory=list)
    warnings: list[Notice] = field(default_factory=list)


def no_findings(reason: str) -> Findings:
    keys = ("equation", "fit", "reference", "normal_boiling_point", "enthalpy_at_boiling_point")
    message = f"No fit: {reason}"
    data: dict[str, Any] = {**dict.fromkeys((*keys, "monte_carlo")), "at": [], "budgets": {}}
    return Findings(message, data, warnings=[Notice("no_fit", message)])


def findings(
    points: Sequence[Point], fit: CurveFit, rms: float, options: CurveOptions, at_reference: bool
) -> Findings:
    """`at_reference` leads with the enthalpy at 298.15 K, in place of the boiling point."""
    survey = _Survey(fit, options)
    found = survey.found
    found.data["equation"] = equation_json(fit)
    found.data["fit"] = {
        "weights": fit.weights,
        "covariance_scaled": fit.covariance_scaled,
        "scatter_only": fit.scatter_only,
        "dof": fit.dof,
        "rms_relative_residual": rms,
    }
    has_reference = at_reference or "ΔCp" in fit.parameters
    if has_reference:
        survey.reference()
    if options.phase == "liquid":
        with suppress(InputError):  # the curve need not reach one atmosphere
            survey.boiling_point(is_shown=not at_reference)
    if at_reference or options.phase == "crystal":
        survey.lead_with_enthalpy(has_reference)
    survey.on_the_curve(default=(REFERENCE_TEMPERATURE,) if at_reference else ())
    units = options.temperature_unit, options.pressure_unit
    found.sections += [equation_facts(fit, rms, *units), method_facts(fit, rms)]
    found.data["budgets"], grids = budgets_of(survey.derived)
    found.sections += grids
    if options.monte_carlo and fit.dof:
        found.data["monte_carlo"], grid, doubts = monte_carlo(survey.derived, points, fit, options)
        found.sections.append(grid)
        found.warnings += doubts
    found.warnings += _cautions(fit)
    return found


class _Survey:
    def __init__(self, fit: CurveFit, options: CurveOptions) -> None:
        self._fit, self._options = fit, options
        self._t_unit, self._p_unit = options.temperature_unit, options.pressure_unit
        self.derived: list[Derived] = []
        headline = "The fitted curve does not reach 101.325 kPa, so it has no normal boiling point"
        self.found = Findings(headline, no_findings("").data)

    def reference(self) -> None:
        theta, state = REFERENCE_TEMPERATURE, reference_state(self._fit)
        self.found.data["reference"], facts = describe_reference(
            self._fit, self._options.phase, self._p_unit
        )
        self.found.sections.append(facts)
        self._used_at(f"{theta} K", theta)
        enthalpy, pressure = (
            partial(f, temperature=theta) for f in (Trials.enthalpy, Trials.pressure)
        )
        self.derived += [
            Derived("reference.enthalpy", f"ΔH at {theta} K", state.enthalpy, KJ_PER_MOL, enthalpy),
            Derived(
                "reference.pressure", f"p at {theta} K", state.pressure, self._p_unit, pressure
            ),
            Derived(
                "reference.entropy",
                "ΔS",
                state.entropy,
                si_unit("molar_heat_capacity"),
                None,
                False,
            ),
            Derived("reference.gibbs_energy", "ΔG", state.gibbs_energy, KJ_PER_MOL, None, False),
        ]

    def boiling_point(self, is_shown: bool) -> None:
        boiling = self._fit.temperature(STANDARD_ATMOSPHERE)
        self.found.data["normal_boiling_point"] = finite_json(boiling)
        in_trials = partial(Trials.temperature, pressure=STANDARD_ATMOSPHERE, near=boiling.value)
        shown = format_quantity(boiling, self._t_unit)
        self.derived.append(
            Derived(
                "normal_boiling_point",
                "normal boiling point",
                boiling,
                self._t_unit,
                in_trials,
                is_shown,
            )
        )
        items = [("Boiling point", shown)]
        if is_shown:
            self.found.headline = f"Normal boiling point {shown}"
            self.found.sections.append(Facts("At 101.325 kPa", items))
            self._used_at(f"The normal boiling point, {shown},", boiling.value)
        try:
            enthalpy = self._options.enthalpy(self._fit, boiling)
        except InputError as error:
            items.append(("Enthalpy of vaporization", f"none: {error}"))
            return
        self.found.data["enthalpy_at_boiling_point"] = finite_json(enthalpy)
        heat = f"{format_quantity(enthalpy, KJ_PER_MOL)}, {self._options.enthalpy_basis}"
        items.append(("Enthalpy of vaporization", heat))
        is_ideal = enthalpy.value == self._fit.enthalpy(boiling.value).value
        heats = (lambda trials: trials.enthalpy(in_trials(trials))) if is_ideal else None
        self.derived.append(
            Derived(
                "enthalpy_at_boiling_point",
                "ΔH at the boiling point",
                enthalpy,
                KJ_PER_MOL,
                heats,
                is_shown,
            )
        )

    def lead_with_enthalpy(self, at_reference: bool) -> None:
        t = REFERENCE_TEMPERATURE if at_reference else float(f"{sum(self._fit.range) / 2:.4g}")
        enthalpy = self._fit.enthalpy(t) if at_reference else self._enthalpy("enthalpy", t, True)
        heat = format_quantity(enthalpy, KJ_PER_MOL)
        self.found.headline = f"Enthalpy of {transition(self._options.phase)} {heat} at {t:g} K"

    def on_the_curve(self, default: tuple[float, ...]) -> None:
        """Their budgets are in the JSON, under `at.N.pressure` and the like."""
        fit, options = self._fit, self._options
        states: list[_State] = []
        for t in options.at or (() if options.at_pressures else default):
            key, p = f"at.{len(states)}", fit.pressure(t)
            in_trials = partial(Trials.pressure, temperature=t)
            self.derived.append(Derived(f"{key}.pressure", "p", p, self._p_unit, in_trials, False))
            states.append(_State(Quantity(t, "K"), p, self._enthalpy(f"{key}.enthalpy", t)))
        for pascals in options.at_pressures:
            key, found = f"at.{len(states)}", fit.temperature(pascals)
            in_trials = partial(Trials.temperature, pressure=pascals, near=found.value)
            self.derived.append(
                Derived(f"{key}.temperature", "T", found, self._t_unit, in_trials, False)
            )
            states.append(_State(found, Quantity(pascals, "Pa"), options.enthalpy(fit, found)))
        self.found.data["at"] = [
            {key: finite_json(q) for key, q in state._asdict().items()} for state in states
        ]
        if options.at or options.at_pressures:
            units = (self._t_unit, self._p_unit, KJ_PER_MOL)
            columns = [f"T/{self._t_unit.symbol}", f"p/{self._p_unit.symbol}", "ΔH/(kJ/mol)"]
            rows = [list(map(format_in, state, units)) for state in states]
            note = f"ΔH is {options.enthalpy_basis}."
            self.found.sections.append(Grid("On the curve", columns, rows, [note]))
            for state in states:
                self._used_at(
                    format_quantity(state.temperature, self._t_unit), state.temperature.value
                )

    def _enthalpy(self, key: str, t: float, is_shown: bool = False) -> Quantity:
        enthalpy = self._options.enthalpy(self._fit, t)
        is_ideal = enthalpy.value == self._fit.enthalpy(t).value
        in_trials = partial(Trials.enthalpy, temperature=t) if is_ideal else None
        self.derived.append(
            Derived(key, f"ΔH at {t:g} K", enthalpy, KJ_PER_MOL, in_trials, is_shown)
        )
        return enthalpy

    def _used_at(self, what: str, t: float) -> None:
        low, high = self._fit.range
        message = f"{what} is outside the fitted range, {range_text(self._fit, self._t_unit)}."
        notice = Notice("extrapolation", message)
        if not low - 1e-6 <= t <= high + 1e-6 and notice not in self.found.warnings:
            self.found.warnings.append(notice)


def _cautions(fit: CurveFit) -> list[Notice]:
    cautions = []
    if (delta_cp := fit.model.fixed.get("ΔCp")) and delta_cp.value > 0:
        message = (
            "ΔCp is positive. It is the heat capacity of the gas less that of the condensed "
            "phase, which is nearly always negative; check its sign."
        )
        cautions.append(Notice("delta_cp_sign", message))
    if not fit.dof:
        message = (
            "There are only as many points as constants, so the curve passes through them all "
            "and its uncertainty is unknown. Measure more points."
        )
        cautions.append(Notice("exact_fit", message))
    return cautions
