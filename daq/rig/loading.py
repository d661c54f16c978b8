"""From a rig file's table to a `Rig`, given its method's schema."""

from typing import Any

from pydantic import ValidationError

from daq.rig import sizes
from daq.rig.messages import describe_errors
from daq.rig.schema import Rig
from reduction.errors import InputError

_MOST, _LONGEST = 40, 1000  # problems in a message, and characters of each


def validated(schema: type[Rig], table: dict[str, Any], origin: str, limited: bool = True) -> Rig:
    before = sizes.enforced.set(limited)
    try:
        return schema.model_validate(table)
    except ValidationError as error:
        raise unusable(origin, describe_errors(error)) from None
    finally:
        sizes.enforced.reset(before)


def unusable(origin: str, problems: list[str]) -> InputError:
    lines = [line if len(line) < _LONGEST else f"{line[:_LONGEST]}…" for line in problems[:_MOST]]
    if len(problems) > _MOST:
        lines.append(f"and {len(problems) - _MOST} more")
    return InputError("\n  ".join([f"{origin} cannot be used:", *lines]))
