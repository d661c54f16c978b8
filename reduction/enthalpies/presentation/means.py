"""Each compound's weighted mean as a result."""

from collections.abc import Sequence
from typing import Any

from reduction.enthalpies.determinations import Determination, Group
from reduction.enthalpies.presentation.adjustment import adjustment_notices
from reduction.enthalpies.presentation.cells import cell, heading, measured_json, rounded
from reduction.enthalpies.weighting import WeightedMean
from reduction.quantities.uncertainty import Quantity, finite_json
from reduction.quantities.units import Unit
from reduction.results.formatting import format_number, format_quantity
from reduction.results.result import (
    Facts,
    Figure,
    Grid,
    Mark,
    Notice,
    Part,
    Result,
    Series,
    assembled,
    scatter,
)
from reduction.statistics.presentation import tabulated

_Averaged = Sequence[tuple[Group, WeightedMean | None]]
_MOST_FIGURES = 12


def means_result(
    averaged: _Averaged,
    significance: float,
    shown_in: Unit,
    *,
    shares_delta_cp: bool,
    has_sources: bool,
    title: str,
    own: Part,
) -> Result:
    """At least one group has a mean. `own` is the caller's part."""
    groups = [group for group, _ in averaged]
    found = [(group, mean) for group, mean in averaged if mean]
    notices = (
        notice
        for group in groups
        if group.usage
        for notice in adjustment_notices(group.usage, "" if shares_delta_cp else group.compound)
    )
    warnings = list(dict.fromkeys(notices))
    if shares_delta_cp and len(groups) > 1:
        message = f"One ΔCp serves all {len(groups)} compounds. A column ΔCp gives each its own."
        warnings.append(Notice("assumed", message))
    held_at = groups[0].target if groups[0].members[0].temperature else None
    name = f"ΔH({held_at.value:g} K)" if held_at else "ΔH"
    brief = format_quantity(found[0][1].mean, shown_in) if len(groups) == 1 else ""
    headline = f"Weighted mean {name} = {brief}"
    if len(groups) > 1:
        discordant = sum(mean.disagree for _, mean in found)
        headline = f"{name} of {len(found)} compounds; determinations disagree for {discordant}"
    listed, grid = _points(averaged, name, shown_in, has_sources)
    data = {
        "enthalpy": found[0][1].mean.to_json() if len(groups) == 1 else None,
        "temperature": finite_json(held_at),
        "points": listed,
        "significance": significance,
    }
    return assembled(
        title,
        headline,
        grid,
        [Part(data, [], warnings), _means(averaged, name, shown_in), own],
        [_figure(group, mean, name, shown_in) for group, mean in found[:_MOST_FIGURES]],
        brief=brief,
    )


def _means(averaged: _Averaged, name: str, shown_in: Unit) -> Part:
    listed: list[dict[str, Any]] = []
    warnings = []
    sections: list[Facts | Grid] = []
    for group, found in averaged:
        entry = {"compound": group.compound or None, "count": len(group.used), "enthalpy": None}
        if not found:
            listed.append(entry)
            message = f"Every row of {group.compound} is rejected, so it has no mean."
            warnings.append(Notice("no_mean", message))
            continue
        # Without a ΔCp the budget would only repeat the mean's uncertainty.
        budgets, grids = tabulated([("enthalpy", group.compound or name, found.mean, shown_in)])
        listed.append(entry | _mean_json(group, found) | {"budgets": budgets})
        sections += [_facts(group, found, name, shown_in), *(grids if group.delta_cp else ())]
        if found.disagree:
            warnings.append(_disagreement(group, found))
    return Part({"means": listed}, sections, warnings)


def _mean_json(group: Group, found: WeightedMean) -> dict[str, Any]:
    return {
        "enthalpy": found.mean.to_json(),
        "internal_u": found.internal_u,
        "chi_square": found.chi_square if found.dof else None,
        "dof": found.dof,
        "probability": found.probability,
        "birge_ratio": found.birge_ratio,
        "enlarged": found.disagree,
        "discrepant_rows": [group.used[n].given.row for n in found.discrepant],
        "delta_cp": finite_json(group.delta_cp),
    }


def _facts(group: Group, found: WeightedMean, name: str, shown_in: Unit) -> Facts:
    items = [
        (name, format_quantity(found.mean, shown_in)),
        ("Determinations", f"{len(group.used)} used of {len(group.members)}, with weights 1/u²"),
    ]
    if group.delta_cp:
        items.append(("ΔCp", f"{format_quantity(group.delta_cp)}, its error shared by all"))
    if not found.dof:
        return Facts(
            group.compound or "Mean", [*items, ("Agreement", "one value cannot be tested")]
        )
    internal = f"{rounded(found.internal_u, shown_in, '')} {shown_in.symbol}"
    verdict = f"they disagree, so u is enlarged from the {internal} that the weights give"
    items += [
        ("χ²", f"{found.chi_square:.2f} for {found.dof} dof; probability {found.probability:.2g}"),
        ("Birge ratio", f"{found.birge_ratio:.2f}"),
        ("Agreement", verdict if found.disagree else "not rejected, so u is that of the weights"),
    ]
    return Facts(group.compound or "Mean", items)


def _disagreement(group: Group, found: WeightedMean) -> Notice:
    used = group.used
    furthest = [_label(used[n]) for n in found.discrepant]
    distance = abs(found.deviations[found.discrepant[0]])
    blame = f"The furthest is {furthest[0]}, by {distance:.1f} standard uncertainties"
    if len(furthest) > 1:
        blame = f"Nothing tells which is at fault of {' and '.join(furthest[:6])}"
    message = (
        f"The determinations{group.compound and f' of {group.compound}'} disagree (probability "
        f"{found.probability:.2g}), so the uncertainty from their weights is enlarged by the Birge "
        f"ratio, {found.birge_ratio:.2f}. {blame}. No value was dropped."
    )
    return Notice("inconsistent", message)


def _label(each: Determination) -> str:
    return f"row {each.given.row}" + (f" ({each.source})" if each.source else "")


def _points(
    averaged: _Averaged, name: str, shown_in: Unit, has_sources: bool
) -> tuple[list[dict[str, Any]], Grid]:
    listed, rows = {}, {}
    for group, found in averaged:
        order = {each.given.row: n for n, each in enumerate(group.used)}
        discrepant = set(found.discrepant if found else ())
        for each in group.members:
            given, n, t = each.given, order.get(each.given.row), each.temperature
            residual = Quantity(each.adjusted.value - found.mean.value, "J/mol") if found else None
            share = found.shares[n] if found and n is not None else 0.0
            z = found.deviations[n] if found and found.dof and n is not None else None
            flags = ["rejected"] if n is None else ["discrepant"] * (n in discrepant)
            listed[given.row] = {
                **measured_json(given),
                "source": each.source or None,
                **({"temperature": t.to_json()} if t else {}),
                "adjusted": finite_json(each.adjusted),
                "residual": finite_json(residual),
                "weight": share,
                "deviation": z,
                "flags": flags,
            }
            rows[given.row] = {
                "#": str(given.row),
                **({"compound": given.compound} if given.compound else {}),
                **({"source": each.source} if has_sources else {}),
                **({"T/K": format_number(t.value, t.u)} if t else {}),
                **({heading("ΔH(T)", shown_in): cell(given.enthalpy, shown_in)} if t else {}),
                heading(name, shown_in): cell(each.adjusted, shown_in),
                "weight/%": f"{100 * share:.1f}",
                "z": "" if z is None else f"{z:+z.1f}",
                "flags": " ".join(flags),
            }
    note = "z is the distance from the mean, in standard uncertainties of that distance."
    cells = [list(rows[row].values()) for row in sorted(rows)]
    return [listed[row] for row in sorted(listed)], Grid("Points", list(rows[1]), cells, [note])


def _figure(group: Group, found: WeightedMean, name: str, shown_in: Unit) -> Figure:
    scale = shown_in.scale
    marks = (
        Mark(d.given.used, d.given.row, d.adjusted.value / scale, (d.adjusted.u or 0.0) / scale)
        for d in group.members
        if finite_json(d.adjusted)
    )
    series = scatter(marks, "determinations ± u")
    ends = [group.members[0].given.row - 0.5, group.members[-1].given.row + 0.5]
    level = [found.mean.value / scale] * 2
    series += [
        Series("weighted mean", "line", ends, level),
        Series("its u", "band", ends, level, [(found.mean.u or 0.0) / scale] * 2),
    ]
    title = group.compound or "Determinations"
    return Figure(group.compound[:60] or "mean", title, "row", heading(name, shown_in), series)
