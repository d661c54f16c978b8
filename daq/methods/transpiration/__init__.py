"""Transpiration: saturate a measured stream of gas, and trap and weigh what it carries."""

from daq.methods.method import Method
from daq.methods.transpiration.rig import TranspirationRig

METHOD = Method(
    rig=TranspirationRig,
    demo="2-chloro-fluorobenzene in a stream of gas",
    demo_speed=310,
)
