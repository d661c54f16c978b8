"""Group additivity for named compounds, and for those of a file."""

import math
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from reduction.enthalpies.additivity import Compound, estimate_each
from reduction.enthalpies.increments import published
from reduction.enthalpies.measured import Measured
from reduction.enthalpies.patterns import parse_pattern
from reduction.enthalpies.presentation.additivity import additivity_result
from reduction.enthalpies.presentation.cells import KILOJOULES
from reduction.enthalpies.table.columns import COMPOUND, ENTHALPY, measured_rows
from reduction.enthalpies.table.increments import with_increments
from reduction.errors import InputError, located
from reduction.quantities.uncertainty import Quantity
from reduction.results.result import Part, Result
from reduction.statistics.regression import check_weights
from reduction.tables import Table, TableFile, read_table
from reduction.tables.sources import SELECTION
from reduction.tables.table import table_part

_COLUMNS = (
    replace(COMPOUND, required=True),
    replace(ENTHALPY, may_be_empty=True),
    *SELECTION,
)
_Source = str | Path | TableFile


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
    source = f", {'fitted to' if refit else 'for'} {read.name}" if read else ""
    return additivity_result(
        estimate_each(compounds, scheme, refit=refit, weights=weights, assume_zero=assume_zero),
        shown_in,
        title=f"Group additivity{source}",
        own=table_part(read) if read else Part(),
    )


def _compounds(table: Table | None, patterns: Sequence[str]) -> list[Compound]:
    compounds = []
    for row in measured_rows(table) if table else ():
        with located(row.place):
            compounds.append(Compound(row, parse_pattern(row.compound)))
    for text in patterns:
        row = Measured(len(compounds) + 1, "", text.strip(), Quantity(math.nan, "J/mol"), False)
        compounds.append(Compound(row, parse_pattern(text)))
    return compounds
