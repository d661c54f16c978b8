"""Every command, with its arguments and flags."""

from typing import Literal, get_args, get_origin

import typer

from daq.cli import app
from tests.released.pins import needs


def facts():
    root = typer.main.get_command(app)
    yield from (("vaporlab", flag) for flag in root.context_settings["help_option_names"])
    yield from _command("vaporlab", root)


def choices(hint):
    if get_origin(hint) is Literal:
        return list(get_args(hint))
    return [choice for part in get_args(hint) for choice in choices(part)]


def _command(name, command):
    arguments = [each for each in command.params if each.param_type_name == "argument"]
    required = []
    for parameter in command.params:
        if parameter in arguments:
            spellings = [f"<{arguments.index(parameter) + 1}>"]
            yield (
                f"{name} {spellings[0]}",
                f"is {parameter.metavar or parameter.name}".replace("[", "").replace("]", ""),
            )
        else:
            spellings = [*parameter.opts, *parameter.secondary_opts]
            for flag in spellings:
                yield f"{name} {flag}", "switch" if parameter.is_flag else "takes a value"
        required += spellings[:1] * parameter.required
        yield from ((f"{name} {spellings[0]}", fact) for fact in _values(parameter))
    yield name, needs(required)
    for word, below in getattr(command, "commands", {}).items():
        yield from _command(f"{name} {word}", below)


def _values(parameter):
    if parameter.multiple or parameter.nargs == -1:
        yield "repeats"
    if parameter.default is not None and parameter.default is not False:
        yield f"default {str(parameter.default)!r}"
    yield from (f"may be {choice}" for choice in choices(parameter.type_descriptor.annotation))
