"""A rig file brought to life: apparatus, instruments and operator."""

import math
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, NamedTuple

from simulators.apparatus.base import Task
from simulators.catalog import METHODS, MODELS
from simulators.emulators.base import Emulator
from simulators.emulators.controller import Controller, ControlState, Order
from simulators.errors import SimulationError, choose
from simulators.faults.endpoint import FaultyEndpoint
from simulators.faults.injection import FaultyEmulator
from simulators.faults.schedule import schedules
from simulators.manual import SIGHTINGS, Cathetometer, Reader, Telescope, write_down
from simulators.serving import ANY_PORT, Endpoint
from simulators.world import Station, Table, World


class Sent(NamedTuple):
    """Bytes that a served instrument is about to send."""

    instrument: str
    time: float  # s, as `now` gives it
    data: bytes
    true_value: float
    fault: str | None


class SimulatedRig:
    """Simulates a validated rig, given as nested tables in SI, in the seconds of `now`.

    An instrument whose name is not a role of the apparatus senses the room. `emulators` are bare:
    faults and `record`, which is called from the serving threads, apply to what `serve` serves
    and `faulty` returns.
    """

    def __init__(
        self,
        rig: Mapping[str, Any],
        seed: int,
        now: Callable[[], float],
        record: Callable[[Sent], None] | None = None,
    ) -> None:
        self._now, self._record = now, record
        world = World(rig, seed, now)
        apparatus = choose(METHODS, rig["method"], "method")(rig, world)
        self.truth: dict[str, float] = apparatus.truth
        self.emulators: dict[str, Emulator] = {}
        self._tasks = apparatus.tasks
        self._readers: dict[str, Reader] = {}
        self._stations: dict[str, Station] = {}
        instruments = {name: table for name, table in rig["instruments"].items() if table}
        telescopes = _telescopes(instruments)
        subjects = apparatus.subjects | {name: each.subject for name, each in telescopes.items()}
        self._sighted: dict[str, tuple[Cathetometer, Telescope]] = {}
        for name, settings in instruments.items():
            model = choose(MODELS, settings["driver"], "driver")
            subject = subjects.get(name) or world.room[model.kind]
            if subject.kind != model.kind:
                raise SimulationError(
                    f"instruments.{name} must measure {subject.kind}, but {settings['driver']} "
                    f"measures {model.kind}. Choose another driver."
                )
            station = self._stations[name] = Station(name, settings, subject, world)
            if model.emulator:
                self.emulators[name] = model.emulator(station)
            if model.reader:
                reader = self._readers[name] = model.reader(station)
                if isinstance(reader, Cathetometer) and settings.get("scale"):
                    self._sighted[name] = reader, telescopes[settings["scale"]]
        flow_meters = [name for name, at in self._stations.items() if at.subject.kind == "flow"]
        self._faulty = {
            name: FaultyEmulator(
                self.emulators[name], self._stations[name], faults, partial(self._report, name)
            )
            for name, faults in schedules(world, self.emulators, flow_meters).items()
        }

    def serve(self, name: str, port: str | None = None) -> Endpoint:
        """Serve an instrument with its faults, at a port such as `simulators.serve` takes."""
        emulator = self.faulty(name)
        renames = (self._stations[name].settings.get("port") or "").lower().startswith("usb:")
        return FaultyEndpoint(emulator, ANY_PORT if port is None else port, renames)

    def faulty(self, name: str) -> FaultyEmulator:
        """An instrument with its faults, for a transport in this process."""
        return choose(self._faulty, name, "wired instrument")

    def inject(
        self,
        name: str,
        kind: str,
        duration: float = math.inf,
        value: float | tuple[float, float] | None = None,
    ) -> None:
        """Begin a fault now. `value`, in SI, is the size of a kind that has one."""
        self.faulty(name).inject(kind, duration, value)

    def clear(self, name: str, kind: str | None = None) -> None:
        """End that fault, or all of them. What was changed on the panel stays changed."""
        self.faulty(name).clear(kind)

    def control_state(self, name: str) -> ControlState:
        """What a controller is really doing."""
        return self._controller(name).state()

    def orders(self, name: str) -> list[Order]:
        """Every setpoint, start and stop that a controller has heard."""
        return list(self._controller(name).orders)

    def _controller(self, name: str) -> Controller:
        controllers = {n: e for n, e in self.emulators.items() if isinstance(e, Controller)}
        controller = choose(controllers, name, "controller")
        self.faulty(name).catch_up()
        return controller

    def operate(self, prompt: Mapping[str, Any]) -> dict[str, str]:
        """Do what a prompt asks, and return what the operator types in each of its fields."""
        if prompt["task"] in SIGHTINGS:
            self._sight(prompt["instrument"], prompt["task"])
            return {}
        values: Table = prompt.get("values") or {}
        task: Task = (
            choose(self._readers, prompt["instrument"], "manual instrument")
            if prompt["task"] == "read"
            else choose(self._tasks, prompt["task"], "task")
        )
        if (seen := task(values)) is None:
            return {}
        return {
            field["name"]: write_down(choose(seen, field["name"], "field"), field["unit"])
            for field in prompt["fields"]
        }

    def true_value(self, name: str) -> float:
        """The quantity, in SI, that a perfect instrument in this one's role would find now."""
        return choose(self._stations, name, "instrument").true_subject.value()

    def _sight(self, name: str, task: str) -> None:
        if name not in self._sighted:
            raise SimulationError(
                f"The simulated operator cannot {task} on instruments.{name}. "
                "Make it a cathetometer with a `scale`."
            )
        cathetometer, telescope = self._sighted[name]
        telescope.height = cathetometer.sight(*SIGHTINGS[task])

    def _report(self, name: str, data: bytes, fault: str | None) -> None:
        if self._record:
            self._record(Sent(name, self._now(), data, self.true_value(name), fault))


def _telescopes(instruments: Mapping[str, Table]) -> dict[str, Telescope]:
    """By the name of the scale that follows each. Two columns may share one."""
    scales = {
        name: Telescope()
        for name, settings in instruments.items()
        if choose(MODELS, settings["driver"], "driver").kind == "length"
    }
    for name, settings in instruments.items():
        if settings["driver"] == "cathetometer" and settings.get("scale") not in (None, *scales):
            raise SimulationError(
                f"instruments.{name}.scale is {settings['scale']!r}. "
                "Give the name of an instrument that measures length."
            )
    return scales
