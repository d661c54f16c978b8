"""Limits on what a rig file may ask for, far beyond any real rig."""

import math
from collections.abc import Iterator, Sized
from contextvars import ContextVar

from reduction.errors import InputError

MOST_STEPS = 10_000
MOST_INSTRUMENTS = 100
MOST_ALARMS = 1000
MOST_IN_A_WINDOW = 1_000_000  # readings, which the recorder keeps in memory
MOST_FILLINGS = 1000  # of the bulb, for one component of a charge
MOST_COEFFICIENTS = 100  # of a calibration
HIGHEST_BAUD = 100_000_000
SHORTEST = 1e-3  # seconds
LONGEST = 366 * 86_400.0
LONGEST_TIMEOUT = 86_400.0

enforced = ContextVar("enforced", default=False)
"""Only while a new rig is read: what was recorded must always open."""


def refuse_too_many_steps(**lists: Sized) -> None:
    """Of the plan, before every combination of their items is made."""
    used = {f"plan.{key}": len(items) for key, items in lists.items() if len(items)}
    if enforced.get() and (steps := math.prod(used.values())) > MOST_STEPS:
        raise InputError(
            f"{' × '.join(used)}: that is {steps} steps, and the limit is {MOST_STEPS}. "
            "Split the plan into several runs"
        )


def absurd_duration(key: str, seconds: float | None, longest: float = LONGEST) -> Iterator[str]:
    if seconds is not None and not SHORTEST <= seconds <= longest:
        yield f"{key}: {seconds:g} s is beyond the limits, 1 ms and {longest / 86_400:g} d"
