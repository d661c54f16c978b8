"""An instrument's own idea of its subject, which both its display and its control loop use."""

from simulators.world import ATMOSPHERE, GAS_CONSTANT, ML_PER_MIN, Station

FLOW_NOISE = 0.01 * ML_PER_MIN


class Sensor:
    """`noise` applies unless the rig states a repeatability. `scale` turns the subject's unit into
    that of the instrument and its stated uncertainties."""

    def __init__(self, station: Station, noise: float, scale: float = 1.0) -> None:
        self._subject, self._chance = station.subject, station.chance
        self._gain = scale * (1 + station.stated_error("relative_uncertainty"))
        self._offset = station.stated_error("uncertainty")
        self._scatter = station.settings.get("repeatability") or noise

    def read(self, expansion: float = 1.0) -> float:
        """`expansion` is a further scale, for one that changes with time."""
        shown = self._subject.value() * expansion * self._gain + self._offset
        return shown + self._chance.noise(self._scatter)

    def control(self, setpoint: float | None) -> None:
        """Steer the subject to where the instrument shows the setpoint."""
        self._subject.control(None if setpoint is None else (setpoint - self._offset) / self._gain)


class MassFlowController:
    """Measures and sets mL/min at reference conditions: the rig's, or else the maker's."""

    FULL_SCALE = 500.0

    def __init__(self, station: Station, usual_temperature: float) -> None:
        self.temperature: float = station.settings.get("reference_temperature") or usual_temperature
        self.pressure: float = station.settings.get("reference_pressure") or ATMOSPHERE
        self.molar_volume = GAS_CONSTANT * self.temperature / self.pressure
        self._sensor = Sensor(station, FLOW_NOISE, self.molar_volume)
        self.control(0.0)

    def read(self) -> float:
        return self._sensor.read() / ML_PER_MIN

    def control(self, setpoint: float) -> None:
        """A setpoint of zero shuts the valve."""
        self._sensor.control(setpoint * ML_PER_MIN if setpoint > 0 else None)
