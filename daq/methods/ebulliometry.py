"""Ebulliometry: hold a pressure over the boiling sample, and measure the temperature."""

from typing import ClassVar

from pydantic import Field

from daq.analysis.curves import curve_of_run
from daq.history import Step
from daq.methods.method import Method
from daq.recording.bench import Bench
from daq.recording.observing import Expectation, observe
from daq.rig.schema import Rig, Role
from daq.rig.values import Pressure, Section
from drivers import Kind

# How far from the plan a typed pressure may lie before it is questioned.
PRESSURE_TOLERANCE = 0.05


class Plan(Section):
    pressures: list[Pressure] = Field(min_length=1)


class EbulliometryRig(Rig):
    roles: ClassVar = {
        "thermometer": Role((Kind.THERMOMETER,)),
        "manometer": Role((Kind.PRESSURE,)),
        "barometer": Role((Kind.PRESSURE,), required=False),
        "controller": Role((Kind.PRESSURE,), required=False, controls=True),
    }
    step_dimensions: ClassVar = {"pressure": "pressure"}
    plan: Plan

    def steps(self) -> list[dict[str, float]]:
        return [{"pressure": pressure} for pressure in self.plan.pressures]


def take_point(bench: Bench, step: Step) -> None:
    pressure = step.values["pressure"]
    bench.bring("pressure", pressure)
    expected = {"manometer": Expectation(pressure, PRESSURE_TOLERANCE * pressure)}
    bench.record(observe(bench, ["thermometer", "manometer"], expected))


METHOD = Method(
    rig=EbulliometryRig,
    take_point=take_point,
    reduce=curve_of_run,
    demo="boiling points of bromine trifluoride",
    demo_speed=95,
    notebook=("thermometer", "manometer"),
)
