"""The rig file of an ebulliometry run."""

from typing import ClassVar

from pydantic import Field

from daq.rig.schema import Rig, Role
from daq.rig.sizes import refuse_too_many_steps
from daq.rig.values import Pressure, Section
from drivers import Kind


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
        refuse_too_many_steps(pressures=self.plan.pressures)
        return [{"pressure": pressure} for pressure in self.plan.pressures]
