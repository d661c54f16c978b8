"""What the recorder, the commands and the UI need to know of a method."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from daq.history import Step
from daq.rig.schema import Rig
from reduction.result import Result

if TYPE_CHECKING:
    from daq.analysis.record import Record
    from daq.analysis.settings import Settings
    from daq.recording.bench import Bench


@dataclass(frozen=True)
class Method:
    rig: type[Rig]
    take_point: Callable[["Bench", Step], None]
    reduce: Callable[[Sequence["Record"], "Settings"], Result]
    """Of one run, or of several of the same sample."""
    demo: str
    """What the example rig simulates."""
    demo_speed: float
    """Makes the example rig's run last about a minute."""
    notebook: tuple[str, ...] = ()
    """The roles whose readings alone make a point, if a run can be imported from paper."""
