"""Instruments: transports, framing, one module per family, and manual entry."""

from drivers.errors import BadReply, InstrumentError, NoReply, PortError, Refused
from drivers.instrument import Controller, Description, Instrument, Kind, TwoCurrents
from drivers.link import Link
from drivers.manual import Field, ManualInstrument
from drivers.options import DriverOptions, Measured
from drivers.reading import Quality, Reading
from drivers.registry import DRIVERS, driver_class
from drivers.transports import open_transport
from drivers.wire import Transport, Wire

__all__ = [
    "DRIVERS",
    "BadReply",
    "Controller",
    "Description",
    "DriverOptions",
    "Field",
    "Instrument",
    "InstrumentError",
    "Kind",
    "Link",
    "ManualInstrument",
    "Measured",
    "NoReply",
    "PortError",
    "Quality",
    "Reading",
    "Refused",
    "Transport",
    "TwoCurrents",
    "Wire",
    "driver_class",
    "open_transport",
]
