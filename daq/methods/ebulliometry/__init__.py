"""Ebulliometry: hold a pressure over the boiling sample, and measure the temperature."""

from daq.methods.ebulliometry.rig import EbulliometryRig
from daq.methods.method import Method

METHOD = Method(
    rig=EbulliometryRig,
    demo="boiling points of bromine trifluoride",
    demo_speed=95,
)
