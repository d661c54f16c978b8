"""No experiment: what an instrument senses when it has no role."""

from simulators.apparatus.base import Task
from simulators.apparatus.response import Response
from simulators.chain import Vapor
from simulators.polynomial import USUAL, Polynomial, usual_signal
from simulators.world import GAS_CONSTANT, Subject, Table, World

LAGS = {"temperature": 40.0, "pressure": 3.0, "flow": 1.0}  # s
FLUTTER = 2e-5  # of a made-up signal


def idle_subject(name: str, settings: Table, dimension: str, world: World) -> Subject:
    """The room, if the instrument can sense that; otherwise a steady value that is made up."""
    polynomial, room = Polynomial(name, settings), world.room.get(dimension)
    plausible = settings.get("plausible")
    is_boiler = bool(settings.get("reference_liquid"))
    if polynomial.source in USUAL and dimension != "temperature" and not is_boiler:
        value, room = polynomial.true(usual_signal(settings, polynomial.source)), None
    elif room:
        value = room.value()
    else:
        value = usual_signal(settings, dimension) or 1.0
    if plausible and not plausible[0] <= value <= plausible[1]:
        value, room = sum(plausible) / 2, None
    if room:
        return room
    world.assume(f"The {name} senses a made-up steady {dimension}.")
    if dimension == "flow":  # in moles
        kelvin, pascals = settings.get("reference_temperature"), settings.get("reference_pressure")
        value /= GAS_CONSTANT * kelvin / pascals if kelvin and pascals else world.molar_volume()
    flutter = world.chance(f"idle/{name}").wander(FLUTTER, 5.0, 600.0)
    return Subject(dimension, lambda: value * (1 + flutter(world.elapsed())))


class Room:
    """For a run that only logs. A controller moves its own channel, and nothing else."""

    def __init__(self, rig: Table, world: World) -> None:
        self._world = world
        self.lag = world.lag(LAGS["temperature"])
        world.assume("Nothing is measured: the channels sense the room.")
        self.subjects = {
            name: self._controlled(name, settings["dimension"])
            for name, settings in rig["instruments"].items()
            if settings and settings.get("limits") and settings["dimension"] in LAGS
        }
        self.tasks: dict[str, Task] = {}
        self.truth: dict[str, float] = {}
        self.states: list[dict[str, float]] = []
        self.vapor: Vapor | None = None

    def _controlled(self, name: str, dimension: str) -> Subject:
        world, idle = self._world, self._world.room[dimension].value
        lag = self.lag if dimension == "temperature" else LAGS[dimension]
        course = Response(idle(), world.elapsed)
        world.assume(f"The {name} follows its setpoint with a lag of {lag:g} s.")
        return Subject(
            dimension,
            lambda: course.at(world.elapsed()),
            course.rate,
            lambda setpoint: course.approach(idle() if setpoint is None else setpoint, lag),
        )
