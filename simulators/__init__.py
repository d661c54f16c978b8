"""Simulated apparatus behind emulated instruments, and an operator to work them.

The physics runs forward, from the true state to what an instrument shows, and shares no code with
the reduction, so that a mistake in either cannot cancel itself.
"""

from simulators.emulators.base import Emulator
from simulators.errors import SimulationError
from simulators.rig import SimulatedRig
from simulators.serving import Endpoint, serve

__all__ = ["Emulator", "Endpoint", "SimulatedRig", "SimulationError", "serve"]
