"""A scripted instrument: what it must be sent, and what it answers."""

from contextlib import contextmanager

from drivers import Link


class Script:
    """A transport over (sent, received) pairs. `received` is bytes, or a list of chunks."""

    def __init__(self, exchanges, waiting=b""):
        self.exchanges = list(exchanges)
        self.chunks = [waiting] if waiting else []

    def write(self, data):
        assert self.exchanges, f"{data!r} was sent after the end of the transcript"
        sent, received = self.exchanges.pop(0)
        assert data == sent
        self.chunks += filter(None, [received] if isinstance(received, bytes) else received)

    def read(self, timeout):
        return self.chunks.pop(0) if self.chunks else b""

    def close(self):
        pass


def no_pause(seconds):
    pass


@contextmanager
def transcript(driver, exchanges, *, waiting=b"", pause=no_pause, **options):
    """Yield a `driver` with these options, which must play the whole transcript."""
    script = Script(exchanges, waiting)
    yield driver(Link(script, driver.wire, pause), driver.Options(**options))
    assert not script.exchanges, f"never sent: {script.exchanges}"


def unanswered(terminator, *commands):
    return [(command + terminator, b"") for command in commands]


def read_once(driver, command, reply, **options):
    with transcript(driver, [(command, reply)], **options) as instrument:
        return instrument.read()
