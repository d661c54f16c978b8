"""The rig file of an ebulliometry run."""

from typing import ClassVar

from pydantic import Field

from daq.rig.schema import BasePlan, Rig, Role
from daq.rig.sizes import refuse_too_many_steps
from daq.rig.values import Pressure


class Plan(BasePlan):
    pressures: list[Pressure] = Field(min_length=1)


class EbulliometryRig(Rig):
    roles: ClassVar = {
        "thermometer": Role("temperature"),
        "manometer": Role("pressure"),
        "barometer": Role("pressure", required=False),
        "controller": Role("pressure", required=False, controls=True),
    }
    step_dimensions: ClassVar = {"pressure": "pressure"}
    plan: Plan | None = None

    def steps(self) -> list[dict[str, float]]:
        if self.plan is None:
            return []
        refuse_too_many_steps(pressures=self.plan.pressures)
        return [{"pressure": pressure} for pressure in self.plan.pressures]
