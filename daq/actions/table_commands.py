"""A command that gives a result, as a form can offer it. The command line hands these to the UI."""

from collections.abc import Callable
from typing import NamedTuple

from daq.actions.outputs import Produced


class Parameter(NamedTuple):
    flag: str | None
    """None for an argument."""
    label: str
    help: str
    is_switch: bool
    is_path: bool


class TableCommand(NamedTuple):
    parameters: list[Parameter]
    run: Callable[[list[str]], Produced]
    """Takes the arguments that follow the command's name. Any thread may call it."""
