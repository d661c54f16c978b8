"""Taking one point of a lowering run."""

from daq.methods.charging.procedure import take_charged_point
from daq.recording.bench import Bench
from daq.runs.events import Step


def take_point(bench: Bench, step: Step) -> None:
    take_charged_point(bench, step, ["manometer", "differential"])
