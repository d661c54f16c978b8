"""p-x-y and G^E diagrams, and a ternary's contours."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
from contourpy import contour_generator

from reduction.mixtures.barker import BarkerFit
from reduction.mixtures.equilibria import excess_gibbs, implied_excess_gibbs
from reduction.mixtures.model import binary_line, triangle, values_of
from reduction.mixtures.points import MixturePoint
from reduction.quantities.arrays import Array
from reduction.quantities.units import Unit
from reduction.results.result import TRIANGLE, Figure, Mark, Series, scatter

_GRID = 41


def mixture_figures(
    points: Sequence[MixturePoint],
    fit: BarkerFit | None,
    names: Sequence[str],
    unit: Unit,
    predicted: Callable[[Array], Array] | None = None,
) -> list[Figure]:
    """`predicted` gives Peng-Robinson's pressures."""
    shown = [p for p in points if p.is_complete]
    draw = _ternary if len(names) == 3 else _binary
    figures = draw(shown, fit, names, unit, predicted)
    if fit:
        state = fit.mixture.state()
        residuals = _marks(
            shown,
            lambda p: p.x[0].value,
            lambda p: (p.pressure.value - state.pressure(values_of([p.x]))[0]) / unit.scale,
        )
        zero = Series("fit", "line", [0, 1], [0, 0])
        labels = f"x({names[0]})", f"(p − p_calc)/{unit.symbol}"
        figures.insert(2, Figure("residuals", "Residuals", *labels, [*residuals, zero]))
    return figures


def _marks(
    points: Sequence[MixturePoint],
    x: Callable[[MixturePoint], float],
    y: Callable[[MixturePoint], float],
    label: str = "measured",
) -> list[Series]:
    return scatter((Mark(p.used, x(p), y(p)) for p in points), label)


def _binary(
    points: Sequence[MixturePoint],
    fit: BarkerFit | None,
    names: Sequence[str],
    unit: Unit,
    predicted: Callable[[Array], Array] | None,
) -> list[Figure]:
    def pressure(point: MixturePoint) -> float:
        return point.pressure.value / unit.scale

    series = _marks(points, lambda p: p.x[0].value, pressure, "liquid")
    with_y = [p for p in points if p.measured_y and p.used]
    series += _marks(with_y, lambda p: (p.measured_y or p.x)[0].value, pressure, "vapor")
    diagram = Figure("pxy", "p-x-y", f"x, y({names[0]})", f"p/{unit.symbol}", series)
    if fit is None:
        return [diagram]
    state, line = fit.mixture.state(), binary_line()
    x, p = line[:, 0].tolist(), (state.pressure(line) / unit.scale).tolist()
    series.append(Series("bubble curve", "line", x, p))
    series.append(Series("dew curve", "line", state.vapor(line)[:, 0].tolist(), p))
    if predicted:
        series.append(Series("Peng-Robinson", "line", x, (predicted(line) / unit.scale).tolist()))

    curve = excess_gibbs(fit.mixture, line)
    energy = [q.value for q in curve]
    excess = [
        *_marks(
            points,
            lambda p: p.x[0].value,
            partial(implied_excess_gibbs, state),
            "from each pressure",
        ),
        Series("fit", "line", x, energy),
        Series("± 2u", "band", x, energy, [2 * (q.u or 0.0) for q in curve]),
    ]
    gammas = zip(names, state.log_activity(line).T, strict=True)
    activity = [Series(name, "line", x, values.tolist()) for name, values in gammas]
    return [
        diagram,
        Figure("excess_gibbs", "Excess Gibbs energy", f"x({names[0]})", "G^E/(J/mol)", excess),
        Figure("activity", "Activity coefficients", f"x({names[0]})", "ln γ", activity),
    ]


def _ternary(
    points: Sequence[MixturePoint],
    fit: BarkerFit | None,
    names: Sequence[str],
    unit: Unit,
    _: object,
) -> list[Figure]:
    def place(point: MixturePoint) -> Array:
        return np.asarray(values_of([point.x])[0] @ TRIANGLE)

    marks = _marks(points, lambda p: float(place(p)[0]), lambda p: float(place(p)[1]))
    grid, state = triangle(_GRID), fit.mixture.state() if fit else None
    surfaces = {
        ("pressure", "Bubble pressure", f"p/{unit.symbol}"): state.pressure(grid) / unit.scale
        if state
        else None
    }
    if state:
        surfaces["excess_gibbs", "Excess Gibbs energy", "G^E/(J/mol)"] = state.excess_gibbs(grid)
    corners = f"top: {names[0]}; left: {names[1]}; right: {names[2]}"
    return [
        Figure(name, title, corners, label, [*marks, *_contours(grid, values)], tuple(names))
        for (name, title, label), values in surfaces.items()
    ]


def _contours(grid: Array, values: Array | None) -> list[Series]:
    if values is None or not (span := float(np.ptp(values))) > 1e-9:
        return []
    power = 10.0 ** np.floor(np.log10(span / 12))
    step = next(s * power for s in (1, 2, 5, 10) if span / (s * power) <= 12)
    tracer = contour_generator(*(a.reshape(_GRID, _GRID) for a in (*(grid @ TRIANGLE).T, values)))
    # Just off each level, since G^E is exactly zero at the corners.
    return [
        Series(f"{n * step:zg}", "contour", *np.asarray(line).T.tolist())
        for n in range(int(np.ceil(values.min() / step)), int(values.max() // step) + 1)
        for line in tracer.lines((n + 1e-9) * step)
        if np.ptp(np.asarray(line), axis=0).max() > 1e-3
    ]
