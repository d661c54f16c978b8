"""What every simulated apparatus offers."""

from collections.abc import Callable
from typing import Protocol

from simulators.chain import Vapor
from simulators.manual import Sighting
from simulators.world import Subject, Table

Task = Callable[[Table], dict[str, Sighting] | None]  # from a prompt's values to what can be typed


class Apparatus(Protocol):
    subjects: dict[str, Subject]  # by the role of the instrument that senses each
    tasks: dict[str, Task]  # what the operator can do
    truth: dict[str, float]  # the results that a perfect experiment would find
    lag: float  # s, of its temperature
    states: list[dict[str, float]]  # those to take it through, if the rig has no plan
    vapor: Vapor | None  # if one substance alone reaches the manometer
