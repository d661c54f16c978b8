"""What the length scales do alike. Assumed: one starts in the rig's unit, or else in mm."""

from simulators.emulators.base import Overloadable
from simulators.emulators.panel import Restartable, following
from simulators.sensor import Sensor
from simulators.world import Station

METERS = {"mm": 1e-3, "inch": 0.0254}
NOISE = 1e-6  # m, unless the rig states a repeatability


class Scale(Restartable, Overloadable):
    def __init__(self, station: Station) -> None:
        super().__init__()
        self._sensor = Sensor(station, NOISE)
        self._unit = "inch" if station.settings.get("unit") in ("in", "inch") else "mm"

    def change_unit(self) -> None:
        self._unit = following(METERS, self._unit)

    def _position(self) -> float:
        return self._sensor.read() / METERS[self._unit]
