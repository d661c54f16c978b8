"""Alarms, and what to do when one goes off, as a rig file states them."""

from typing import Any, Self

from pydantic import Field, model_validator

from daq.rig.values import Duration, Section
from reduction.errors import InputError
from reduction.quantities.units import parse_quantity


class Alarm(Section):
    channel: str
    above: float | None = None
    below: float | None = None
    lost_after: Duration | None = None


def limits_in_si(alarm: dict[str, Any], dimension: str) -> dict[str, Any]:
    """An alarm's table, whose limits have the dimension of its channel."""
    limits = {key: str(alarm[key]) for key in ("above", "below") if key in alarm}
    return {**alarm, **{key: parse_quantity(text, dimension).value for key, text in limits.items()}}


class Safety(Section):
    command: list[str] | None = Field(default=None, min_length=1)
    store_patience: Duration = 600.0

    @model_validator(mode="after")
    def _needs_no_shell(self) -> Self:
        if self.command and self.command[0].lower().rstrip(". ").endswith((".bat", ".cmd")):
            raise InputError(
                "command: Windows runs a batch file through its shell, which would read the "
                "alarm's text as commands. Name a program, such as python with your script"
            )
        return self
