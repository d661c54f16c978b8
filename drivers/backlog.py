"""What a port may still owe after a failed exchange. No I/O.

A reply that never came may be lost, or may yet arrive in the place of another's. Replies keep
their order, so if one did, the displaced reply follows within the timeout. An exchange is
therefore proved by the silence after it.
"""

from dataclasses import dataclass
from weakref import WeakKeyDictionary

# An exchange whose replies look like readings proves less: its own reply may be late too. So it
# takes this many of them, each followed by this many timeouts of silence.
_WEAK_PROOFS = 2
_WEAK_TIMEOUTS = 2


@dataclass
class Backlog:
    proofs_needed: int = 0
    timeout: float = 0.0  # s: the longest of any link whose reply may be owed
    is_answered: bool = False  # a reply has come, and no silence has proved it yet

    def doubt(self, timeout: float) -> None:
        self.proofs_needed, self.is_answered = _WEAK_PROOFS, False
        self.timeout = max(self.timeout, timeout)

    def silence_needed(self, timeout: float, is_distinct: bool) -> float:
        return max(self.timeout, timeout) * (1 if is_distinct else _WEAK_TIMEOUTS)

    def prove(self, is_distinct: bool) -> None:
        self.proofs_needed = 0 if is_distinct else self.proofs_needed - 1
        if not self.proofs_needed:
            self.timeout = 0.0


_BACKLOGS: WeakKeyDictionary[object, Backlog] = WeakKeyDictionary()


def backlog_of(port: object) -> Backlog:
    """Links that share a port share this knowledge too."""
    return _BACKLOGS.setdefault(port, Backlog())
