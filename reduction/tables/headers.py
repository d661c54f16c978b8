"""Which column holds what, and in which unit."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

from reduction.errors import InputError
from reduction.units import Unit, dimension_of, unit


@dataclass(frozen=True)
class ColumnSpec:
    name: str
    dimension: str | None
    """None for a column of text."""
    aliases: Sequence[str] = ()
    required: bool = True

    @property
    def unit_option(self) -> str:
        return f"--{re.sub('[ _]', '-', self.name)}-unit"


class Heading(NamedTuple):
    position: int
    text: str
    unit: str
    """As written, and empty if there is none."""

    def __str__(self) -> str:
        return f"column {self.position + 1} ({self.text!r})"


def find_heading(
    header: Sequence[str], spec: ColumnSpec, option: str | None, *, uncertainty: bool = False
) -> Heading | None:
    """The one column that is headed as `spec`, or as its standard uncertainty."""
    names = "|".join(
        "[ _]".join(map(re.escape, re.split("[ _]", name))) for name in (spec.name, *spec.aliases)
    )
    # A capital U is an expanded uncertainty, whose coverage factor we cannot know.
    label = rf"u(?: ?\((?i:{names})\)|_(?i:{names}))" if uncertainty else f"(?i:{names})"
    pattern = re.compile(rf"{label}(?: ?[/,] ?(.+)| ?\((.+)\)| ?\[(.+)\]|[ _](?P<loose>.+))?")
    found = []
    for position, text in enumerate(header):
        if match := pattern.fullmatch(" ".join(text.split())):
            written = next(filter(None, match.groups()), "")
            # `T_K` has a unit, but `T_bath` is another column.
            if not match["loose"] or _spelled(written, spec):
                found.append(Heading(position, text, written))
    # `t/s` beside `T/K` is a time.
    found = [h for h in found if _spelled(h.unit, spec) or not dimension_of(h.unit)] or found
    if len(found) > 1 and option and (wanted := _spelled(option, spec)):
        found = [h for h in found if _spelled(h.unit, spec) == wanted] or found
    if len(found) > 1:
        choose = f", or choose by unit with {spec.unit_option}" if spec.dimension else ""
        what = f"uncertainty of the {spec.name}" if uncertainty else spec.name
        raise InputError(f"{found[0]} and {found[1]} could both be the {what}; rename one{choose}")
    return found[0] if found else None


def heading_unit(heading: Heading, spec: ColumnSpec, dimension: str, option: str | None) -> Unit:
    """The unit from the heading or the option, which must not contradict each other."""
    if option:
        given = unit(option, dimension)
        if heading.unit and dimension_of(heading.unit) and _spelled(heading.unit, spec) != given:
            raise InputError(
                f"{heading} is in {heading.unit}, but {spec.unit_option} says {given.symbol}; "
                "correct the heading or drop the option"
            )
        return given
    if not heading.unit and dimension != "ratio":
        raise InputError(
            f"{heading} has no unit; put it in the heading, or give {spec.unit_option}"
        )
    try:
        return unit(heading.unit, dimension)
    except InputError as error:
        raise InputError(
            f"{heading}: {error} (in the heading, or with {spec.unit_option})"
        ) from None


def _spelled(text: str, spec: ColumnSpec) -> Unit | None:
    if spec.dimension:
        with suppress(InputError):
            return unit(text, spec.dimension)
    return None
