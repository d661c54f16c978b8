"""What every simulated apparatus offers."""

from collections.abc import Callable
from typing import Protocol

from simulators.world import Subject, Table


class Apparatus(Protocol):
    subjects: dict[str, Subject]  # by the role of the instrument that senses each
    tasks: dict[str, Callable[[Table], None]]  # what the operator can do, given a prompt's values
    truth: dict[str, float]  # the results that a perfect experiment would find
