"""The command that writes a run out for other programs."""

import sys
from pathlib import Path
from typing import Annotated, Literal

import typer

from daq.cli import options
from daq.cli.output import tell

commands = typer.Typer()


@commands.command()
def export(
    database: options.Database,
    run: options.RunId = None,
    what: Annotated[
        Literal["readings", "points", "results"], typer.Option(help="What to write.")
    ] = "points",
    output: Annotated[
        Path | None, typer.Option(metavar="FILE", help="By default, standard output.")
    ] = None,
    format: Annotated[
        str | None,
        typer.Option(metavar="csv|xlsx|json|thermoml", help="By default FILE's suffix, or csv."),
    ] = None,
) -> None:
    """Write a run's readings, points or results as CSV, xlsx, JSON or ThermoML."""
    from daq import export as exports

    if output is None or str(output) == "-":
        exports.export_to_stream(database, run, what, sys.stdout.buffer, format or "csv", tell=tell)
    else:
        tell(f"Wrote {exports.export(database, run, what, output, format=format, tell=tell)}.")
