"""Everything that can be simulated, under the names that rig files use."""

from collections.abc import Callable
from typing import NamedTuple

from simulators import manual
from simulators.apparatus.base import Apparatus
from simulators.apparatus.ebulliometer import Ebulliometer
from simulators.apparatus.saturator import Saturator
from simulators.emulators import alicat, asl, bronkhorst, isotech, julabo, mesa, mettler, vaisala
from simulators.emulators.base import Emulator
from simulators.world import Station, Table, World


class Model(NamedTuple):
    """An instrument: the kind of subject it senses, and its emulator or its human reader."""

    kind: str
    emulator: Callable[[Station], Emulator] | None = None
    reader: Callable[[Station], manual.Reader] | None = None


METHODS: dict[str, Callable[[Table, World], Apparatus]] = {
    "ebulliometry": Ebulliometer,
    "transpiration": Saturator,
}

MODELS = {
    "asl-f18": Model("temperature", emulator=asl.f18),
    "isotech-millik": Model("temperature", emulator=isotech.millik),
    "mueller-bridge": Model("temperature", reader=manual.mueller_bridge),
    "vaisala-ptb330": Model("pressure", emulator=vaisala.ptb330),
    "cathetometer": Model("pressure", reader=manual.cathetometer),
    "alicat": Model("flow", emulator=alicat.Alicat),
    "bronkhorst": Model("flow", emulator=bronkhorst.Bronkhorst),
    "mesa-drycal": Model("flow", emulator=mesa.DryCal),
    "soap-film": Model("flow", reader=manual.soap_film),
    "julabo": Model("temperature", emulator=julabo.Julabo),
    "mettler-sics": Model("mass", emulator=mettler.Balance),
}
