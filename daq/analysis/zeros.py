"""A gauge's zero at the time of a point, from the checks before and after it."""

import math
from collections.abc import Iterator
from statistics import fmean

from daq.analysis.coverage import window_of
from daq.analysis.logged_run import LoggedRun
from daq.analysis.measurement import Measurement
from daq.analysis.sensing import sense
from daq.runs.state import LoggedPoint
from daq.runs.times import stopwatch
from reduction.errors import InputError
from reduction.quantities.uncertainty import Quantity, Source, linear
from reduction.results.formatting import format_quantity


def subtract_the_zero(run: LoggedRun, point: LoggedPoint, name: str, found: Measurement) -> None:
    checks = _checks(run, name)
    if not checks:
        found.flags.append("no_zero")
        return
    is_typed = run.rig.instruments[name].is_manual
    time = point.elapsed if is_typed and point.elapsed else fmean(window_of(run, point))
    if not checks[0][0] <= time <= checks[-1][0]:
        found.flags.append("zero_unchecked")
    zero, reading = zero_at(time, checks, f"{name} zero drift", run.id), found.quantity
    # A single check can only be held against no zero at all.
    later = _later(time, checks)
    before = checks[later - 1][1].value if later else 0.0
    if abs(checks[later][1].value - before) > abs(reading.value - before) / 2:
        found.flags.append("zero_jump")
    found.step_to("zero", linear(reading.value - zero.value, "Pa", [(1, reading), (-1, zero)]))


def zero_at(time: float, checks: list[tuple[float, Quantity]], drift: str, run: int) -> Quantity:
    """A straight line between two checks, and the nearest check beyond them.

    The zero may have moved at any moment, so halfway it lies anywhere between the two. Beyond
    them it may have gone on as it did between the nearest two.
    """
    if len(checks) == 1:
        return checks[0][1]
    later = _later(time, checks)
    (start, first), (end, second) = checks[later - 1 : later + 1]
    share = (time - start) / (end - start) if end > start else 1.0
    held, change = min(max(share, 0.0), 1.0), abs(second.value - first.value)
    zero = linear(
        first.value + held * (second.value - first.value), "Pa", [(1 - held, first), (held, second)]
    )
    u = change * (math.sqrt(held * (1 - held) / 3) + abs(share - held))
    return zero.with_error(Source(drift, axis=_axis(run, later)), u)


def _later(time: float, checks: list[tuple[float, Quantity]]) -> int:
    """The index of the second of the two checks around that time, or nearest to it."""
    return min(max(sum(at <= time for at, _ in checks), 1), len(checks) - 1)


def describe_checks(run: LoggedRun) -> Iterator[tuple[str, str]]:
    for name, checks in run.state.zeros.items():
        for check in checks if name in run.rig.instruments else ():
            try:
                said = format_quantity(sense(run, check, name).quantity)
            except InputError as error:
                said = f"left out: {error}"
            dropped = f"; dropped: {check.excluded}" if check.excluded else ""
            yield (
                f"Zero check {-check.number}",
                f"{name} at {stopwatch(check.elapsed)}: {said}{dropped}",
            )


def _checks(run: LoggedRun, name: str) -> list[tuple[float, Quantity]]:
    """The error of each is shared by the points around it. One with no good reading is left out."""
    if name not in run.zeros:
        run.zeros[name] = []
        for number, check in enumerate(run.state.zeros.get(name, ())):
            if check.excluded:
                continue
            try:
                seen = sense(run, check, name).quantity
            except InputError:
                continue
            source = Source(f"{name} zero", axis=_axis(run.id, number))
            run.zeros[name].append(
                (check.elapsed, Quantity(seen.value, "Pa").with_error(source, seen.u))
            )
    return run.zeros[name]


def _axis(run: int, number: int) -> int:
    return run * 10**6 + number
