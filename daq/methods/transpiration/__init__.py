"""Transpiration: saturate a measured stream of gas, and trap and weigh what it carries."""

from daq.methods.method import Method
from daq.methods.transpiration.analysis import reduce
from daq.methods.transpiration.procedure import take_point
from daq.methods.transpiration.rig import TranspirationRig

METHOD = Method(
    rig=TranspirationRig,
    take_point=take_point,
    reduce=reduce,
    demo="2-chloro-fluorobenzene in a stream of gas",
    demo_speed=310,
)
