"""Reading a rig file."""

import tomllib
from pathlib import Path

from pydantic import ValidationError

from daq.methods import METHOD_NAMES, method_named
from daq.rig.messages import describe_errors
from daq.rig.schema import Rig
from reduction.errors import InputError
from reduction.files import read_text


def read_rig(path: Path) -> tuple[Rig, str]:
    """The rig, and its text for the log."""
    text = read_text(path)
    return parse_rig(text, str(path)), text


def parse_rig(text: str, origin: str = "The rig file") -> Rig:
    try:
        table = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(
            f'{origin} is not valid TOML: {error}. A value with a unit needs quotes: "2min".'
        ) from None
    if not isinstance(table.get("method"), str):
        raise InputError(f'{origin}: add method = "…" at the top: {", ".join(METHOD_NAMES)}.')
    try:
        return method_named(table["method"]).rig.model_validate(table)
    except ValidationError as error:
        problems = "".join(f"\n  {line}" for line in describe_errors(error))
        raise InputError(f"{origin} cannot be used:{problems}") from None
