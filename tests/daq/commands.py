"""The commands that give a result, run in this process."""

from functools import partial

import typer

from daq.cli import app, forms

_ROOT = typer.main.get_command(app)
TABLE_COMMANDS = forms.table_commands(_ROOT)
run_for_result = partial(forms.run_for_result, _ROOT)


def result_commands():
    return {name: command.parameters for name, command in TABLE_COMMANDS.items()}
