"""The command that turns a notebook's raw readings into a run."""

from pathlib import Path
from typing import Annotated

import typer

from daq.cli import options
from daq.cli.output import tell
from daq.cli.results import Outputs, with_outputs
from daq.cli.table_options import reads_table
from reduction.tables.table_file import TableFile

commands = typer.Typer()


@commands.command("import")
@with_outputs
@reads_table()
def import_table(
    table: TableFile,
    rig: Annotated[Path, typer.Option("--rig", metavar="RIG", help="The rig that was used.")],
    db: options.DatabaseOption = options.DEFAULT_DATABASE,
    yes: Annotated[
        bool, typer.Option("--yes", help="Accept readings that are questioned.")
    ] = False,
    *,
    outputs: Outputs,
) -> None:
    """Turn raw readings taken on paper into a run, and reduce it."""
    from daq.actions.notebook import import_notebook
    from daq.actions.reducing import produced_by_run
    from daq.methods.rig_files import read_rig

    outputs.check([db, rig, Path(table.path)])
    run_id = import_notebook(table, *read_rig(rig), db, yes)
    tell(f"Imported as run {run_id} of {db}.")
    outputs.deliver(produced_by_run(db, run_id))
