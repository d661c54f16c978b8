"""The package's one error."""

from collections.abc import Mapping
from typing import TypeVar

T = TypeVar("T")


class SimulationError(ValueError):
    """Something cannot be simulated or served. The message gives the cause and the fix."""


def choose(choices: Mapping[str, T], name: str, what: str) -> T:
    """Look up `name`, or say what else would do."""
    if name not in choices:
        raise SimulationError(
            f"The simulator has no {what} {name!r}. Use one of: {', '.join(choices)}."
        )
    return choices[name]
