"""Opening a table. Each form is a command's own list of options."""

from collections.abc import Mapping
from functools import partial
from pathlib import Path

from daq.actions.outputs import Produced
from daq.actions.table_commands import TableCommand
from daq.ui.base import WorkScreen
from daq.ui.form import Blank, Form, Typed
from daq.ui.menu import Menu
from daq.ui.result_screen import ResultScreen


def choose_table(screen: WorkScreen, commands: Mapping[str, TableCommand]) -> None:
    choices = [(name, partial(_open_table, screen, name, each)) for name, each in commands.items()]
    screen.app.push_screen(Menu("Open a table with", choices))


def _open_table(screen: WorkScreen, name: str, command: TableCommand) -> None:
    produced: list[Produced] = []

    def submit(typed: Typed, _: bool) -> None:
        arguments, files = [], []
        for parameter in command.parameters:
            if not (text := typed[parameter.label].strip()):
                continue
            text = str(Path(text).expanduser()) if parameter.is_path else text
            if parameter.flag is None:
                files.append(text)
            elif not parameter.is_switch:
                arguments.append(f"{parameter.flag}={text}")
            elif text.lower() not in ("no", "n"):
                arguments.append(parameter.flag)
        produced.append(command.run([*arguments, "--", *files]))

    blanks = [
        Blank(
            p.label,
            p.label,
            placeholder=f"yes: {p.help}" if p.is_switch else p.help,
            is_path=p.is_path,
        )
        for p in command.parameters
    ]

    def show(_: bool | None) -> None:
        if produced:
            screen.app.push_screen(ResultScreen(produced[0]))

    screen.app.push_screen(Form(f"vaporlab {name}", blanks, submit, at_once=True), show)
