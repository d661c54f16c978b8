"""The rig file of a lowering run."""

from functools import cached_property
from typing import Any, ClassVar, Literal

from pydantic import Field

from daq.methods.charging.rig import CRYOSTAT_ROLES, Amount, ChargedRig, amount_keys
from daq.rig.mistakes import apart, check
from daq.rig.schema import BasePlan, Role
from daq.rig.sizes import refuse_too_many_steps
from daq.rig.values import Pressure, Temperature
from reduction.errors import InputError, located
from reduction.lowering.properties import Properties
from reduction.lowering.table.properties_file import properties_of


class Plan(BasePlan):
    analysis: Literal["break", "crossing", "raoult"]
    temperatures: list[Temperature] = Field(min_length=1)
    charges: list[list[Amount]] = Field(min_length=1)
    detection_limit: Pressure | None = None


class LoweringRig(ChargedRig):
    """Its components are the solute, then the solvent."""

    roles: ClassVar = {**CRYOSTAT_ROLES, "differential": Role("pressure")}
    step_dimensions: ClassVar = {
        "temperature": "temperature",
        **dict.fromkeys(amount_keys(2), "amount"),
    }

    plan: Plan
    prediction: dict[str, Any] | None = None

    def steps(self) -> list[dict[str, float]]:
        if len(self.components) != 2:
            raise InputError("give two [[components]]: the solute, then the solvent")
        plan = self.plan
        refuse_too_many_steps(charges=plan.charges, temperatures=plan.temperatures)
        return [
            {**self.amounts(charge), "temperature": t}
            for charge in plan.charges
            for t in plan.temperatures
        ]

    @property
    def observed(self) -> list[str]:
        return [*super().observed, "differential"]

    @cached_property
    def properties(self) -> Properties | None:
        with located("prediction"):
            return None if self.prediction is None else properties_of(self.prediction)

    @check
    def _can_be_reduced(self) -> None:
        with apart():
            _ = self.properties
        self.steps()  # There are two components, and two amounts in each charge.
        with apart():
            self.system.components[1].liquid_volume(self.plan.temperatures[0])
        if not all(solvent for _, solvent in self.plan.charges):
            raise InputError("plan.charges: each needs some solvent, which comes second")
