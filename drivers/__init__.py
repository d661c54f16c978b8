"""Instruments: transports, framing, one module per family, and manual entry."""

from drivers.errors import BadReply, InstrumentError, NoReply, PortError, Refused
from drivers.instrument import Controller, Description, Instrument, Kind, TwoCurrents
from drivers.link import Link
from drivers.manual import Field, ManualInstrument
from drivers.options import DriverOptions, Measured
from drivers.ports import PortInfo, list_ports, locate
from drivers.reading import Quality, Reading, parse_reading
from drivers.registry import DRIVERS, driver_class
from drivers.replies import expect, identify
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
    "PortInfo",
    "Quality",
    "Reading",
    "Refused",
    "Transport",
    "TwoCurrents",
    "Wire",
    "driver_class",
    "expect",
    "identify",
    "list_ports",
    "locate",
    "open_transport",
    "parse_reading",
]
