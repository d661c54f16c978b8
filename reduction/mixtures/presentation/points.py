"""The measured points, and the liquids that were asked for, each with its calculated vapor."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from reduction.mixtures.equilibria import Equilibrium
from reduction.mixtures.points import MixturePoint
from reduction.quantities.uncertainty import Quantity, finite_json
from reduction.quantities.units import Unit, unit
from reduction.results.formatting import format_in, format_quantity, format_rough
from reduction.results.result import Facts, Grid, Part

JOULES = unit("J/mol", "molar_energy")


def fractions(name: str, values: Sequence[Quantity]) -> dict[str, object]:
    if not np.isfinite([q.value for q in values]).all():
        return {name: None, f"u_{name}": None}
    return {name: [q.value for q in values], f"u_{name}": [q.u for q in values]}


def point_json(point: MixturePoint, calculated: Equilibrium | None) -> dict[str, Any]:
    entry: dict[str, Any] = {
        "row": point.row,
        "temperature": finite_json(point.temperature),
        "pressure": finite_json(point.pressure),
        **fractions("x", point.x),
        "y": None,
        "residual": None,
    }
    if calculated:
        entry |= {"residual": calculated.residual(point).to_json(), **_vapor_json(calculated)}
    if point.measured_y:
        entry["measured_y"] = [q.value for q in point.measured_y]
    entry |= {"used": point.used, "flags": list(point.flags), **point.extra}
    if point.measured_at:
        entry["measured_temperature"] = point.measured_at.temperature.to_json()
        entry["measured_pressure"] = point.measured_at.pressure.to_json()
    if point.charge:
        entry["amounts"] = [q.to_json() for q in point.charge.amounts]
        entry["vapor_share"] = point.charge.vapor_share
    return entry


def points_grid(
    points: Sequence[MixturePoint], calculated: Mapping[int, Equilibrium], size: int, unit: Unit
) -> Grid:
    rows = []
    for point in points:
        has_liquid = np.isfinite([q.value for q in point.x]).all()
        measured = [format_quantity(q) if has_liquid else "" for q in point.x[:-1]]
        measured.append(format_in(point.pressure, unit) if finite_json(point.pressure) else "")
        cells = [""] * (size + 1)
        if found := calculated.get(point.row):
            cells = [
                *(f"{q.value:.4f}" for q in found.y[:-1]),
                format_rough(found.residual(point).value, point.pressure.value, unit),
                f"{found.excess_gibbs.value:z.1f}",
            ]
        flags = point.flags if point.used else point.flags or ("excluded",)
        rows.append([str(point.row), *measured, *cells, " ".join(flags)])
    columns = ["#", *_symbols("x", size - 1), f"p/{unit.symbol}", *_symbols("y", size - 1)]
    columns += [f"Δp/{unit.symbol}", "G^E/(J/mol)", "flags"]
    note = "y and G^E are calculated from the fit, and Δp is p less the calculated pressure."
    return Grid("Points", columns, rows, [note])


def extended_trail(trail: Facts, calculated: Equilibrium | None, unit: Unit) -> Facts:
    """The path from the readings to a point, and on to what the fit says of it."""
    if not calculated:
        return trail
    size = len(calculated.y)
    values = calculated.y + calculated.activity_coefficients
    items = [
        *trail.items,
        *zip(_symbols("y", size) + _symbols("γ", size), map(format_quantity, values), strict=True),
        ("p, calculated", format_quantity(calculated.pressure, unit)),
        ("G^E", format_quantity(calculated.excess_gibbs)),
    ]
    return Facts(trail.title, items)


def predictions(asked: Sequence[Equilibrium], temperature: Quantity, unit: Unit) -> Part:
    if not asked:
        return Part({"at": []})
    listed = [
        {
            "temperature": temperature.to_json(),
            "pressure": each.pressure.to_json(),
            "x": [q.value for q in each.x],
            **_vapor_json(each),
        }
        for each in asked
    ]
    rows = [
        [
            *map(format_quantity, [*each.x[:-1], *each.y[:-1], *each.activity_coefficients]),
            format_in(each.pressure, unit),
            format_in(each.excess_gibbs, JOULES),
        ]
        for each in asked
    ]
    size = len(asked[0].x)
    columns = [*_symbols("x", size - 1), *_symbols("y", size - 1), *_symbols("γ", size)]
    grid = Grid("Calculated", [*columns, f"p/{unit.symbol}", "G^E/(J/mol)"], rows)
    return Part({"at": listed}, [grid])


def _vapor_json(found: Equilibrium) -> dict[str, object]:
    return {
        **fractions("y", found.y),
        "activity_coefficients": [q.to_json() for q in found.activity_coefficients],
        "excess_gibbs": found.excess_gibbs.to_json(),
    }


def _symbols(letter: str, count: int) -> list[str]:
    return [f"{letter}{n}" for n in range(1, count + 1)]
