"""What a mixture's fit says, part by part."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from reduction.errors import InputError
from reduction.mixtures.barker import BarkerFit, MixturePoint
from reduction.mixtures.features import azeotropes, unstable_region
from reduction.mixtures.model import State, exact, values_of
from reduction.mixtures.options import VleOptions
from reduction.mixtures.peng_robinson import PengRobinson
from reduction.mixtures.system import System
from reduction.quantities.uncertainty import Quantity
from reduction.quantities.units import Unit, unit
from reduction.results.formatting import format_in, format_quantity
from reduction.results.result import Facts, Grid, Notice, Part
from reduction.statistics.presentation import constants_json, regression_facts, tabulated

JOULES = unit("J/mol", "molar_energy")
_CONSISTENT_Y = 0.01  # the usual limit on the mean |Δy| of the point test


def equation(fit: BarkerFit, pressure_unit: Unit) -> Part:
    x = values_of([point.x for point in fit.fitted])
    misfit = [point.pressure.value for point in fit.fitted] - fit.mixture.state().pressure(x)
    rms = float(np.sqrt(np.mean(misfit**2)))
    weak = [name for n, name in enumerate(fit.constants) if not fit.regression.is_significant(n)]
    items = [("Form", fit.form)]
    items += [
        (
            name,
            f"{q.value:.5f}"
            + f"  (u = {q.u or 0:.2g})" * bool(q.u)
            + ", not significant" * (name in weak),
        )
        for name, q in fit.constants.items()
    ]
    warnings = []
    if weak:
        message = (
            f"At the 95 % level, {', '.join(weak)} cannot be told from zero. "
            "Fewer --terms may describe the points as well."
        )
        warnings.append(Notice("not_significant", message))
    if not fit.regression.dof:
        message = "There are only as many mixtures as constants, so the scatter is unknown."
        warnings.append(Notice("exact_fit", message))
    data = {
        "equation": {
            "form": fit.form,
            **constants_json(fit.constants),
            "range": [float(x[:, 0].min()), float(x[:, 0].max())],
            "not_significant": weak,
        },
        "weights": fit.regression.weights,
        "rms_residual": Quantity(rms, "Pa").to_json(),
    }
    method = regression_facts(
        "Barker's method: least squares in p",
        fit.regression,
        f"{rms / pressure_unit.scale:.3g} {pressure_unit.symbol}",
    )
    return Part(data, [Facts("Excess Gibbs energy", items), method], warnings)


def equimolar(fit: BarkerFit) -> tuple[Quantity, Part]:
    size = fit.mixture.size
    [[energy]] = fit.mixture.evaluate(State.excess_gibbs, exact([[1 / size] * size]), "J/mol")
    budgets, grids = tabulated([("excess_gibbs", "equimolar G^E", energy, JOULES)])
    return energy, Part({"excess_gibbs": energy.to_json(), "budgets": budgets}, grids)


def phase_behavior(fit: BarkerFit, names: Sequence[str], pressure_unit: Unit) -> Part:
    found, unstable = azeotropes(fit.mixture), unstable_region(fit.mixture.state())
    data = {
        "azeotropes": [{**fractions("x", a.x), "pressure": a.pressure.to_json()} for a in found],
        "liquid_splits": bool(len(unstable)),
    }
    rows = [[*map(format_quantity, a.x), format_in(a.pressure, pressure_unit)] for a in found]
    columns = [*(f"x({name})" for name in names), f"p/{pressure_unit.symbol}"]
    section = (
        Grid("Azeotropes", columns, rows) if rows else Facts("Azeotropes", [("Found", "none")])
    )
    warnings = []
    if len(unstable):
        low, high = unstable[:, 0].min(), unstable[:, 0].max()
        message = (
            f"The fitted liquid is unstable between x1 = {low:.2f} and {high:.2f}, and would split "
            "in two over a wider range. Either the sample did, or there are too many terms. "
            "Results there do not hold."
        )
        warnings.append(Notice("liquid_split", message))
    return Part(data, [section], warnings)


def fractions(name: str, values: Sequence[Quantity]) -> dict[str, object]:
    if not np.isfinite([q.value for q in values]).all():
        return {name: None, f"u_{name}": None}
    return {name: [q.value for q in values], f"u_{name}": [q.u for q in values]}


def predictions(fit: BarkerFit, options: VleOptions) -> Part:
    size = fit.mixture.size
    asked = [[*x, 1 - sum(x)] if len(x) == size - 1 else list(x) for x in options.at]
    if any(len(x) != size or min(x) < -1e-12 or abs(sum(x) - 1) > 1e-6 for x in asked):
        example = ",".join(["0.3"] * (size - 1))
        raise InputError(f"--at: give mole fractions that add up to 1 at most, such as {example}")
    if not asked:
        return Part({"at": []})
    x, pressure_unit = exact(np.maximum(asked, 0)), options.pressure_unit
    listed, rows = [], []
    for liquid, (p, y, gammas, energy) in zip(x, equilibria(fit, x), strict=True):
        listed.append(
            {
                "temperature": fit.mixture.temperature.to_json(),
                "pressure": p.to_json(),
                "x": [q.value for q in liquid],
                **equilibrium_json(y, gammas, energy),
            }
        )
        cells = [*liquid[:-1], *y[:-1], *gammas]
        rows.append(
            [*map(format_quantity, cells), format_in(p, pressure_unit), format_in(energy, JOULES)]
        )
    columns = [*symbols("x", size - 1), *symbols("y", size - 1), *symbols("γ", size)]
    grid = Grid("Calculated", [*columns, f"p/{pressure_unit.symbol}", "G^E/(J/mol)"], rows)
    return Part({"at": listed}, [grid])


def symbols(letter: str, count: int) -> list[str]:
    return [f"{letter}{n}" for n in range(1, count + 1)]


def equilibria(
    fit: BarkerFit, x: Sequence[Sequence[Quantity]]
) -> list[tuple[Quantity, list[Quantity], list[Quantity], Quantity]]:
    """p, y, γ and G^E at each composition."""
    mixture = fit.mixture
    columns = zip(
        mixture.evaluate(State.pressure, x, "Pa"),
        mixture.evaluate(State.vapor, x, "1"),
        mixture.evaluate(lambda state, at: np.exp(state.log_activity(at)), x, "1"),
        mixture.evaluate(State.excess_gibbs, x, "J/mol"),
        strict=True,
    )
    return [(p, y, gammas, energy) for [p], y, gammas, [energy] in columns]


def equilibrium_json(
    y: Sequence[Quantity], gammas: Sequence[Quantity], energy: Quantity
) -> dict[str, object]:
    return {
        **fractions("y", y),
        "activity_coefficients": [q.to_json() for q in gammas],
        "excess_gibbs": energy.to_json(),
    }


def consistency(fit: BarkerFit) -> Part:
    """The point test. The fit never saw y, so Gibbs and Duhem predict it from p and x alone."""
    tested = [point for point in fit.fitted if point.measured_y]
    if not tested:
        return Part({"consistency": None})
    calculated = fit.mixture.state().vapor(values_of([point.x for point in tested]))
    offsets = values_of([point.measured_y or () for point in tested]) - calculated
    mean, passes = float(np.abs(offsets).mean()), bool(np.abs(offsets).mean() < _CONSISTENT_Y)
    largest, bias = float(np.abs(offsets).max()), float(offsets[:, 0].mean())
    data = {"mean_absolute_dy": mean, "largest_dy": largest, "mean_dy1": bias, "passes": passes}
    items = [
        (
            "Mean |y − y_calc|",
            f"{mean:.4f} over {len(tested)} points; the limit is {_CONSISTENT_Y}",
        ),
        ("Largest", f"{largest:.4f}"),
        ("Mean of y1 − y1_calc", f"{bias:+z.4f}"),
        ("Verdict", "consistent" if passes else "not consistent"),
    ]
    message = (
        f"The measured vapor differs from that which p and x imply, by {mean:.3f} on average. "
        "Check the sampling and the order of the components, or try more --terms."
    )
    warnings = [] if passes else [Notice("inconsistent", message)]
    return Part(
        {"consistency": data}, [Facts("Consistency of the measured vapor", items)], warnings
    )


def equation_of_state(
    fit: BarkerFit, system: System, model: PengRobinson, kij: Sequence[Quantity]
) -> Part:
    points: Sequence[MixturePoint] = fit.fitted
    x = values_of([point.x for point in points])
    p, y = model.bubble(x, [k.value for k in kij])
    off = np.abs(p / [point.pressure.value for point in points] - 1)
    measured = [n for n, point in enumerate(points) if point.measured_y]
    dy = (
        np.abs(y[measured] - values_of([points[n].measured_y or () for n in measured]))
        if measured
        else None
    )
    pairs = list(combinations(range(fit.mixture.size), 2))
    items = [
        (f"α({c.name})", f"{a:.4f}") for c, a in zip(system.components, model.alphas, strict=True)
    ]
    items += [
        (
            f"k{i + 1}{j + 1}",
            format_quantity(k) + (", given" if system.pair(i, j).kij else ", fitted"),
        )
        for (i, j), k in zip(pairs, kij, strict=True)
    ]
    items.append(
        (
            "Deviation in p",
            f"{off.mean():.2%} on average, {off.max():.2%} at most".replace("%", " %"),
        )
    )
    items += [("Mean |Δy|", f"{dy.mean():.4f}")] if dy is not None else []
    for c in system.components:
        tc, pc = map(c.constant, ("critical_temperature", "critical_pressure"))
        is_given = {"critical_temperature", "critical_pressure"} <= c.stated.keys()
        origin = "given" if is_given else c.known("critical constants").origin
        items.append((f"Tc, pc({c.name})", f"{tc:g} K, {pc / 1e6:g} MPa; {origin}"))
    data = {
        "alpha": model.alphas,
        "kij": {f"k{i + 1}{j + 1}": k.to_json() for (i, j), k in zip(pairs, kij, strict=True)},
        "mean_deviation": float(off.mean()),
        "largest_deviation": float(off.max()),
        "mean_absolute_dy": None if dy is None else float(dy.mean()),
    }
    return Part({"peng_robinson": data}, [Facts("Peng-Robinson equation", items)])
