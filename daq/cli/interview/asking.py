"""Questions on standard error and answers from standard input, be it a terminal or a pipe."""

import io
import sys
from collections.abc import Callable, Mapping
from typing import TypeVar

from daq.cli.output import harmless, tell
from daq.rig.values import exact, quantity, suggest
from reduction.errors import InputError
from reduction.quantities.numbers import parse_number
from reduction.quantities.units import unit

_Answer = TypeVar("_Answer")
_LONGEST = 200  # characters of an answer


def ask(question: str, read: Callable[[str], _Answer], default: str | None = None) -> _Answer:
    """Until `read` takes the answer. EOFError if the input ends first."""
    while True:
        text = _line(f"{question}{f' [{default}]' if default else ''}: ")
        try:
            if len(text) > _LONGEST:
                raise InputError(f"Keep it within {_LONGEST} characters.")
            if "\ufffd" in text:
                raise InputError("That has a character that cannot be read. Spell it in ASCII.")
            if not text and default is None:
                raise InputError("This needs an answer. Ctrl+C gives up.")
            return read(text or default or "")
        except InputError as error:
            tell(f"  {error}")


def choose(question: str, choices: Mapping[str, str], default: str | None = None) -> str:
    """One of the keys, given by itself or by its number. The values explain them."""
    tell(f"\n{question}")
    width = max(map(len, choices))
    for number, (name, meaning) in enumerate(choices.items(), start=1):
        tell(f"{number:4}  {name:{width}}  {meaning}".rstrip())
    spellings = {str(n): name for n, name in enumerate(choices, 1)} | {n: n for n in choices}

    def read(text: str) -> str:
        if text.lower() not in spellings:
            raise InputError(f"{text!r} is not in the list. {suggest(text, choices)}")
        return spellings[text.lower()]

    return ask("Number or name", read, default)


def ask_quantity(question: str, dimension: str, *, may_be_uncertain: bool = False) -> str:
    """One above zero, as it was typed."""

    def read(text: str) -> str:
        value = quantity(text, dimension).value if may_be_uncertain else exact(text, dimension)
        if value <= 0:
            raise InputError("It must be above zero.")
        return text

    return ask(question, read)


def ask_unit(question: str, dimension: str) -> str:
    def read(text: str) -> str:
        unit(text, dimension)
        return text

    return ask(question, read)


def ask_number(question: str, default: str | None = None) -> float:
    def read(text: str) -> float:
        value, u = parse_number(text)
        if u is not None:
            raise InputError("Leave its uncertainty out.")
        return value

    return ask(question, read, default)


def _line(prompt: str) -> str:
    print(harmless(prompt), end="", file=sys.stderr, flush=True)
    if sys.stdin is None:
        raise EOFError
    if isinstance(sys.stdin, io.TextIOWrapper) and sys.stdin.errors != "replace":
        sys.stdin.reconfigure(errors="replace")
    line = rest = sys.stdin.readline(10 * _LONGEST)
    while rest and not rest.endswith("\n"):  # the rest of a long line is no further answer
        rest = sys.stdin.readline(1 << 16)
    if not line:
        raise EOFError
    text = line.removeprefix("\ufeff").strip()
    if not sys.stdin.isatty():
        tell(text[:_LONGEST])  # as a terminal would echo it
    return text
