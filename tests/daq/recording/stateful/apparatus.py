"""The simulated rig on its cables, and a record of what it really did."""

import math
from bisect import bisect_left, bisect_right
from collections import defaultdict, deque
from dataclasses import dataclass
from typing import NamedTuple

from drivers import PortError
from simulators import SimulatedRig

ON_THE_LINE = (
    *("silence", "half_line", "late_reply", "garbage"),
    *("endless", "power_cut", "replug", "slow_reply"),
)
# From each manual: the request that asks for a reading.
_READS = {
    "asl-f18": b"?\r\n",
    "isotech-millik": b"READ?",
    "keysight-34401a": b"READ?",
    "paroscientific-digiquartz": b"*0100P3",
    "druck-pace": b":SENS:PRES?",
    "vaisala-ptb330": b"SEND",
    "julabo": b"in_pv_00",
    "lauda": b"IN_PV_00",
    "huber": b"{M01",
    "mettler-sics": b"SI\r",
}
# A bridge that cannot balance and a bath whose probe has failed say nothing of the temperature.
_NO_NUMBER = {"asl-f18": (b"L", b"H", b"E"), "huber": (b"7FFF",)}


class Sensed(NamedTuple):
    time: float
    value: float
    has_number: bool


@dataclass
class Fault:
    name: str
    kind: str
    start: float
    end: float = math.inf


class Apparatus:
    def __init__(self, rig, seed, scheduler):
        self.rig, self.scheduler = rig, scheduler
        self.simulated = SimulatedRig(rig.in_si(), seed, lambda: scheduler.now)
        self.faults = []
        self.sensed = defaultdict(list)
        """By instrument: the true value whenever it was asked for a reading."""
        self._cables = {}
        for name, spec in rig.wired.items():
            self._cables.setdefault(spec.port, _Cable(self)).names.append(name)

    def open_transport(self, port, wire):
        self._cables[port].open()
        return self._cables[port]

    def inject(self, name, kind, seconds, value=None):
        now = self.scheduler.now
        self.simulated.inject(name, kind, seconds, value)
        self.faults.append(Fault(name, kind, now, now + seconds))

    def clear(self):
        for name in self.rig.wired:
            self.simulated.clear(name)
        for fault in self.faults:
            fault.end = min(fault.end, self.scheduler.now)

    def faults_of(self, names, start, end, kinds=None):
        return [
            each
            for each in self.faults
            if each.name in names and each.start <= end and start <= each.end
            if kinds is None or each.kind in kinds
        ]

    def on_the_port_of(self, name):
        return self._cables[self.rig.wired[name].port].names

    def sense(self, name, reply):
        has_number = not reply.strip().endswith(_NO_NUMBER.get(self.rig.wired[name].driver, ()))
        true = self.simulated.true_value(name)
        self.sensed[name].append(Sensed(self.scheduler.now, true, has_number))

    def sensed_between(self, name, start, end):
        sensed = self.sensed[name]
        return sensed[bisect_left(sensed, (start,)) : bisect_right(sensed, (end, math.inf))]


class _Cable:
    """A transport. Every instrument on it hears each request, and replies keep their order."""

    def __init__(self, apparatus):
        self.names = []
        self._apparatus, self._scheduler = apparatus, apparatus.scheduler
        self._owed = deque()

    def open(self):
        self._emulators = {name: self._apparatus.simulated.faulty(name) for name in self.names}
        self._plugs = [each.plug() for each in self._emulators.values()]
        self._require_the_plug()
        while self._owed and self._owed[0][0] < self._scheduler.now:
            self._owed.popleft()  # It came while the port was closed.

    def write(self, data):
        self._require_the_plug()
        for name, emulator in self._emulators.items():
            if reply := emulator.receive(data):
                free_at = max(self._scheduler.now, self._owed[-1][0] if self._owed else 0.0)
                self._owed.append((free_at + emulator.reply_time, reply))
                if self._asks_for_a_reading(name, data):
                    self._apparatus.sense(name, reply)

    def read(self, timeout):
        scheduler = self._scheduler
        self._require_the_plug()
        if self._owed and self._owed[0][0] <= scheduler.now + timeout:
            if self._owed[0][0] > scheduler.now:
                scheduler.wait(self._owed[0][0])
            return self._owed.popleft()[1]
        for emulator in self._emulators.values():
            if emulator.babbling and (babble := emulator.babble()):
                scheduler.sleep(min(timeout, 0.25))
                return babble
        if timeout:
            scheduler.sleep(timeout)
        return b""

    def close(self):
        for emulator in self._emulators.values():
            emulator.babbling = False

    def _require_the_plug(self):
        self._scheduler.die_if_killed()
        plugs = [each.plug() for each in self._emulators.values()]
        if plugs != self._plugs or any(plug.out for plug in plugs):
            raise PortError("the port has gone")

    def _asks_for_a_reading(self, name, data):
        # Each of an Alicat's replies to a poll or a setpoint is a whole frame.
        return data.startswith(_READS.get(self._apparatus.rig.wired[name].driver, b""))
