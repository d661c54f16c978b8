"""Serves the faults that outlast a reply: a pulled plug and endless bytes."""

import time

from simulators.faults.injection import FaultyEmulator, Plug
from simulators.serving import Endpoint

TICK = 0.01  # s of real time between pieces of an endless reply, and between looks at a plug


class FaultyEndpoint(Endpoint):
    """With `renames`, the instrument comes back at another port, as a USB adapter may."""

    def __init__(self, emulator: FaultyEmulator, port: str, renames: bool) -> None:
        self._faulty, self._renames = emulator, renames
        self._plug = Plug(0, False)
        self._next_babble = 0.0
        self._client: object = None
        super().__init__(emulator, port)

    @property
    def port(self) -> str:
        """Where the instrument is now or, while it is unplugged, where it last was."""
        if self._faulty.plug() != self._plug:
            self._wait_until(lambda: self._faulty.plug() == self._plug)
        return super().port

    def _patience(self) -> float | None:
        # Nothing can arrive at an unplugged port, so nothing but the clock can bring it back.
        return TICK if self._plug.out or self._faulty.babbling else None

    def _attend(self) -> None:
        if (plug := self._faulty.plug()) != self._plug:
            if not self._plug.out:
                self._outlet.unplug(self._renames)
            if not plug.out:
                self._outlet.plug_in(self._renames)
            self._plug = plug
        if self._outlet.client is not self._client:  # an endless reply ends with its connection
            self._client, self._faulty.babbling = self._outlet.client, False
        if self._faulty.babbling and time.monotonic() >= self._next_babble:
            self._next_babble = time.monotonic() + TICK
            self._outlet.send(self._faulty.babble())
