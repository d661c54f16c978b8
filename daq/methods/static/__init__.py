"""The static method: the pressure over a liquid of known composition, in a closed cell."""

from daq.methods.method import Method
from daq.methods.static.rig import StaticRig

METHOD = Method(
    rig=StaticRig,
    demo="HCl + N2O in a cell at 182.33 K",
    demo_speed=50,
)
