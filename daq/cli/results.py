"""What every command that gives a result shares: its output options, and running it from the UI."""

import functools
import inspect
import os
import shlex
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Annotated, Any, Literal, NamedTuple, get_args, get_origin, get_type_hints

import typer

from daq.cli import options
from daq.cli.output import print_json, tell
from reduction.errors import InputError
from reduction.results.result import Result

_SUFFIXES = {"report": (".html", ".htm"), "figures": (".svg", ".pdf", ".png"), "latex": (".tex",)}
_QUIET = object()  # as a context's `obj`: hand the result back, and print nothing


class Produced(NamedTuple):
    result: Result
    command: str
    digest: str
    inputs: Sequence[Path]


class Parameter(NamedTuple):
    flag: str | None
    """None for an argument."""
    label: str
    help: str
    is_switch: bool
    is_path: bool


@dataclass(frozen=True)
class Outputs:
    """Where a result goes. Each field is also an option of the command line."""

    json: options.Json = False
    report: Annotated[
        Path | None, typer.Option(metavar="FILE.html", help="Write a printable report.")
    ] = None
    figures: Annotated[
        Path | None,
        typer.Option(metavar="FILE.svg|pdf|png", help="Write each figure as FILE-<name>."),
    ] = None
    latex: Annotated[
        Path | None, typer.Option(metavar="FILE.tex", help="Write the points as a LaTeX table.")
    ] = None
    details: Annotated[
        bool, typer.Option("--details", help="Print each point's path from its raw readings.")
    ] = False

    def check(self, inputs: Sequence[Path]) -> None:
        """An InputError for a file that could not or must not be written."""
        for name, suffixes in _SUFFIXES.items():
            if path := getattr(self, name):
                _check_target(path, inputs)
                if path.suffix.lower() not in suffixes:
                    raise InputError(f"--{name}: end the name {path} in {' or '.join(suffixes)}.")

    def write(self, produced: Produced) -> list[Path]:
        """The files alone, with nothing printed."""
        if not (self.report or self.figures or self.latex):
            return []
        from reduction import report

        result, command, digest, inputs = produced
        self.check(inputs)
        for path in report.figure_paths(result, self.figures) if self.figures else ():
            _check_target(path, inputs)
        written = []
        if self.report:
            report.write_report(result, self.report, command=command, digest=digest)
            written.append(self.report)
        if self.latex:
            report.write_latex(result, self.latex)
            written.append(self.latex)
        if self.figures:
            written += report.write_figures(result, self.figures)
        return written

    def deliver(self, produced: Produced) -> None:
        """A closed pipe does not cost the files, nor a full disk the printed result."""
        from reduction.results.text import render_text

        try:
            written = self.write(produced)
        finally:
            if self.json:
                print_json(produced.result.to_json())
            else:
                print(render_text(produced.result, trails=self.details).rstrip("\n"))
        for path in written:
            tell(f"Wrote {path}.")


def write_output(produced: Produced, path: Path) -> list[Path]:
    """A report, the figures or a LaTeX table, as the suffix says."""
    for name, suffixes in _SUFFIXES.items():
        if path.suffix.lower() in suffixes:
            chosen: dict[str, Any] = {name: path}
            return Outputs(**chosen).write(produced)
    raise InputError(
        f"End the name {path} in .html for a report, .svg, .pdf or .png for figures, "
        "or .tex for a table."
    )


def with_outputs(function: Callable[..., Any]) -> Callable[..., Any]:
    """Gives a command the output options, which it receives as one keyword, `outputs`."""

    @functools.wraps(function)
    def command(**values: Any) -> Any:
        outputs = Outputs(**{field.name: values.pop(field.name) for field in fields(Outputs)})
        return function(**values, outputs=outputs)

    return _extend(command, function, inspect.signature(Outputs).parameters)


def gives_result(function: Callable[..., Result]) -> Callable[..., Any]:
    """Makes a command of a function that returns a result."""

    @functools.wraps(function)
    def command(context: typer.Context, outputs: Outputs, **values: Any) -> Produced:
        if context.obj is _QUIET and outputs != Outputs():
            raise InputError("Leave the output options out here, and write the result afterward.")
        given = (values[parameter.name] for parameter in _own_parameters(context.command))
        inputs = tuple(each for value in given for each in _each(value) if isinstance(each, Path))
        outputs.check(inputs)
        result = function(**values)
        digest = result.data.get("digest") or _digest(inputs)
        produced = Produced(result, _command_line(context, values), digest, inputs)
        if context.obj is not _QUIET:
            outputs.deliver(produced)
        return produced

    kind = inspect.Parameter.KEYWORD_ONLY
    extra = {"context": inspect.Parameter("context", kind, annotation=typer.Context)}
    vars(command)["gives_result"] = True
    return with_outputs(_extend(command, function, extra))


def has_form(function: Callable[..., Result]) -> Callable[..., Result]:
    """Lists a command among `result_commands`, though its first argument is not a table."""
    vars(function)["has_form"] = True
    return function


def run_for_result(arguments: list[str]) -> Produced:
    """Runs such a command in this process and prints nothing. Any thread may call it."""
    if "-" in arguments:
        raise InputError("Standard input cannot be read here. Name a file.")
    commands = dict(_result_givers())
    for name, command in commands.items():
        words = name.split()
        if arguments[: len(words)] != words:
            continue
        try:
            with command.make_context(
                name, arguments[len(words) :], obj=_QUIET, help_option_names=[]
            ) as context:
                produced: Produced = command.invoke(context)
                return produced
        except typer.TyperException as error:
            raise InputError(error.format_message()) from None
    raise InputError(f"Begin with a command that gives a result: {', '.join(commands)}.")


def result_commands() -> dict[str, list[Parameter]]:
    """The commands that start from a table or ask for a form, with what can be said to each."""
    found = {}
    for name, command in _result_givers():
        own = _own_parameters(command)
        first = next((each.metavar for each in own if not _flag(each)), None)
        if first == "TABLE" or hasattr(command.callback, "has_form"):
            hints = get_type_hints(command.callback)
            found[name] = [_describe(each, hints[each.name]) for each in own]
    return found


def _extend(
    command: Callable[..., Any],
    function: Callable[..., Any],
    extra: Mapping[str, inspect.Parameter],
) -> Callable[..., Any]:
    """Shows typer the function's parameters, less `outputs`, and then the extra ones."""
    known = {**inspect.signature(function, eval_str=True).parameters, **extra}
    known.pop("outputs", None)
    parameters = [each.replace(kind=each.KEYWORD_ONLY) for each in known.values()]
    vars(command)["__signature__"] = inspect.Signature(parameters)
    command.__annotations__ = {each.name: each.annotation for each in parameters}
    return command


def _result_givers(group: Any = None, prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Typer keeps the classes of its commands and parameters private, hence `Any`."""
    from daq.cli import app

    parent: Any = group or typer.main.get_command(app)
    for name, command in parent.commands.items():
        if hasattr(command, "commands"):
            yield from _result_givers(command, f"{prefix}{name} ")
        elif hasattr(command.callback, "gives_result"):
            yield prefix + name, command


def _own_parameters(command: Any) -> list[Any]:
    added = {field.name for field in fields(Outputs)}
    return [parameter for parameter in command.params if parameter.name not in added]


def _flag(parameter: Any) -> str | None:
    return max(parameter.opts, key=len) if parameter.param_type_name == "option" else None


def _choices(hint: Any) -> list[str]:
    if get_origin(hint) is Literal:
        return list(map(str, get_args(hint)))
    return [choice for part in get_args(hint) for choice in _choices(part)]


def _describe(parameter: Any, hint: Any) -> Parameter:
    flag = _flag(parameter)
    choices = " or ".join(_choices(hint))
    text = (f"{choices}. " if choices else "") + (parameter.help or "")
    label = (flag or parameter.name).removeprefix("--")
    return Parameter(
        flag, label, text, bool(flag and parameter.is_flag), Path in (hint, *get_args(hint))
    )


def _each(value: Any) -> Sequence[Any]:
    return value if isinstance(value, list | tuple) else [value]


def _command_line(context: Any, values: Mapping[str, Any]) -> str:
    """What was asked for, less the output options: they do not change the result."""
    arguments: list[str] = []
    chosen: list[str] = []
    for parameter in _own_parameters(context.command):
        if context.get_parameter_source(parameter.name).name == "DEFAULT":
            continue
        flag, value = _flag(parameter), values[parameter.name]
        if not flag:
            arguments += map(str, _each(value))
        elif parameter.is_flag:
            chosen.append(flag if value else parameter.secondary_opts[0])
        else:
            for text in map(str, _each(value)):
                chosen += [f"{flag}={text}"] if text.startswith("-") else [flag, text]
    dashed = any(text.startswith("-") for text in arguments)
    words = [*chosen, "--", *arguments] if dashed else [*arguments, *chosen]
    while context.parent:
        words.insert(0, context.info_name)
        context = context.parent
    words = ["vaporlab", *(context.info_name.split() if context.obj is _QUIET else ()), *words]
    if os.name == "nt":
        from subprocess import list2cmdline

        return list2cmdline(words)
    return shlex.join(words)


def _digest(inputs: Sequence[Path]) -> str:
    """As `cat FILES | sha256sum` gives it. A pipe cannot be read again, and so has none."""
    import hashlib

    if not inputs or not all(path.is_file() for path in inputs):
        return ""
    total = hashlib.sha256()
    for path in inputs:
        with path.open("rb") as file:
            hashlib.file_digest(file, lambda: total)
    return total.hexdigest()


def _check_target(path: Path, inputs: Sequence[Path]) -> None:
    import tempfile

    try:
        for source in inputs:
            linked = path.exists() and source.exists() and path.samefile(source)
            if linked or path.resolve() == source.resolve():
                raise InputError(f"{path} is an input, and would be lost. Choose another name.")
        if path.is_dir() or not path.parent.is_dir():
            raise InputError(f"Cannot write {path}: name a file in a folder that exists.")
        tempfile.TemporaryFile(dir=path.parent).close()
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}. Choose another place.") from None
