"""Group additivity as a result: estimates, a comparison with measurements, and a refit."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from reduction.enthalpies import additivity_findings as findings
from reduction.enthalpies import measured, refitting
from reduction.enthalpies.adjusting import REFERENCE
from reduction.enthalpies.increments import Scheme, published, with_increments
from reduction.enthalpies.measured import KILOJOULES, Measured, cell, heading, rounded
from reduction.enthalpies.patterns import Pattern, parse_pattern
from reduction.errors import InputError, located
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
from reduction.statistics.regression import check_weights
from reduction.tables import Table, TableFile, read_table
from reduction.tables.sources import SELECTION
from reduction.tables.table import table_part

_COLUMNS = (
    replace(measured.COMPOUND, required=True),
    replace(measured.ENTHALPY, may_be_empty=True),
    *SELECTION,
)
_Source = str | Path | TableFile


class _Compound(NamedTuple):
    given: Measured
    pattern: Pattern

    @property
    def is_measured(self) -> bool:
        return not math.isnan(self.given.enthalpy.value)


def group_additivity(
    patterns: Sequence[str] = (),
    *,
    increments: _Source | None = None,
    table: _Source | None = None,
    refit: bool = False,
    weights: str = "none",
    assume_zero: bool = False,
) -> Result:
    """Estimates for `patterns`, after those for the compounds of `table`, at 298.15 K."""
    check_weights(weights)
    if (refit and not table) or (weights != "none" and not refit):
        raise InputError(
            "--refit needs the measured compounds of --table, and --weights needs both"
        )
    if not (patterns or table):
        raise InputError(
            "name a compound, such as 1-F,2-Cl or 1,2-difluorobenzene, or give --table"
        )
    scheme = with_increments(published(), increments) if increments else published()
    read = read_table(table, _COLUMNS) if table else None
    shown_in, compounds = read.unit("enthalpy") if read else KILOJOULES, _compounds(read, patterns)
    kinds = list(dict.fromkeys(each.pattern for each in compounds))
    used, fit = [each for each in compounds if each.given.used], None
    if refit:
        if not used:
            raise InputError("no row of the table has an enthalpy that is used; give some to fit")
        data = [(each.pattern, each.given.enthalpy) for each in used]
        fit = refitting.refit(scheme, data, kinds, weights, assume_zero)
    elif assume_zero:
        scheme = scheme.assuming_zero(scheme.unknown(kinds))
    final = fit.scheme if fit else scheme
    estimates = {pattern: (fit or scheme).estimate(pattern) for pattern in kinds}
    flags = {pattern: findings.flags_of(pattern, final, fit) for pattern in kinds}
    odd = [used[n].given for n in fit.regression.outliers] if fit else []
    listed, grid = _points(compounds, final, estimates, flags, odd, shown_in)
    residuals = [each.given.enthalpy.value - estimates[each.pattern].value for each in used]
    wanted = [each for each in compounds if not each.is_measured]
    warnings = [*findings.notices(flags, final), *measured.outlier_notices([r.label for r in odd])]
    alone = estimates[wanted[0].pattern] if len(wanted) == 1 else None
    own = {"temperature": REFERENCE.to_json(), "enthalpy": finite_json(alone), "points": listed}
    trails = {p: findings.sum_of(p, final, estimates[p], shown_in) for p in kinds}
    sums = [Facts(each.given.label, trails[each.pattern]) for each in compounds]
    parts = [
        Part(own, [s for s, c in zip(sums, compounds, strict=True) if not c.is_measured], warnings),
        findings.budget_of(alone, shown_in),
        findings.increments(final, scheme, fit, kinds, shown_in),
        findings.agreement(residuals, fit, shown_in),
        *([table_part(read)] if read else []),
    ]
    headline = f"ΔH(298.15 K) of {len(compounds)} compounds"
    if alone:
        headline = f"{wanted[0].given.label}: ΔH(298.15 K) = {format_quantity(alone, shown_in)}"
    elif residuals:
        headline += f"; RMS deviation {findings.rms(residuals, shown_in)}"
    title = "Group additivity" + (f", {'fitted to' if fit else 'for'} {read.name}" if read else "")
    figures = _figures(compounds, estimates, shown_in)
    return assembled(title, headline, grid, parts, figures, dict(enumerate(sums)))


def _compounds(table: Table | None, patterns: Sequence[str]) -> list[_Compound]:
    compounds = []
    for row in measured.measured_rows(table) if table else ():
        with located(row.place):
            compounds.append(_Compound(row, parse_pattern(row.compound)))
    for text in patterns:
        row = Measured(len(compounds) + 1, "", text.strip(), Quantity(math.nan, "J/mol"), False)
        compounds.append(_Compound(row, parse_pattern(text)))
    return compounds


def _points(
    compounds: Sequence[_Compound],
    scheme: Scheme,
    estimates: Mapping[Pattern, Quantity],
    flags: Mapping[Pattern, list[str]],
    odd: Sequence[Measured],
    shown_in: Unit,
) -> tuple[list[dict[str, Any]], Grid]:
    listed, rows, compares = [], [], any(each.is_measured for each in compounds)
    for each in compounds:
        given, estimate = each.given, estimates[each.pattern]
        residual = replace(given.enthalpy, value=given.enthalpy.value - estimate.value)
        own = ["outlier"] * (given in odd) + ["rejected"] * (each.is_measured and not given.used)
        marks = [*own, *flags[each.pattern]]
        listed.append(
            {
                **given.to_json(),
                "pattern": str(each.pattern),
                "estimate": estimate.to_json(),
                "residual": finite_json(residual),
                "counts": {term.name: count for count, term in scheme.counted(each.pattern)},
                "flags": marks,
            }
        )
        off = rounded(residual.value, shown_in) if each.is_measured else ""
        comparison = [cell(given.enthalpy, shown_in), off] if compares else []
        cells = [given.compound, cell(estimate, shown_in), *comparison]
        rows.append([str(given.row), *cells, " ".join(marks)])
    columns = ["#", "compound", heading("estimate", shown_in)]
    columns += ["measured", "residual", "flags"] if compares else ["flags"]
    return listed, Grid("Compounds", columns, rows)


def _figures(
    compounds: Sequence[_Compound], estimates: Mapping[Pattern, Quantity], shown_in: Unit
) -> list[Figure]:
    scale = shown_in.scale
    pairs = [(c.given, estimates[c.pattern].value / scale) for c in compounds if c.is_measured]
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
