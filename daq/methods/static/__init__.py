"""The static method: the pressure over a liquid of known composition, in a closed cell."""

from functools import partial

from daq.methods.charging.procedure import take_charged_point
from daq.methods.method import Method
from daq.methods.static.analysis import reduce
from daq.methods.static.rig import StaticRig

METHOD = Method(
    rig=StaticRig,
    take_point=partial(take_charged_point, names=["manometer"]),
    reduce=reduce,
    demo="HCl + N2O in a cell at 182.33 K",
    demo_speed=50,
)
