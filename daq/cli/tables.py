"""Commands that reduce a table."""

from pathlib import Path
from typing import Annotated

import typer

from daq.cli import options
from daq.cli.output import emit

commands = typer.Typer()

Table = Annotated[Path, typer.Argument(metavar="TABLE", help="A table with units in its header.")]
ColumnUnit = Annotated[
    str | None, typer.Option(metavar="U", help="The column's unit, if its header has none.")
]


@commands.command()
def fit(
    table: Table,
    model: options.Model = None,
    weights: options.Weights = "none",
    temperature_unit: ColumnUnit = None,
    pressure_unit: ColumnUnit = None,
    at: options.At = None,
    json: options.Json = False,
) -> None:
    """Fit a vapor-pressure equation to a table of T and p."""
    from reduction.curves import fit_table

    units = {"temperature": temperature_unit, "pressure": pressure_unit}
    result = fit_table(
        table,
        model=model or "antoine",
        weights=weights,
        at=options.temperatures(at),
        units={name: unit for name, unit in units.items() if unit},
    )
    emit(result, json)
