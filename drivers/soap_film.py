"""A soap-film meter: a film is timed between two marks on a burette."""

from typing import Annotated, Literal

from pydantic import PositiveFloat

from drivers.instrument import Kind
from drivers.manual import ROOM, Field, ManualInstrument
from drivers.options import DriverOptions, Measured

_SHORTEST_TRANSIT = 5.0  # s; below it the operator's reaction time counts for percents


class SoapFilm(ManualInstrument):
    """The flow is `volume` over the time, of wet gas at the meter's temperature."""

    class Options(DriverOptions):
        volume: Annotated[PositiveFloat, Measured("volume")]
        temperature_unit: Literal["degC", "degF", "K"] = "degC"

    kind = Kind.FLOW
    options: Options

    def fields(self) -> tuple[Field, ...]:
        unit = self.options.temperature_unit
        return (
            Field("time", "Transit time", "time", "s", low=_SHORTEST_TRANSIT),
            Field("temperature", "Meter temperature", "temperature", unit, *ROOM),
        )
