"""Serves an emulator from a thread of its own."""

import selectors
import socket
from collections.abc import Callable
from contextlib import ExitStack, suppress
from threading import Condition, Thread, current_thread
from typing import Self

from simulators.emulators.base import Emulator
from simulators.outlets import CHUNK, PtyOutlet, SocketOutlet

ANY_PORT = "socket://127.0.0.1:0"


class Endpoint:
    """A served emulator.

    As on a real line, replies that the client leaves unread are lost once the buffers are full.
    """

    def __init__(self, emulator: Emulator, port: str) -> None:
        self._attended, self._serving = Condition(), True
        with ExitStack() as undo:
            self._resources = resources = undo.enter_context(ExitStack())
            self._selector = resources.enter_context(selectors.DefaultSelector())
            self._alarm, self._bell = map(resources.enter_context, socket.socketpair())
            self._selector.register(self._bell, selectors.EVENT_READ)
            self._outlet = (
                PtyOutlet(emulator, self._selector, resources)
                if port == "pty"
                else SocketOutlet(emulator, port, self._selector, resources)
            )
            undo.pop_all()
        self._thread = Thread(
            target=self._run, name=f"emulator at {self._outlet.port}", daemon=True
        )
        self._thread.start()

    @property
    def port(self) -> str:
        """What a driver opens."""
        return self._outlet.port

    def close(self) -> None:
        self._alarm.close()
        self._thread.join()
        self._resources.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def _patience(self) -> float | None:
        """Seconds until `_attend` is due even if nothing arrives."""
        return None

    def _attend(self) -> None:
        """A subclass's turn in the serving thread, before each thing that arrives."""

    def _wait_until(self, done: Callable[[], bool]) -> None:
        """Have the serving thread attend until something holds."""
        with self._attended:
            while self._serving and current_thread() is not self._thread and not done():
                with suppress(OSError):  # closing, which ends the wait too
                    self._alarm.send(b"!")
                self._attended.wait()

    def _run(self) -> None:
        try:
            while True:
                ready = [key for key, _ in self._selector.select(self._patience())]
                if any(key.fileobj is self._bell for key in ready) and not self._bell.recv(CHUNK):
                    return
                with self._attended:
                    self._attend()
                    self._attended.notify_all()
                # One at a time, and only if it is still there.
                watched = self._selector.get_map()
                if jobs := [key.data for key in ready if key.data and watched.get(key.fd) is key]:
                    _, job = min(jobs)
                    job()
        finally:
            with self._attended:
                self._serving = False
                self._attended.notify_all()
            self._outlet.hang_up()


def serve(emulator: Emulator, port: str | None = None) -> Endpoint:
    """Serve an emulator from a daemon thread, by default at a free loopback port.

    `port` is `socket://127.0.0.1:N`, `TCPIP::127.0.0.1::N::SOCKET` or `pty`; N = 0 picks one.
    """
    return Endpoint(emulator, ANY_PORT if port is None else port)
