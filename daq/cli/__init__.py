"""The `vaporlab` command. Commands import what they need when they run, so that help is instant."""

import io
import sqlite3
import sys

import typer

from daq.cli import logs, recording, rigs, supervising, tables
from daq.errors import OperationError
from reduction.errors import InputError

app = typer.Typer(
    help="Vapor-pressure measurement, from the instrument's wire to the published number.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for group in (recording, supervising, rigs, logs, tables):
    app.add_typer(group.commands)


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        app()
    except (InputError, OperationError, OSError, sqlite3.Error) as error:
        from daq.cli.output import tell

        tell(f"vaporlab: {error}")
        sys.exit(2 if isinstance(error, InputError) else 1)
