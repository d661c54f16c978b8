"""Alarms, and what to do when one goes off, as a rig file states them."""

from collections.abc import Mapping
from typing import Any

from pydantic import Field

from daq.rig.instruments import InstrumentSpec
from daq.rig.mistakes import apart, check
from daq.rig.values import Duration, Section, suggest
from reduction.errors import InputError, located
from reduction.quantities.units import parse_quantity


class Alarm(Section):
    channel: str
    above: float | None = None
    below: float | None = None
    lost_after: Duration | None = None


def limits_in_si(
    place: str, alarm: dict[str, Any], specs: Mapping[str, InstrumentSpec] | None
) -> dict[str, Any]:
    """An alarm's table, whose limits have the dimension of its channel."""
    limits = {key: str(alarm[key]) for key in ("above", "below") if key in alarm}
    table = {key: value for key, value in alarm.items() if key not in limits}
    if not specs or not isinstance(channel := alarm.get("channel"), str):
        return table  # That mistake is reported in its place.
    if channel not in specs:
        with apart(), located(place):
            raise InputError(f"there is no channel {channel!r}. {suggest(channel, specs)}")
        return table
    for key, text in limits.items():
        with apart():
            dimension = specs[channel].dimension
            with located(f"{place}.{key}"):
                table[key] = parse_quantity(text, dimension).value
    return table


class Safety(Section):
    command: list[str] | None = Field(default=None, min_length=1)
    store_patience: Duration = 600.0

    @check
    def _needs_no_shell(self) -> None:
        if self.command and self.command[0].lower().rstrip(". ").endswith((".bat", ".cmd")):
            raise InputError(
                "command: Windows runs a batch file through its shell, which would read the "
                "alarm's text as commands. Name a program, such as python with your script"
            )
