"""Ebulliometry: hold a pressure over the boiling sample, and measure the temperature."""

from typing import ClassVar

from pydantic import Field

from daq.analysis.curves import curve_of_run
from daq.analysis.measurement import Measurement, measure
from daq.analysis.record import Record
from daq.analysis.settings import Settings
from daq.history import LoggedPoint, Step
from daq.methods.method import Method
from daq.recording.bench import Bench
from daq.recording.observing import Expectation, observe
from daq.rig.schema import Rig, Role
from daq.rig.values import Pressure, Section
from daq.wording import show
from drivers import Kind
from reduction.result import Result

# How far from the plan a typed pressure may lie before it is questioned.
PRESSURE_TOLERANCE = 0.05


class Plan(Section):
    pressures: list[Pressure] = Field(min_length=1)


class EbulliometryRig(Rig):
    roles: ClassVar = {
        "thermometer": Role((Kind.THERMOMETER,)),
        "manometer": Role((Kind.PRESSURE,)),
        "barometer": Role((Kind.PRESSURE,), required=False),
    }
    plan: Plan


def take_point(bench: Bench, step: Step) -> None:
    pressure = step.values["pressure"]
    instruction = f"Set the pressure to about {show(bench.rig, pressure, 'pressure')}"
    bench.ask("set_pressure", instruction, values={"pressure": pressure})
    expected = {"manometer": Expectation(pressure, PRESSURE_TOLERANCE * pressure)}
    bench.record(observe(bench, ["thermometer", "manometer"], expected))


def reduce(record: Record, settings: Settings) -> Result:
    def measure_point(point: LoggedPoint) -> tuple[Measurement, Measurement]:
        return measure(record, point, "thermometer"), measure(record, point, "manometer")

    return curve_of_run(record, settings, measure_point)


METHOD = Method(
    rig=EbulliometryRig,
    step_dimensions={"pressure": "pressure"},
    steps=lambda rig: [{"pressure": pressure} for pressure in rig.plan.pressures],
    take_point=take_point,
    reduce=reduce,
    demo_speed=95,
)
