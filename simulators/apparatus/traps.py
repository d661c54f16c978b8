"""Cold traps in the operator's hands: fitted, removed, and weighed or analyzed."""

import math
from collections.abc import Callable
from statistics import fmean, linear_regression

from simulators.apparatus.base import Task
from simulators.errors import SimulationError
from simulators.manual import MASSES, NUMBERS, Sighting
from simulators.world import Subject, Table, World

DIGIT = 1e-8  # kg
TARES = (0.028, 0.032)  # kg
SETTLING = 4.0  # s for which the pan swings
SWING = 5e-6  # kg


class Chromatograph:
    """Its ratio of areas follows the least-squares line through the rig's calibration."""

    def __init__(self, calibration: list[list[float]] | None) -> None:
        if not calibration or not max(ratio for ratio, _ in calibration) > 0:
            raise SimulationError(
                "Peak areas cannot be simulated without mass.gc_calibration. "
                "Give pairs of a positive mass ratio and an area ratio."
            )
        masses, areas = zip(*calibration, strict=True)
        self._middle = fmean(masses)
        self._line = (
            linear_regression(masses, areas)
            if len(set(masses)) > 1
            else (fmean(areas) / self._middle, 0.0)
        )

    def analyze(self, mass: float, standard_area: float) -> dict[str, Sighting]:
        """The operator adds enough standard to land in the middle of the calibration."""
        standard_mass = max(10, round(mass / self._middle / DIGIT)) * DIGIT
        slope, intercept = self._line
        sample_area = max(0.0, standard_area * (intercept + slope * mass / standard_mass))
        return {
            "sample_area": Sighting(sample_area, 1.0, NUMBERS),
            "standard_area": Sighting(standard_area, 1.0, NUMBERS),
            "standard_mass": Sighting(standard_mass, DIGIT, MASSES),
        }


class Traps:
    """One trap at a time. `collected` gives the kilograms caught between two elapsed times.

    The operator goes on with a trap whose catch nobody asked for, unless told to take a fresh one.
    """

    def __init__(
        self, settings: Table, world: World, collected: Callable[[float, float], float]
    ) -> None:
        self._elapsed, self._chance, self._collected = (
            world.elapsed,
            world.chance("traps"),
            collected,
        )
        self._scatter: float = settings.get("repeatability") or 0.0
        self._gain = 1 + self._chance.error("mass", settings.get("relative_uncertainty"))
        self._chromatograph = None
        if settings.get("source") == "gc" or settings.get("gc_calibration"):
            self._chromatograph = Chromatograph(settings.get("gc_calibration"))
        self._tare = 0.0
        self._is_spent = True  # its catch has been weighed or analyzed
        self._fitted_at: float | None = None
        self._catch: float | None = None  # kg in the trap that has left the line
        self._load = (0.0, -math.inf)  # kg on the pan, and since when

        self.pan = Subject("mass", self._weight, lambda: -2 * SWING * self._unrest() / SETTLING)
        self.tasks: dict[str, Task] = {
            "weigh_empty": self._weigh_empty,
            "fit_trap": self._fit,
            "remove_trap": self._remove,
            "weigh_full": self._weigh_full,
            "mass": self._determine,
        }

    def _unrest(self) -> float:
        """From 1 when the load changes, to 0 once the pan is still."""
        return max(0.0, 1 - (self._elapsed() - self._load[1]) / SETTLING)

    def _weight(self) -> float:
        return self._load[0] + SWING * self._unrest() ** 2

    def _put_on_pan(self, kilograms: float) -> None:
        # A net mass is the difference of two weighings.
        error = self._chance.noise(self._scatter / math.sqrt(2))
        self._load = kilograms + error, self._elapsed()

    def _take_trap(self, values: Table) -> None:
        self._remove({})
        if self._is_spent or (values.get("fresh") and self._catch is not None):
            self._tare = self._chance.now().uniform(*TARES)
            self._catch, self._is_spent = None, False

    def _weigh_empty(self, values: Table) -> None:
        self._take_trap(values)
        self._put_on_pan(self._tare + (self._catch or 0.0) * self._gain)

    def _fit(self, values: Table) -> None:
        self._take_trap(values)
        self._fitted_at = self._elapsed()
        self._load = 0.0, self._fitted_at

    def _remove(self, values: Table) -> None:
        if self._fitted_at is not None:
            caught = self._collected(self._fitted_at, self._elapsed())
            self._catch, self._fitted_at = (self._catch or 0.0) + caught, None

    def _net_mass(self) -> float:
        self._remove({})
        if self._catch is None:
            raise SimulationError("No trap has been in the line, so none is full. Fit one first.")
        self._is_spent = True
        return self._catch * self._gain

    def _weigh_full(self, values: Table) -> None:
        self._put_on_pan(self._tare + self._net_mass())

    def _determine(self, values: Table) -> dict[str, Sighting]:
        mass = max(0.0, self._net_mass() + self._chance.noise(self._scatter))
        seen = {"mass": Sighting(mass, DIGIT, MASSES)}
        if self._chromatograph:
            seen |= self._chromatograph.analyze(mass, self._chance.now().uniform(0.9e6, 1.1e6))
        return seen
