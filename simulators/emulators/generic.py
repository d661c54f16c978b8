"""An instrument that the rig file alone describes: its replies are made to fit the rig's patterns.

Assumed: it ignores what it does not know, and shows seven digits if its pattern allows them.
"""

import re
from collections.abc import Callable, Iterator
from itertools import product

from simulators.emulators.base import LONGEST_COMMAND
from simulators.emulators.patterns import example
from simulators.errors import SimulationError
from simulators.manual import LENGTHS, MASSES, RESISTANCES, TEMPERATURES
from simulators.pressure import PASCALS
from simulators.source import Source
from simulators.world import ICE_POINT, ML_PER_MIN, Station

# What a reply may name, if the rig leaves the unit to it.
UNITS = {
    "temperature": TEMPERATURES | {"C": (1.0, ICE_POINT)},
    "pressure": {name: (size, 0.0) for name, size in PASCALS.items()},
    "flow": {"mL/min": (ML_PER_MIN, 0.0), "sccm": (ML_PER_MIN, 0.0)},
    "mass": {"g": MASSES["g"]} | MASSES,
    "length": {"mm": LENGTHS["mm"]} | LENGTHS,
    "resistance": RESISTANCES,
    "voltage": {"V": (1.0, 0.0), "mV": (1e-3, 0.0)},
    "current": {"A": (1.0, 0.0), "mA": (1e-3, 0.0)},
}
NOISE = 3e-6  # of the reading, so that its last digit moves
IDENTITIES = ("SIMULATED", "SIMULATED instrument, 1.0")


def _numerals(value: float) -> Iterator[str]:
    """The ways in which an instrument may print it, the likelier first."""
    most = min(max(7 - len(f"{abs(value):.0f}"), 0), 6)
    fixed = [f".{n}f" for n in (*range(most, -1, -1), *range(most + 1, 10))]
    powers = [f".{n}{letter}" for n in (6, 5, 4, 3, 2, 1, 7, 8, 9) for letter in "Ee"]
    forms = powers + fixed if 0 < abs(value) < 0.01 else fixed + powers
    widths = ["", *(f"{fill}{n}" for fill in ("0", "") for n in range(2, 14))]
    for width, form, sign in product(widths, forms, ("", "+")):
        yield f"{value:{sign}{width}{form}}"


class Readings:
    def __init__(self, station: Station) -> None:
        settings = station.settings
        self._source, self._chance = Source(station), station.chance
        self._pattern = re.compile(settings["pattern"])
        units = dict(UNITS.get(self._source.dimension, {}))
        if settings.get("unit_si"):
            own = {settings["unit"]: tuple(settings["unit_si"])}
            units = own | units | own if "unit" in self._pattern.groupindex else own
        for self._label, self._unit in units.items():
            if self():
                return
        raise SimulationError(
            f"instruments.{station.name}.pattern: the simulator finds no reply that matches it. "
            r"Rehearse with a plainer one, such as '(?P<value>\S+)', and a unit."
        )

    def __call__(self) -> str | None:
        size, zero = self._unit
        value = (self._source.read() - zero) / size * (1 + self._chance.noise(NOISE))
        before, _, after = example(self._pattern.pattern, value="\0", unit=self._label).partition(
            "\0"
        )
        for numeral in _numerals(value):
            match = self._pattern.fullmatch(reply := before + numeral + after)
            if match and (match["value"] or "").strip() == numeral.strip():
                return reply
        return None


class Generic:
    def __init__(self, station: Station) -> None:
        settings = station.settings
        self._end: bytes = settings.get("reply_terminator") or b"\r\n"
        own = re.escape(settings.get("send_terminator") or b"\r\n")
        self._between, self._pending = re.compile(own + rb"|[\r\n]"), b""
        self._replies: dict[str, Callable[[], str | None]] = {}
        self.connect(station)

    def connect(self, station: Station) -> None:
        settings = station.settings
        self._replies.setdefault(settings["query"].strip(), Readings(station))
        if query := settings.get("identity_query"):
            unlike = (text for text in IDENTITIES if not re.fullmatch(settings["pattern"], text))
            pattern = settings.get("identity_pattern")
            identity = example(pattern) if pattern else next(unlike, "")
            self._replies.setdefault(query.strip(), lambda: identity)

    def receive(self, data: bytes) -> bytes:
        pieces = self._between.split(self._pending + data)
        *lines, self._pending = (piece[:LONGEST_COMMAND] for piece in pieces)
        known = filter(None, (self._replies.get(line.decode("latin-1").strip()) for line in lines))
        return b"".join(text.encode() + self._end for reply in known if (text := reply()))
