"""What the baths do alike.

Assumed: one starts stopped, at a setpoint of 20 °C with limits of −70 and 200 °C; a power cut
stops it and keeps the setpoint; an external probe, if the rig uses one, reads as the bath does.
"""

from simulators.emulators.panel import Restartable
from simulators.sensor import Sensor
from simulators.world import ICE_POINT, Station

LOWEST, HIGHEST = -70.0, 200.0  # °C
NOISE = 2e-3  # K


class Bath(Restartable):
    def __init__(self, station: Station) -> None:
        self._sensor, self._setpoint = Sensor(station, NOISE), 20.0
        self._has_probe = station.settings.get("sensor") == "external"
        super().__init__()

    def _power_on(self) -> None:
        self._run(False)

    def _celsius(self) -> float:
        return self._sensor.read() - ICE_POINT

    def _set(self, celsius: float) -> None:
        self._setpoint = celsius
        self._run(self._running)

    def _run(self, running: bool) -> None:
        self._running: bool = running
        self._sensor.control(self._setpoint + ICE_POINT if running else None)
