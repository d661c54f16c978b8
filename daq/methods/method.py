"""What the recorder, the commands and the UI need to know of a method."""

from collections.abc import Sequence
from dataclasses import dataclass
from importlib import import_module
from typing import TYPE_CHECKING

from daq.rig.schema import Rig
from daq.runs.events import Step
from reduction.results.result import Result

if TYPE_CHECKING:
    from daq.analysis.logged_run import LoggedRun
    from daq.analysis.settings import Settings
    from daq.recording.bench import Bench


@dataclass(frozen=True)
class Method:
    """Its `procedure` and `analysis` modules stand beside its rig's.

    They are imported when they are needed, so that `vaporlab status` loads no NumPy.
    """

    rig: type[Rig]
    demo: str
    """What the example rig simulates."""
    demo_speed: float
    """Makes the example rig's run last about a minute."""

    def take_point(self, bench: "Bench", step: Step) -> None:
        import_module("..procedure", self.rig.__module__).take_point(bench, step)

    def reduce(self, runs: Sequence["LoggedRun"], settings: "Settings") -> Result:
        """One run, or several of the same sample."""
        result: Result = import_module("..analysis", self.rig.__module__).reduce(runs, settings)
        return result
