"""Taking one boiling point."""

from daq.recording.bench import Bench
from daq.recording.observing import observe
from daq.recording.windows import Expectation
from daq.runs.events import Step

# How far from the plan a typed pressure may lie before it is questioned.
PRESSURE_TOLERANCE = 0.05


def take_point(bench: Bench, step: Step) -> None:
    pressure = step.values["pressure"]
    bench.bring("pressure", pressure)
    expected = {"manometer": Expectation(pressure, PRESSURE_TOLERANCE * pressure)}
    bench.record(observe(bench, ["thermometer", "manometer"], expected))
