"""A driver's line to an emulator, on a clock that moves only while the driver waits."""

from collections import deque

from drivers import Link, driver_class


class VirtualLine:
    """Replies keep their order. `delays` are the next replies' seconds, or None for a lost one."""

    def __init__(self, emulator, usual=0.0):
        self.emulator, self.usual, self.delays = emulator, usual, deque()
        self.time, self.written, self.owed = 0.0, [], deque()

    def attach(self, name, wire=None, **options):
        driver = driver_class(name)
        return driver(Link(self, wire or driver.wire, self.pause), driver.Options(**options))

    def pause(self, seconds):
        self.time += seconds

    def write(self, data):
        self.written.append((self.time, data))
        if reply := self.emulator.receive(data):
            delay = self.delays.popleft() if self.delays else self.usual
            if delay is not None:
                free_at = self.owed[-1][0] if self.owed else 0.0
                self.owed.append((max(self.time, free_at) + delay, reply))

    def read(self, timeout):
        if self.owed and self.owed[0][0] <= self.time + timeout:
            due, reply = self.owed.popleft()
            self.time = max(self.time, due)
            return reply
        self.time += timeout
        return b""

    def close(self):
        pass
