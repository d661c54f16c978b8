"""Commands that work on a logged run."""

import time
from pathlib import Path
from typing import Annotated

import typer

from daq.cli import options
from daq.cli.output import emit, print_json, say

commands = typer.Typer()


@commands.command()
def runs(database: options.Database, json: options.Json = False) -> None:
    """List the runs in a database."""
    from dataclasses import asdict

    from daq.overview import overview
    from daq.wording import local_time
    from reduction.result import Grid
    from reduction.text import render_grid

    found = overview(database)
    if json:
        print_json({"runs": [asdict(run) for run in found]})
        return
    rows = [
        [str(run.id), local_time(run.started), run.method, run.label, run.state, str(run.points)]
        for run in found
    ]
    columns = ["run", "started", "method", "sample", "state", "points"]
    say(render_grid(Grid(str(database), columns, rows)))


@commands.command()
def reduce(
    database: options.Database,
    run: options.RunId = None,
    model: options.Model = None,
    weights: options.Weights = "stated",
    delta_cp: options.DeltaCp = None,
    dalton: options.Dalton = "full",
    at: options.At = None,
    details: Annotated[
        bool, typer.Option("--details", help="Show each point's path through the corrections.")
    ] = False,
    json: options.Json = False,
) -> None:
    """Reduce a logged run from its raw readings."""
    from daq.analysis.record import reduce_run
    from daq.analysis.settings import Settings

    settings = Settings(model, weights, options.temperatures(at), delta_cp, dalton)
    emit(reduce_run(database, run, settings), json, trails=details)


@commands.command()
def backup(
    database: options.Database,
    copy: Annotated[
        Path | None, typer.Argument(metavar="[COPY]", help="By default beside DB, with the time.")
    ] = None,
) -> None:
    """Make a consistent copy of a database, even during a run."""
    from daq.store.backup import back_up

    copy = copy or database.with_stem(f"{database.stem}-{time.strftime('%Y%m%d-%H%M%S')}")
    back_up(database, copy)
    say(str(copy))
