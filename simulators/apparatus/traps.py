"""Cold traps in the operator's hands: fitted, removed, and weighed or analyzed."""

import math
from collections.abc import Callable

from simulators.apparatus.base import Task
from simulators.apparatus.buoyancy import apparent_share
from simulators.apparatus.chromatograph import Chromatograph
from simulators.errors import SimulationError
from simulators.manual import MASSES, Sighting
from simulators.world import Subject, Table, World

DIGIT = 1e-8  # kg
TARES = (0.028, 0.032)  # kg
SETTLING = 4.0  # s for which the pan swings
SWING = 5e-6  # kg
WELL_WEIGHED = 100  # times the scatter of a mass


class Traps:
    """One trap at a time. `collected` gives the kilograms caught between two elapsed times.

    The operator goes on with a trap whose catch nobody asked for, unless told to take a fresh one.
    If masses come later, each catch is kept instead, by the number of the prompt that began it.
    """

    def __init__(
        self, rig: Table, world: World, collected: Callable[[float, float], float]
    ) -> None:
        settings: Table = rig.get("mass") or {}
        self._elapsed, self._chance, self._collected = (
            world.elapsed,
            world.chance("traps"),
            collected,
        )
        self._scatter: float = settings.get("repeatability") or 0.0
        self._gain = 1 + self._chance.error("mass", settings.get("relative_uncertainty"))
        self._gain *= apparent_share(settings.get("buoyancy"), self._chance)
        self.chromatograph = None
        if settings.get("source") == "gc" or settings.get("gc_calibration"):
            self.chromatograph = Chromatograph(settings.get("gc_calibration"), world)
        target = (rig.get("collection") or {}).get("target_mass")
        self.enough: float = target or WELL_WEIGHED * self._scatter  # kg
        # Any other is read once its pan is still, since it cannot say that it is not.
        balance = rig["instruments"].get("balance") or {}
        self._swings = balance.get("driver") == "mettler-sics"
        self._comes_later = bool(settings.get("later"))
        self._shelf: dict[int, float] = {}  # kg
        self._begun_by = 0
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
        return self._swings * max(0.0, 1 - (self._elapsed() - self._load[1]) / SETTLING)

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
        if self._comes_later:
            self._remove({})
            if self._catch is not None:
                self._shelf[self._begun_by] = self._catch
            if (number := values.get("prompt", 0)) <= self._begun_by:  # another run has begun
                self._shelf.clear()
            self._begun_by, self._is_spent = number, True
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
        asked = values.get("prompt", math.inf)
        earlier = [number for number in self._shelf if number < asked < self._begun_by]
        net = self._shelf[max(earlier)] * self._gain if earlier else self._net_mass()
        mass = max(0.0, net + self._chance.noise(self._scatter))
        seen = {"mass": Sighting(mass, DIGIT, MASSES)}
        if self.chromatograph:
            seen |= self.chromatograph.analyze(mass, self._chance.now().uniform(0.9e6, 1.1e6))
        return seen
