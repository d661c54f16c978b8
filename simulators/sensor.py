"""An instrument's own idea of its subject, which both its display and its control loop use."""

from simulators.polynomial import Polynomial
from simulators.world import ATMOSPHERE, GAS_CONSTANT, ML_PER_MIN, Station

FLOW_NOISE = 0.01 * ML_PER_MIN


class Sensor:
    """`noise` is in what the instrument shows, and applies unless the rig states a repeatability.

    `molar_volume` turns a flow into the volume of the instrument and its stated uncertainties.
    """

    def __init__(self, station: Station, noise: float, molar_volume: float | None = None) -> None:
        self._subject, self._chance = station.subject, station.chance
        is_flow = self._subject.kind == "flow"
        scale = (molar_volume or _standard_volume(station)) if is_flow else 1.0
        self._gain = scale * (1 + station.stated_error("relative_uncertainty"))
        self._offset = station.stated_error("uncertainty")
        self._response = Polynomial(station.name, station.settings)
        stated = station.settings.get("repeatability")
        self._signal_noise = noise if self._response.source and not stated else None
        self._scatter = stated or noise
        self._response.check(self._subject.value() * scale)

    def read(self, expansion: float = 1.0) -> float:
        """`expansion` is a further scale, for one that changes with time."""
        sensed = self._subject.value() * expansion * self._gain + self._offset
        if self._signal_noise is not None:
            return self._response.shown(sensed) + self._chance.noise(self._signal_noise)
        return self._response.shown(sensed + self._chance.noise(self._scatter))

    def control(self, setpoint: float | None) -> None:
        """Steer the subject to where the instrument shows the setpoint."""
        if setpoint is not None:
            setpoint = (self._response.true(setpoint) - self._offset) / self._gain
        self._subject.control(setpoint)


def _standard_volume(station: Station) -> float:
    kelvin, pascals = (station.settings.get(f"reference_{x}") for x in ("temperature", "pressure"))
    return GAS_CONSTANT * kelvin / pascals if kelvin and pascals else station.world.molar_volume()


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
