"""Mesa DryCal ML-500 piston prover in volumetric mode, after Mesa's MK03-21 Rev G.

Assumed, because the document does not show them:
- a stroke takes no time, and ends even when no gas flows;
- the identity is the last fields of a measurement, and the clock stands still.
"""

from collections.abc import Callable
from statistics import fmean

from simulators.emulators.base import LineEmulator, Swappable
from simulators.sensor import FLOW_NOISE, Sensor
from simulators.world import ICE_POINT, ML_PER_MIN, Station

MMHG = 133.322387415  # Pa
SERIES = 10
IDENTITY = "ML-500, Base, {0}, 2.00, ML-500, Cell:10, {0}, 1.05,,,,,,,,,"


class DryCal(LineEmulator, Swappable):
    def __init__(self, station: Station) -> None:
        super().__init__()
        self._world, self._sensor = station.world, Sensor(station, FLOW_NOISE, 1.0)
        self._series: list[float] = []
        self._commands: dict[str, Callable[[], str]] = {
            "$GET DS DC": self._measure,
            "$GET PI DC": self._identity,
            "$GET TEMP DC": lambda: f"{self._celsius():.2f},",
            "$GET PRES DC": lambda: f"{self._mmhg():.2f},",
            "$GET WAI DC": lambda: "0",
            "$RESET DC": self._reset,
            "$STOP DC": lambda: "$ACK 1",
        }

    def answer(self, command: str) -> str:
        return self._commands.get(command, lambda: "!NAK 12")() + "\r\n"

    def power_cut(self) -> bytes:
        self._reset()
        return b""

    def _identity(self) -> str:
        return IDENTITY.format(self._serial)

    def _celsius(self) -> float:
        return self._world.room_temperature() - ICE_POINT

    def _mmhg(self) -> float:
        return self._world.atmosphere() / MMHG

    def _reset(self) -> str:
        self._series.clear()
        return "$ACK 0"

    def _measure(self) -> str:
        if len(self._series) == SERIES:
            self._series.clear()
        flow = max(0.0, self._sensor.read(self._world.molar_volume() * self._gain) / ML_PER_MIN)
        self._series.append(flow)
        return (
            f"{flow:.2f},{fmean(self._series):.2f},ccm, {len(self._series):02},{SERIES}, "
            f"{self._celsius():.1f}, C, {self._mmhg():.1f}, mmHg,,,,,12:00 PM,01/01/00,"
            + self._identity()
        )
