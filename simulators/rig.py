"""A rig file brought to life: apparatus, instruments and operator."""

from collections.abc import Callable, Mapping
from typing import Any

from simulators.apparatus.base import Task
from simulators.catalog import METHODS, MODELS
from simulators.emulators.base import Emulator
from simulators.errors import SimulationError, choose
from simulators.manual import Reader, write_down
from simulators.world import Station, Subject, Table, World


class SimulatedRig:
    """Simulates a validated rig, given as nested tables in SI, in the seconds of `now`.

    An instrument whose name is not a role of the apparatus senses the room.
    """

    def __init__(self, rig: Mapping[str, Any], seed: int, now: Callable[[], float]) -> None:
        world = World(rig, seed, now)
        apparatus = choose(METHODS, rig["method"], "method")(rig, world)
        self.truth: dict[str, float] = apparatus.truth
        self.emulators: dict[str, Emulator] = {}
        self._tasks = apparatus.tasks
        self._readers: dict[str, Reader] = {}
        self._subjects: dict[str, Subject] = {}
        for name, settings in rig["instruments"].items():
            if settings is None:
                continue
            model = choose(MODELS, settings["driver"], "driver")
            subject = apparatus.subjects.get(name) or world.room[model.kind]
            if subject.kind != model.kind:
                raise SimulationError(
                    f"instruments.{name} must measure {subject.kind}, but {settings['driver']} "
                    f"measures {model.kind}. Choose another driver."
                )
            self._subjects[name] = subject
            station = Station(name, settings, subject, world)
            if model.emulator:
                self.emulators[name] = model.emulator(station)
            if model.reader:
                self._readers[name] = model.reader(station)

    def operate(self, prompt: Mapping[str, Any]) -> dict[str, str]:
        """Do what a prompt asks, and return what the operator types in each of its fields."""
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
        return choose(self._subjects, name, "instrument").value()
