"""The command that turns a notebook's raw readings into a run."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from daq.cli import options
from daq.cli.output import tell
from daq.cli.results import Outputs, with_outputs
from daq.cli.table_options import reads_table
from reduction.errors import InputError
from reduction.tables.table_file import TableFile

commands = typer.Typer()


@commands.command("import")
@with_outputs
@reads_table("temperature", "pressure")
def import_table(
    table: TableFile,
    rig: Annotated[
        Path | None, typer.Option("--rig", metavar="RIG", help="The rig that was used.")
    ] = None,
    sample: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="In place of --rig, for a table of T and p."),
    ] = None,
    method: Annotated[
        Literal["static", "ebulliometry"] | None,
        typer.Option(help="With --sample; static by default."),
    ] = None,
    phase: Annotated[
        Literal["liquid", "crystal"] | None, typer.Option(help="With --sample; liquid by default.")
    ] = None,
    db: options.DatabaseOption = options.DEFAULT_DATABASE,
    yes: Annotated[
        bool, typer.Option("--yes", help="Accept readings that are questioned.")
    ] = False,
    *,
    outputs: Outputs,
) -> None:
    """Turn raw readings taken on paper into a run, and reduce it."""
    from daq.actions.notebook import bare_rig, import_notebook
    from daq.actions.reducing import produced_by_run
    from daq.methods.rig_files import parse_rig, read_rig

    outputs.check([db, *filter(None, [rig]), Path(table.path)])
    if rig:
        if sample is not None or method or phase:
            raise InputError(
                f"{rig} names the sample and the method. Drop --sample, --method and --phase."
            )
        described, text = read_rig(rig)
    elif sample is None:
        raise InputError(
            "For a table of temperatures and pressures, add --sample NAME. For other readings, "
            "add --rig RIG; `vaporlab init` writes one."
        )
    else:
        text = bare_rig(table, sample, method or "static", phase)
        described = parse_rig(text)
    run_id = import_notebook(table, described, text, db, yes)
    tell(f"Imported as run {run_id} of {db}.")
    if not (rig or method):
        tell("It is logged as a static run. For boiling points, give --method ebulliometry.")
    outputs.deliver(produced_by_run(db, run_id))
