"""A bath, and a cell in it that every dose warms for a while."""

from simulators.apparatus.response import Response
from simulators.errors import SimulationError
from simulators.world import Subject, Table, World

LAG = 15.0  # s
ANY_TEMPERATURE = (1.0, 1500.0)  # K
WARMING = 0.3  # K, by a dose


class Cryostat:
    def __init__(
        self, world: World, temperatures: list[float], limits: tuple[float, float]
    ) -> None:
        self._limits, self._elapsed, self.lag = limits, world.elapsed, world.lag(LAG)
        planned = [self._checked(kelvin) for kelvin in temperatures]
        world.assume(f"The bath has a lag of {self.lag:g} s.")
        self._bath = Response(planned[0], world.elapsed)
        self._warmth = Response(0.0, world.elapsed)
        self._flutter = world.chance("cryostat").wander(0.3e-3, 10.0, 90.0)
        self.subject = Subject("temperature", self.temperature, self._bath.rate, self.hold)

    def _checked(self, kelvin: float) -> float:
        low, high = self._limits
        if not low <= kelvin <= high:
            raise SimulationError(
                f"The simulated cryostat cannot be set to {kelvin:g} K. Give {low:g} to {high:g} K."
            )
        return kelvin

    def temperature(self) -> float:
        now = self._elapsed()
        return self._bath.at(now) + self._warmth.at(now) + self._flutter(now)

    def hold(self, kelvin: float | None) -> None:
        """With its controller off, it stays cold for as long as a run takes."""
        if kelvin is not None:
            self._bath.approach(min(max(kelvin, self._limits[0]), self._limits[1]), self.lag)

    def set_by_hand(self, values: Table) -> None:
        self.hold(self._checked(values["temperature"]))

    def disturb(self) -> None:
        self._warmth.approach(WARMING, lag=0.0)
        self._warmth.approach(0.0, self.lag)
