"""Drivers by the name that a rig file uses."""

from collections.abc import Mapping
from difflib import get_close_matches

from drivers.alicat import Alicat
from drivers.asl_f18 import AslF18
from drivers.bronkhorst import Bronkhorst
from drivers.cathetometer import Cathetometer
from drivers.instrument import Instrument
from drivers.isotech_millik import IsotechMilliK
from drivers.julabo import Julabo
from drivers.manual import ManualInstrument
from drivers.mesa_drycal import MesaDryCal
from drivers.mettler_sics import MettlerSics
from drivers.mueller_bridge import MuellerBridge
from drivers.soap_film import SoapFilm
from drivers.vaisala_ptb330 import VaisalaPtb330

DRIVERS: Mapping[str, type[Instrument] | type[ManualInstrument]] = {
    "alicat": Alicat,
    "asl-f18": AslF18,
    "bronkhorst": Bronkhorst,
    "cathetometer": Cathetometer,
    "isotech-millik": IsotechMilliK,
    "julabo": Julabo,
    "mesa-drycal": MesaDryCal,
    "mettler-sics": MettlerSics,
    "mueller-bridge": MuellerBridge,
    "soap-film": SoapFilm,
    "vaisala-ptb330": VaisalaPtb330,
}


def driver_class(name: str) -> type[Instrument] | type[ManualInstrument]:
    if name in DRIVERS:
        return DRIVERS[name]
    if close := get_close_matches(name.lower(), DRIVERS):
        raise LookupError(f"no driver is named {name!r}; did you mean {' or '.join(close)}?")
    raise LookupError(f"no driver is named {name!r}; choose from {', '.join(DRIVERS)}")
