"""Drivers by the name that a rig file uses."""

from collections.abc import Mapping
from difflib import get_close_matches

from drivers.asl_f18 import AslF18
from drivers.cathetometer import Cathetometer
from drivers.instrument import Instrument
from drivers.isotech_millik import IsotechMilliK
from drivers.manual import ManualInstrument
from drivers.mueller_bridge import MuellerBridge
from drivers.vaisala_ptb330 import VaisalaPtb330

DRIVERS: Mapping[str, type[Instrument] | type[ManualInstrument]] = {
    "asl-f18": AslF18,
    "cathetometer": Cathetometer,
    "isotech-millik": IsotechMilliK,
    "mueller-bridge": MuellerBridge,
    "vaisala-ptb330": VaisalaPtb330,
}


def driver_class(name: str) -> type[Instrument] | type[ManualInstrument]:
    if name in DRIVERS:
        return DRIVERS[name]
    if close := get_close_matches(name.lower(), DRIVERS):
        raise LookupError(f"no driver is named {name!r}; did you mean {' or '.join(close)}?")
    raise LookupError(f"no driver is named {name!r}; choose from {', '.join(DRIVERS)}")
