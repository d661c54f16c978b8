"""The rig file of a static run."""

from collections.abc import Mapping, Sequence
from typing import Annotated, ClassVar

from pydantic import Field

from daq.methods.charging.rig import CRYOSTAT_ROLES, Amount, ChargedRig, amount_keys
from daq.rig.mistakes import apart, check
from daq.rig.schema import BasePlan
from daq.rig.sizes import refuse_too_many_steps
from daq.rig.values import Temperature, si
from reduction.errors import InputError
from reduction.mixtures.system import binary_series


class Plan(BasePlan):
    temperatures: list[Temperature] = Field(min_length=1)
    charges: list[list[Amount]] = Field(default_factory=list)
    melted: list[Annotated[float, si("ratio")]] = Field(default_factory=list)


class StaticRig(ChargedRig):
    roles: ClassVar = CRYOSTAT_ROLES
    step_dimensions: ClassVar = {
        "temperature": "temperature",
        "melted": "ratio",
        **dict.fromkeys(amount_keys(3), "amount"),
    }

    plan: Plan | None = None

    def steps(self) -> list[dict[str, float]]:
        plan = self.plan
        if bool(plan and plan.charges) != bool(self.components):
            raise InputError(
                "give [[components]] and plan.charges; or neither, and fill the cell yourself"
            )
        if plan is None:
            return []
        refuse_too_many_steps(
            charges=plan.charges, temperatures=plan.temperatures, melted=plan.melted
        )
        return [
            {**self.amounts(charge), "temperature": temperature, **melting}
            for charge in plan.charges or [[]]
            for temperature in plan.temperatures
            for melting in [{"melted": share} for share in plan.melted] or [{}]
        ]

    def check_step(self, values: Mapping[str, float]) -> None:
        super().check_step(values)
        if not 0 < values.get("melted", 0.5) < 1:
            raise InputError(
                "plan.melted: give shares above 0 and below 100%, so that both phases are there"
            )

    @property
    def contents(self) -> Sequence[object]:
        return [*super().contents, self.is_melting]

    @property
    def is_melting(self) -> bool:
        return bool(self.plan and self.plan.melted)

    @property
    def holds_one_vapor(self) -> bool:
        return len(self.components) < 2

    def why_no_marks(self) -> str | None:
        if self.is_melting:
            return "a point of a melting needs its share melted. Add a step instead"
        return super().why_no_marks()

    def describe_step(self, values: Mapping[str, float]) -> str:
        rest = super().describe_step({key: v for key, v in values.items() if key != "melted"})
        return rest + (f", {100 * values['melted']:g} % melted" if "melted" in values else "")

    @check
    def _can_be_reduced(self) -> None:
        if (plan := self.plan) is None:
            return
        is_mixture = len(self.components) > 1
        with apart():
            if (is_mixture or plan.melted) and len(plan.temperatures) > 1:
                raise InputError(
                    "plan.temperatures: give one; a mixture or a melting is one isotherm"
                )
        with apart():
            if is_mixture and plan.melted:
                raise InputError("plan.melted: the melting is that of one pure component")
        system = self.system
        for index, component in enumerate(system.components if is_mixture else ()):
            with apart():
                component.liquid_volume(plan.temperatures[0])
            with apart():
                component.second_virial(plan.temperatures[0])
            self.steps()  # Each charge has an amount for each component.
            with apart():
                is_planned = any(charge[index] == sum(charge) for charge in plan.charges)
                if not (is_planned or "vapor_pressure" in component.stated):
                    raise InputError(
                        f"plan.charges: add one of pure {component.name}, or give its "
                        "vapor_pressure"
                    )
        if is_mixture:
            binary_series(system)
