"""A cathetometer sighted on both limbs of a U-tube or a barometer."""

from collections.abc import Mapping
from typing import Annotated, Literal

from pydantic import PositiveFloat

from drivers.instrument import Kind
from drivers.manual import ROOM, Field, ManualInstrument, worded
from drivers.options import DriverOptions, Measured

# Limits of the plausible, chosen to catch slips of the hand; they are not physical constants.
_MENISCUS = (0.0, 4e-3)  # m
_MENISCUS_MISMATCH = 1e-3  # m


class Cathetometer(ManualInstrument):
    """A top is a position on the scale; a meniscus is the height from its rim to its top."""

    class Options(DriverOptions):
        unit: Literal["mm", "cm", "in"]
        temperature_unit: Literal["degC", "degF", "K"] = "degC"
        scale_length: Annotated[PositiveFloat | None, Measured("length")] = None

    kind = Kind.PRESSURE
    options: Options

    def fields(self) -> tuple[Field, ...]:
        unit, length = self.options.unit, self.options.scale_length
        scale = (None, None) if length is None else (0.0, length)
        temperature_unit = self.options.temperature_unit
        return (
            Field("sample_top", "Sample meniscus top", "length", unit, *scale),
            Field("reference_top", "Reference meniscus top", "length", unit, *scale),
            Field("sample_meniscus", "Sample meniscus height", "length", unit, *_MENISCUS),
            Field("reference_meniscus", "Reference meniscus height", "length", unit, *_MENISCUS),
            Field("temperature", "Column temperature", "temperature", temperature_unit, *ROOM),
        )

    def doubts(self, values: Mapping[str, float]) -> list[str]:
        questions = super().doubts(values)
        mismatch = abs(values["sample_meniscus"] - values["reference_meniscus"])
        if mismatch > _MENISCUS_MISMATCH:
            questions.append(
                f"The two meniscus heights differ by {worded(mismatch, self.options.unit)}. "
                "Is one misread, or does the tube need a tap?"
            )
        return questions
