"""How what an instrument shows differs from the truth: by the rig's polynomial, if it has one."""

from numpy.polynomial.polynomial import polyroots

from simulators.errors import SimulationError
from simulators.world import ATMOSPHERE, Table

# Assumed: where a source usually stands, in SI. A meter's own range may lower it.
USUAL = {"voltage": 5.0, "current": 0.012, "resistance": 100.0, "ratio": 1.0}
_ELSEWHERE = {"temperature": 300.0, "pressure": ATMOSPHERE}


def usual_signal(settings: Table, dimension: str) -> float:
    usual = (USUAL | _ELSEWHERE).get(dimension, 0.0)
    return min(usual, 0.6 * (settings.get("range") or 2 * usual))


class Polynomial:
    """Both sides are in SI. `source` is the dimension that it reads, if it gives another."""

    def __init__(self, name: str, settings: Table) -> None:
        calibration: Table = settings.get("calibration") or {}
        stated = calibration if calibration.get("type") == "polynomial" else {}
        self._name = name
        self._coefficients: list[float] = stated.get("coefficients", [0.0, 1.0])
        self._reads: list[float] = stated.get("reads_si", [1.0, 0.0])
        self._gives: list[float] = stated.get("gives_si", [1.0, 0.0])
        reads = stated.get("reads_dimension")
        self.source: str | None = None if reads == settings.get("sensed") else reads
        self._usual = usual_signal(settings, self.source or "")

    def true(self, shown: float) -> float:
        return self._evaluate(shown)[0]

    def slope(self, shown: float) -> float:
        return self._evaluate(shown)[1]

    def shown(self, true: float) -> float:
        """Where no reading gives that value, the instrument stays at its nearest."""
        return self._solve(true)[0]

    def check(self, true: float) -> None:
        """Refuse a bad calibration now, not in a serving thread."""
        if not self._solve(true)[1]:
            raise SimulationError(
                f"No reading of instruments.{self._name} gives {true:g} (SI) by its calibration. "
                "Check the coefficients, which start with the constant term."
            )

    def _solve(self, true: float) -> tuple[float, bool]:
        """Newton's method. A correction is small, so it starts from the true value."""
        shown = start = self._root(true) if self.source else true
        for _ in range(60):
            value, slope = self._evaluate(shown)
            if not slope:
                break
            step = (value - true) / slope
            shown -= step
            if abs(step) <= 1e-12 * (abs(shown) + self._reads[0]):
                return shown, True
        return start, False

    def _root(self, true: float) -> float:
        """The real one nearest to the usual signal."""
        constant, *rest = self._coefficients
        roots = polyroots([constant - (true - self._gives[1]) / self._gives[0], *rest])
        signals = [complex(root) * self._reads[0] + self._reads[1] for root in roots]
        return min(signals, key=lambda x: (abs(x.imag), abs(x - self._usual)), default=0j).real

    def _evaluate(self, shown: float) -> tuple[float, float]:
        x = (shown - self._reads[1]) / self._reads[0]
        value = slope = 0.0
        for coefficient in reversed(self._coefficients):
            value, slope = value * x + coefficient, slope * x + value
        return value * self._gives[0] + self._gives[1], slope * self._gives[0] / self._reads[0]
