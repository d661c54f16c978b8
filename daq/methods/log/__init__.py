"""Just logging: channels with charts, alarms and notes, and no experiment."""

from daq.methods.log.rig import LogRig
from daq.methods.method import Method

METHOD = Method(rig=LogRig, demo="the air of a room", demo_speed=60)
