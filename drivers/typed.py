"""Any instrument that shows one number, which the operator types."""

from drivers.instrument import Kind
from drivers.manual import Field, ManualInstrument
from drivers.options import DriverOptions


class Typed(ManualInstrument):
    """Drivers know no units, so its field's dimension is left for the rig to fill in."""

    class Options(DriverOptions):
        unit: str

    kind = Kind.SIGNAL
    options: Options

    def fields(self) -> tuple[Field, ...]:
        return (Field("value", "Reading", "", self.options.unit),)
