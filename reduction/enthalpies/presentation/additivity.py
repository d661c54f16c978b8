"""Group additivity as a result: estimates, a comparison with measurements, and a refit."""

from collections.abc import Mapping, Sequence
from typing import Any

from reduction.enthalpies.additivity import Additivity, Compound, Flag
from reduction.enthalpies.kirchhoff import REFERENCE
from reduction.enthalpies.patterns import Pattern
from reduction.enthalpies.presentation.cells import (
    cell,
    heading,
    label,
    measured_json,
    outlier_notices,
    rounded,
)
from reduction.enthalpies.presentation.increments import (
    agreement,
    budget_of,
    increments,
    notices,
    rms,
    sum_of,
)
from reduction.quantities.uncertainty import Quantity, finite_json
from reduction.quantities.units import Unit
from reduction.results.formatting import format_quantity
from reduction.results.result import (
    Facts,
    Figure,
    Grid,
    Mark,
    Part,
    Result,
    Series,
    assembled,
    scatter,
)


def additivity_result(found: Additivity, shown_in: Unit, *, title: str, own: Part) -> Result:
    """`own` is the caller's part."""
    compounds, estimates, scheme = found.compounds, found.estimates, found.scheme
    flags = {pattern: found.flags(pattern) for pattern in estimates}
    listed, grid = _points(found, flags, shown_in)
    residuals = [found.residual(each).value for each in found.used]
    wanted = [each for each in compounds if not each.given.is_given]
    warnings = [*notices(flags, scheme), *outlier_notices(found.outliers)]
    alone = estimates[wanted[0].pattern] if len(wanted) == 1 else None
    data = {"temperature": REFERENCE.to_json(), "enthalpy": finite_json(alone), "points": listed}
    trails = {p: sum_of(p, scheme, estimate, shown_in) for p, estimate in estimates.items()}
    sums = [Facts(label(each.given), trails[each.pattern]) for each in compounds]
    shown = [facts for facts, c in zip(sums, compounds, strict=True) if not c.given.is_given]
    parts = [
        Part(data, shown, warnings),
        budget_of(alone, shown_in),
        increments(scheme, found.before, found.fit, list(estimates), shown_in),
        agreement(residuals, found.fit, shown_in),
        own,
    ]
    headline, brief = f"ΔH(298.15 K) of {len(compounds)} compounds", ""
    if alone:
        brief = format_quantity(alone, shown_in)
        headline = f"{label(wanted[0].given)}: ΔH(298.15 K) = {brief}"
    elif residuals:
        headline += f"; RMS deviation {rms(residuals, shown_in)}"
    figures = _figures(compounds, estimates, shown_in)
    return assembled(title, headline, grid, parts, figures, dict(enumerate(sums)), brief)


def _points(
    found: Additivity, flags: Mapping[Pattern, Sequence[Flag]], shown_in: Unit
) -> tuple[list[dict[str, Any]], Grid]:
    compounds, estimates, scheme, odd = (
        found.compounds,
        found.estimates,
        found.scheme,
        found.outliers,
    )
    listed, rows, compares = [], [], any(each.given.is_given for each in compounds)
    for each in compounds:
        given, estimate = each.given, estimates[each.pattern]
        residual = found.residual(each)
        own = ["outlier"] * (given in odd) + ["rejected"] * (each.given.is_given and not given.used)
        marks = [*own, *flags[each.pattern]]
        listed.append(
            {
                **measured_json(given),
                "pattern": str(each.pattern),
                "estimate": estimate.to_json(),
                "residual": finite_json(residual),
                "counts": {term.name: count for count, term in scheme.counted(each.pattern)},
                "flags": marks,
            }
        )
        off = rounded(residual.value, shown_in) if each.given.is_given else ""
        comparison = [cell(given.enthalpy, shown_in), off] if compares else []
        cells = [given.compound, cell(estimate, shown_in), *comparison]
        rows.append([str(given.row), *cells, " ".join(marks)])
    columns = ["#", "compound", heading("estimate", shown_in)]
    columns += ["measured", "residual", "flags"] if compares else ["flags"]
    return listed, Grid("Compounds", columns, rows)


def _figures(
    compounds: Sequence[Compound], estimates: Mapping[Pattern, Quantity], shown_in: Unit
) -> list[Figure]:
    scale = shown_in.scale
    pairs = [(c.given, estimates[c.pattern].value / scale) for c in compounds if c.given.is_given]
    marks = (
        Mark(m.used, x, m.enthalpy.value / scale - x, (m.enthalpy.u or 0.0) / scale)
        for m, x in pairs
    )
    series = scatter(marks, "measured ± u")
    if not series:
        return []
    x = [value for each in series for value in each.x]
    series.append(Series("additivity", "line", [min(x), max(x)], [0.0, 0.0]))
    labels = heading("estimate", shown_in), heading("residual", shown_in)
    return [Figure("residuals", "Measured less estimated", *labels, series)]
