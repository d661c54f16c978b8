"""From a rig file's text to a `Rig`, given its method's schema."""

import tomllib
from typing import Any

from pydantic import ValidationError

from daq.rig.messages import describe_errors
from daq.rig.schema import Rig
from reduction.errors import InputError


def rig_table(text: str, origin: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(
            f'{origin} is not valid TOML: {error}. A value with a unit needs quotes: "2min".'
        ) from None


def validated(schema: type[Rig], table: dict[str, Any], origin: str) -> Rig:
    try:
        return schema.model_validate(table)
    except ValidationError as error:
        problems = "".join(f"\n  {line}" for line in describe_errors(error))
        raise InputError(f"{origin} cannot be used:{problems}") from None
