"""Vapor-pressure lowering: a solution in one bulb, against its pure solvent in another."""

from daq.methods.lowering.rig import LoweringRig
from daq.methods.method import Method

METHOD = Method(
    rig=LoweringRig,
    demo="krypton in liquid fluorine at 77.5 K",
    demo_speed=40,
)
