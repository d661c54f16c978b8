"""An emulator as the host finds it while faults come and go. No I/O happens here."""

import heapq
import math
from collections.abc import Callable, Iterator
from threading import RLock
from typing import Any, NamedTuple

from simulators.emulators.base import Emulator
from simulators.faults.schedule import CALM, METHOD_NEEDED, Fault
from simulators.world import Station

NEVER = Fault(math.inf, math.inf, "")
DEAF = {"silence", "power_cut", "replug"}  # commands are lost too
SWITCHED = ("overload", "other_instrument")
LINE_ENDS = b"\r\n"
NOT_ASCII = range(0x80, 0x100)
BABBLE = b"0123456789.+-E, " * 16

Report = Callable[[bytes, str | None], None]  # what is about to go out, and the fault behind it


class Plug(NamedTuple):
    pulls: int  # how often it has been pulled so far
    out: bool


class FaultyEmulator:
    """Faults begin and end when someone looks, but always in order, and none is skipped."""

    def __init__(
        self, emulator: Emulator, station: Station, faults: Iterator[Fault], report: Report
    ) -> None:
        self._emulator: Any = emulator  # the schedule knows which optional methods it has
        self._elapsed, self._report = station.world.elapsed, report
        self._chance = station.world.chance(f"garbage/{station.name}")
        self._faults, self._next = faults, next(faults, NEVER)
        self._active: list[tuple[float, str]] = []  # a heap of ends and kinds
        self._lock = RLock()
        self._pulls, self._addressed = 0, False
        self._held = self._banner = b""
        self.babbling = False

    def plug(self) -> Plug:
        with self._lock:
            self._catch_up()
            return Plug(self._pulls, "replug" in self._kinds())

    def receive(self, data: bytes) -> bytes:
        with self._lock:
            self._catch_up()
            self._addressed = True
            kinds = self._kinds()
            if DEAF.intersection(kinds):
                return b""
            banner, self._banner = self._banner, b""
            sent = self._send(banner, "power_cut")
            if reply := self._emulator.receive(data):
                late, self._held = self._held, b""
                sent += self._send(late, "late_reply") + self._spoil(reply, kinds)
            return sent

    def babble(self) -> bytes:
        """More of an endless reply, if one is under way."""
        with self._lock:
            self._catch_up()
            return self._send(BABBLE, "endless") if self.babbling else b""

    def _spoil(self, reply: bytes, kinds: list[str]) -> bytes:
        if "endless" in kinds:
            self.babbling = True
            return self._send(BABBLE, "endless")
        if "late_reply" in kinds:
            self._held = reply
            return b""
        text = reply.rstrip(LINE_ENDS)
        if "half_line" in kinds:
            return self._send(text[: (len(text) + 1) // 2].rstrip(LINE_ENDS), "half_line")
        if "garbage" in kinds:
            noise = bytes(self._chance.now().choices(NOT_ASCII, k=max(1, len(text))))
            return self._send(noise + reply[len(text) :], "garbage")
        return self._send(reply, kinds[0] if kinds else None)

    def _send(self, data: bytes, fault: str | None) -> bytes:
        if data:
            self._report(data, fault)
        return data

    def _kinds(self) -> list[str]:
        return [kind for _, kind in self._active]

    def _catch_up(self) -> None:
        if self._next is NEVER and not self._active:
            return
        now = self._elapsed()
        while True:
            if self._active and self._active[0][0] <= min(now, self._next.start):
                end, kind = heapq.heappop(self._active)
                self._end(kind, now - end)
            elif self._next.start <= now:
                fault, self._next = self._next, next(self._faults, NEVER)
                heapq.heappush(self._active, (fault.end, fault.kind))
                self._begin(fault.kind)
            else:
                return

    def _begin(self, kind: str) -> None:
        if kind in DEAF:
            self.babbling = False
        if kind in SWITCHED:
            self._switch(kind)
        elif kind == "unit_change":
            self._emulator.change_unit()
        elif kind == "power_cut":
            self._held, self._banner = b"", self._emulator.power_cut()
        elif kind == "replug":
            self._pulls += 1

    def _end(self, kind: str, ago: float) -> None:
        if kind in SWITCHED:
            self._switch(kind)
        elif kind == "endless":
            self.babbling &= kind in self._kinds()
        elif kind == "power_cut" and not self._addressed and ago > CALM:
            self._banner = b""  # it went out long before any host was there

    def _switch(self, kind: str) -> None:
        getattr(self._emulator, METHOD_NEEDED[kind])(kind in self._kinds())
