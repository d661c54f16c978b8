"""A Mueller bridge, balanced with its commutator at N and then at R."""

from collections.abc import Mapping
from typing import Annotated

from pydantic import PositiveFloat

from drivers.instrument import Kind
from drivers.manual import Field, ManualInstrument, worded
from drivers.options import DriverOptions, Measured

_PLAUSIBLE = (0.01, 1000.0)  # ohm: wide enough for 0.25 Ω to 100 Ω platinum thermometers


class MuellerBridge(ManualInstrument):
    """The mean of the two balances is the resistance; half their difference is the leads'."""

    class Options(DriverOptions):
        current: Annotated[PositiveFloat, Measured("current")] = 1e-3
        lead_tolerance: Annotated[PositiveFloat, Measured("resistance")] = 0.01

    kind = Kind.THERMOMETER
    options: Options

    def fields(self) -> tuple[Field, ...]:
        return (
            Field("normal", "N balance", "resistance", "ohm", *_PLAUSIBLE),
            Field("reverse", "R balance", "resistance", "ohm", *_PLAUSIBLE),
        )

    def doubts(self, values: Mapping[str, float]) -> list[str]:
        questions = super().doubts(values)
        leads = abs(values["normal"] - values["reverse"]) / 2
        if leads > self.options.lead_tolerance:
            questions.append(
                f"Half the difference between N and R is {worded(leads, 'ohm')}, more than the "
                f"lead tolerance of {worded(self.options.lead_tolerance, 'ohm')}. "
                "Is a dial misread, or a lead loose?"
            )
        return questions
