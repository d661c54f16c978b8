"""What emulated controllers share: a front panel, and a record of the host's orders."""

import math
from abc import ABC, abstractmethod
from typing import Literal, NamedTuple

from simulators.world import Station

Command = Literal["set", "start", "stop"]


class ControlState(NamedTuple):
    setpoint: float  # K, Pa, or m³/s of the controller's own standard volume
    is_running: bool  # for a flow, that its setpoint is above zero


class Order(NamedTuple):
    """A command from the host, whether or not it was taken."""

    time: float  # s, as `now` gives it
    command: Command
    setpoint: float | None
    is_taken: bool


class Controller(ABC):
    """Assumed: in local mode it takes no order; limits do not move a setpoint already held."""

    panel_step: float
    """By how much a passer-by changes the setpoint."""

    def _fit_panel(self, station: Station, low: float, high: float) -> None:
        self.orders: list[Order] = []
        self._now, self._is_local = station.world.now, False
        self._range = self._limits = low, high

    @abstractmethod
    def state(self) -> ControlState: ...

    @abstractmethod
    def _hold(self, setpoint: float) -> None: ...

    @abstractmethod
    def panel_run(self, running: bool) -> None: ...

    def panel_set(self, setpoint: float | None) -> None:
        low, high = self._range
        wanted = self.state().setpoint + self.panel_step if setpoint is None else setpoint
        self._hold(min(max(wanted, low), high))

    def local_mode(self, on: bool) -> None:
        self._is_local = on

    def panel_limits(self, on: bool, limits: tuple[float, float] | None = None) -> None:
        """By default they leave room only for the present setpoint."""
        present = self.state().setpoint
        self._limits = (limits or (present, present)) if on else self._range

    def _allows(self, setpoint: float) -> bool:
        low, high = self._limits
        return low <= setpoint <= high or any(math.isclose(setpoint, x) for x in (low, high))

    def _order_setpoint(self, setpoint: float) -> bool:
        is_taken = not self._is_local and self._allows(setpoint)
        self.orders.append(Order(self._now(), "set", setpoint, is_taken))
        if is_taken:
            self._hold(setpoint)
        return is_taken

    def _order_run(self, running: bool) -> bool:
        command: Command = "start" if running else "stop"
        self.orders.append(Order(self._now(), command, None, not self._is_local))
        if not self._is_local:
            self.panel_run(running)
        return not self._is_local


class FlowController(Controller):
    """It has no switch: it stops at a setpoint of zero, which no limit excludes."""

    panel_step = 10e-6 / 60

    def panel_run(self, running: bool) -> None:
        self._hold((self.state().setpoint or self.panel_step) if running else 0.0)

    def _allows(self, setpoint: float) -> bool:
        return setpoint == 0 or super()._allows(setpoint)
