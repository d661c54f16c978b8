"""Runs on simulated time, in which the simulated operator also works a rig that has no plan."""

import math
from dataclasses import replace
from pathlib import Path

from daq.methods import method_named
from daq.methods.rig_files import parse_rig
from daq.recording.starting import new_run
from daq.simulation.simulated import SimulatedOperator, demo_surroundings
from daq.simulation.tour import Tour
from reduction.errors import InputError

LONGEST = 86400.0  # simulated seconds; only a hung test waits this long


class _Run:
    def __init__(self, recorder, clock):
        self._recorder, self.now = recorder, clock.monotonic
        self.state = recorder._state

    def send(self, name, **arguments):
        reply = self._recorder._commands.obey({"name": name, **arguments})
        if "error" in reply:
            raise InputError(reply["error"])
        return reply

    def say(self, text):
        pass


class _LeavesTheMasses(SimulatedOperator):
    def carry_out(self, prompt):
        return {} if prompt.can_wait else super().carry_out(prompt)

    def types(self, prompt):
        return not prompt.can_wait


def rehearse(database, text, seed=1, leaves_the_masses=False):
    """Returns the simulated rig."""
    rig, options = parse_rig(text), {"seed": seed, "speed": None, "manual": False}
    with demo_surroundings(rig, options, None, None) as world:
        simulated, clock = world.stand_in.rig, world.clock
        if leaves_the_masses:
            world = replace(world, stand_in=_LeavesTheMasses(simulated, False))
        procedure = method_named(rig.method).take_point
        with new_run(Path(database), rig, text, procedure, world) as recorder:
            steps, advance = Tour(rig, simulated, _Run(recorder, clock)).steps(), clock.advance

            def advance_with_the_operator(until, *, hurry):
                assert clock.monotonic() < LONGEST, "the run never ended"
                if rig.is_open and next(steps, math.inf):
                    recorder.stop("by the test")
                return advance(until, hurry=hurry)

            clock.advance = advance_with_the_operator
            recorder.run()
    return simulated
