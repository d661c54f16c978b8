"""An instrument's own idea of its subject, which both its display and its control loop use."""

from simulators.errors import SimulationError
from simulators.world import ATMOSPHERE, GAS_CONSTANT, ML_PER_MIN, Station, Table

FLOW_NOISE = 0.01 * ML_PER_MIN


class Response:
    """How what an instrument shows differs from the truth: by the rig's polynomial, if it has one.

    Both are in SI, and of the same dimension.
    """

    def __init__(self, station: Station) -> None:
        calibration: Table = station.settings.get("calibration") or {}
        stated = calibration if calibration.get("type") == "polynomial" else {}
        self._name = station.name
        self._coefficients: list[float] = stated.get("coefficients", [0.0, 1.0])
        self._reads: list[float] = stated.get("reads_si", [1.0, 0.0])
        self._gives: list[float] = stated.get("gives_si", [1.0, 0.0])

    def true(self, shown: float) -> float:
        return self._evaluate(shown)[0]

    def shown(self, true: float) -> float:
        """Newton's method from the true value, since a calibration is a small correction."""
        shown = true
        for _ in range(60):
            value, slope = self._evaluate(shown)
            if not slope:
                break
            step = (value - true) / slope
            shown -= step
            if abs(step) <= 1e-12 * (abs(shown) + self._reads[0]):
                return shown
        raise SimulationError(
            f"No reading of instruments.{self._name} gives {true:g} (SI) by its calibration. "
            "Check the coefficients, which start with the constant term."
        )

    def _evaluate(self, shown: float) -> tuple[float, float]:
        x = (shown - self._reads[1]) / self._reads[0]
        value = slope = 0.0
        for coefficient in reversed(self._coefficients):
            value, slope = value * x + coefficient, slope * x + value
        return value * self._gives[0] + self._gives[1], slope * self._gives[0] / self._reads[0]


class Sensor:
    """`noise` applies unless the rig states a repeatability. `scale` turns the subject's unit into
    that of the instrument and its stated uncertainties."""

    def __init__(self, station: Station, noise: float, scale: float = 1.0) -> None:
        self._subject, self._chance = station.subject, station.chance
        self._gain = scale * (1 + station.stated_error("relative_uncertainty"))
        self._offset = station.stated_error("uncertainty")
        self._scatter = station.settings.get("repeatability") or noise
        self._response = Response(station)
        # Refuse a bad calibration now, not in a serving thread.
        self._response.shown(self._subject.value() * scale)

    def read(self, expansion: float = 1.0) -> float:
        """`expansion` is a further scale, for one that changes with time."""
        sensed = self._subject.value() * expansion * self._gain + self._offset
        return self._response.shown(sensed + self._chance.noise(self._scatter))

    def control(self, setpoint: float | None) -> None:
        """Steer the subject to where the instrument shows the setpoint."""
        if setpoint is not None:
            setpoint = (self._response.true(setpoint) - self._offset) / self._gain
        self._subject.control(setpoint)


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
