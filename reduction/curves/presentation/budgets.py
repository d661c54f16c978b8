"""The budgets of a curve's results, and their Monte Carlo check."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from reduction.curves.monte_carlo import Derived, Trials, simulate
from reduction.curves.options import FitOptions
from reduction.curves.presentation.properties import KJ_PER_MOL
from reduction.curves.properties import Properties, derived_reference
from reduction.quantities.constants import REFERENCE_TEMPERATURE
from reduction.quantities.units import Unit, si_unit
from reduction.results.result import Grid, Notice, Part
from reduction.statistics.budget import budget
from reduction.statistics.presentation import budget_grid, budget_json


class Listed(NamedTuple):
    """A number that gets a budget."""

    key: str
    derived: Derived
    unit: Unit
    name: str | None = None
    """None keeps its budget to the JSON."""


def listed_budgets(found: Properties, options: FitOptions) -> list[Listed]:
    t_unit, p_unit, main = options.temperature_unit, options.pressure_unit, found.main_enthalpy
    listed = []
    if reference := found.reference:
        state, at = derived_reference(reference), f"at {REFERENCE_TEMPERATURE} K"
        listed += [
            Listed("reference.enthalpy", state.enthalpy, KJ_PER_MOL, f"ΔH {at}"),
            Listed("reference.pressure", state.pressure, p_unit, f"p {at}"),
            Listed("reference.entropy", Derived(reference.entropy), si_unit("molar_heat_capacity")),
            Listed("reference.gibbs_energy", Derived(reference.gibbs_energy), KJ_PER_MOL),
        ]
    if boiling := found.boiling_point:
        name = None if main else "normal boiling point"
        listed.append(Listed("normal_boiling_point", boiling.temperature, t_unit, name))
        if isinstance(boiling.enthalpy, Derived):
            name = None if main else "ΔH at the boiling point"
            listed.append(Listed("enthalpy_at_boiling_point", boiling.enthalpy, KJ_PER_MOL, name))
    if main and not reference:
        listed.append(
            Listed("enthalpy", main.enthalpy, KJ_PER_MOL, f"ΔH at {main.temperature:g} K")
        )
    for index, state in enumerate(found.at_temperatures):
        listed.append(Listed(f"at.{index}.pressure", state.pressure, p_unit))
        listed.append(Listed(f"at.{index}.enthalpy", state.enthalpy, KJ_PER_MOL))
    for index, state in enumerate(found.at_pressures, start=len(found.at_temperatures)):
        listed.append(Listed(f"at.{index}.temperature", state.temperature, t_unit))
    return listed


def budget_parts(
    listed: Sequence[Listed], trials: Trials | None, options: FitOptions
) -> Iterator[Part]:
    found = [(each, made) for each in listed if (made := budget(each.derived.quantity))]
    yield Part(
        {"budgets": {each.key: budget_json(made) for each, made in found}},
        [budget_grid(made, each.name, each.unit) for each, made in found if each.name],
    )
    if trials:
        yield _monte_carlo_part(listed, trials, options.monte_carlo, options.seed)


def _monte_carlo_part(listed: Sequence[Listed], trials: Trials, count: int, seed: int) -> Part:
    results, rows, doubtful = {}, [], []
    for key, derived, unit, name in listed:
        if not (found := simulate(derived, trials)):
            continue
        outcome = {"value": found.mean, "u": found.u, "unit": derived.quantity.unit}
        results[key] = {**outcome, "interval": found.interval, "linear_u": found.linear_u}
        if name:
            sizes = (f"{u / unit.scale:.3g} {unit.symbol}" for u in (found.linear_u, found.u))
            rows.append([name, *sizes, f"{found.u / found.linear_u:.3f}"])
            if found.disagrees:
                doubtful.append(name)
    note = f"{count} trials, seed {seed}; {trials.failed} did not converge."
    grid = Grid("Monte Carlo", ["", "u, linear", "u, trials", "ratio"], rows, [note])
    warnings = []
    if doubtful or trials.failed_often:
        what = ", ".join(doubtful) or f"{trials.failed} trials, which did not converge"
        message = (
            f"Monte Carlo and the linear budget disagree ({what}). The fit is far from linear "
            "here: prefer the trials' interval, or an equation with fewer constants."
        )
        warnings.append(Notice("nonlinear", message))
    data = {"trials": count, "seed": seed, "failed": trials.failed, "results": results}
    return Part({"monte_carlo": data}, [grid], warnings)
