"""From a rig file's table to a `Rig`, given its method's schema."""

from contextlib import suppress
from typing import Any

from daq.rig import sizes
from daq.rig.mistakes import Undecided, drafting, take_mistakes
from daq.rig.schema import Rig
from daq.rig.values import Section
from reduction.errors import InputError

_MOST, _LONGEST = 40, 1000  # problems in a message, and characters of each


def examined(
    schema: type[Rig], table: dict[str, Any], limited: bool, is_new: bool
) -> tuple[Rig, list[str]]:
    """The rig, which is of use only if the list of its problems is empty."""
    before = sizes.enforced.set(limited)
    try:
        with drafting():
            rig = schema.model_validate(table)
        problems = [str(mistake) for mistake in take_mistakes(rig)]
        # Not asked of a logged rig: what was recorded must always open.
        if is_new:
            with suppress(*((Undecided, InputError) if problems else ())):
                for excess in rig.excesses():
                    problems.append(excess)
    finally:
        sizes.enforced.reset(before)
    return rig, problems


def mistakes_in(schema: type[Section], table: dict[str, Any]) -> list[str]:
    """Of one table, by itself."""
    with drafting():
        return [str(mistake) for mistake in take_mistakes(schema.model_validate(table))]


def unusable(origin: str, problems: list[str]) -> InputError:
    lines = [line if len(line) < _LONGEST else f"{line[:_LONGEST]}…" for line in problems[:_MOST]]
    if len(problems) > _MOST:
        lines.append(f"and {len(problems) - _MOST} more")
    return InputError("\n  ".join([f"{origin} cannot be used:", *lines]))
