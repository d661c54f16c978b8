"""Which faults befall an instrument, and when: a pure function of the rig and the seed."""

import heapq
import math
from collections.abc import Collection, Iterator, Mapping
from random import Random
from typing import NamedTuple

from simulators.emulators.base import Emulator
from simulators.errors import SimulationError, choose
from simulators.world import Table, World

METHOD_NEEDED = {
    "silence": "receive",
    "half_line": "receive",
    "late_reply": "receive",
    "garbage": "receive",
    "endless": "receive",
    "overload": "overload",
    "power_cut": "power_cut",
    "unit_change": "change_unit",
    "replug": "receive",
    "other_instrument": "swap",
}
FAULTS = tuple(METHOD_NEEDED)  # those that are drawn at random
METHOD_NEEDED |= {
    "slow_reply": "receive",
    "freeze": "receive",
    "zero_offset": "receive",
    "warning": "warn",
    "local_mode": "local_mode",
    "panel_limits": "panel_limits",
    "panel_setpoint": "panel_set",
    "panel_stop": "panel_run",
    "panel_start": "panel_run",
}
CALM = 300.0  # s: the least time between a random fault and any other on its instrument
DURATIONS = dict.fromkeys(FAULTS, (5.0, 90.0)) | {"other_instrument": (180.0, 270.0)}  # s


class Fault(NamedTuple):
    start: float  # s since the rig was built
    end: float
    kind: str


def schedules(
    world: World, emulators: Mapping[str, Emulator], flow_meters: Collection[str] = ()
) -> dict[str, Iterator[Fault]]:
    """Each instrument's faults in order of their start. Random ones never run out."""
    mean = world.options.get("random_faults")
    if mean is not None and not 0 < mean < math.inf:
        raise SimulationError('simulation.random_faults must be a positive time. Try "30min".')
    scripts: dict[str, list[Fault]] = {name: [] for name in emulators}
    for entry in world.options.get("faults") or ():
        emulator = choose(emulators, entry["instrument"], "wired instrument")
        scripts[entry["instrument"]].append(
            scripted(entry, supported(emulator, entry["instrument"] in flow_meters))
        )
    return {
        name: heapq.merge(
            sorted(script),
            _drawn(world.chance(f"faults/{name}").run(), mean, _drawable(emulators[name]), script)
            if mean
            else (),
        )
        for name, script in scripts.items()
    }


def supported(emulator: Emulator, is_flow_meter: bool) -> list[str]:
    return [
        kind
        for kind, method in METHOD_NEEDED.items()
        if getattr(emulator, method, None) and (is_flow_meter or kind != "zero_offset")
    ]


def _drawable(emulator: Emulator) -> list[str]:
    return [kind for kind in supported(emulator, False) if kind in FAULTS]


def scripted(entry: Table, kinds: list[str]) -> Fault:
    name, kind, start = entry["instrument"], entry["kind"], entry["at"]
    duration = entry.get("duration") or 0.0
    if kind not in kinds:
        raise SimulationError(
            f"simulation.faults: the emulator of instruments.{name} cannot show {kind!r}. "
            f"Use one of: {', '.join(kinds)}."
        )
    if not (start >= 0 and duration >= 0):
        raise SimulationError(
            f"simulation.faults: {kind} on instruments.{name} has a time that cannot be. "
            "Give `at` and `duration` as zero or more."
        )
    return Fault(start, start + duration, kind)


def _drawn(draw: Random, mean: float, kinds: list[str], script: list[Fault]) -> Iterator[Fault]:
    """Starts are `mean` apart on average, as far as the calm between faults allows."""
    start = end = 0.0
    while True:
        earliest = end + CALM
        start = earliest + draw.expovariate(1.0) * max(0.0, start + mean - earliest)
        kind = draw.choice(kinds)
        end = start + draw.uniform(*DURATIONS[kind])
        if all(end + CALM <= other.start or other.end + CALM <= start for other in script):
            yield Fault(start, end, kind)
        elif any(other.end == math.inf and other.start < end + CALM for other in script):
            return
