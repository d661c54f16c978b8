"""Telling an instrument that has frozen from a coarse display that is simply constant."""

from collections import deque
from dataclasses import dataclass
from itertools import pairwise

# All of these are our own choices.
_REMEMBERED = 30  # changes of the value
_LEAST_SWINGS = 3
_LEAST_REPEATS = 12
_FROZEN, _DOUBTFUL = 1e-9, 1e-3  # the chance that the scatter would repeat itself so often


@dataclass
class _Streak:
    value: float
    count: int = 1


class FreezeDetector:
    """A channel scatters if it swings back and forth by more than its last digit."""

    def __init__(self) -> None:
        self.is_frozen = False
        self._streaks: deque[_Streak] = deque(maxlen=_REMEMBERED)
        self._present: _Streak | None = None
        self._chance_of_a_repeat = 1.0

    @property
    def repeats(self) -> int:
        return self._present.count - 1 if self._present else 0

    @property
    def is_doubtful(self) -> bool:
        """It may have frozen. More readings will tell."""
        return self.repeats >= 2 and self._chance_of_a_repeat**self.repeats < _DOUBTFUL

    def see(self, value: float) -> None:
        present = self._present
        if present and present.value == value:
            present.count += 1
            is_unlikely = self._chance_of_a_repeat**self.repeats < _FROZEN
            self.is_frozen |= is_unlikely and self.repeats >= _LEAST_REPEATS
            return
        # A freeze that ends by a single digit was a calm display, which is worth learning.
        if present and not (self.is_frozen and abs(value - present.value) > 1.5 * self._digit()):
            self._streaks.append(present)
            self._learn()
        self._present, self.is_frozen = _Streak(value), False

    def rest(self) -> None:
        """Its value is one at which it may well stand still."""
        self._present, self.is_frozen = None, False

    def assume_frozen(self, value: float) -> None:
        self.see(value)
        self.is_frozen = True

    def _digit(self) -> float:
        levels = sorted({streak.value for streak in self._streaks})
        return min((b - a for a, b in pairwise(levels)), default=0.0)

    def _learn(self) -> None:
        """A steep ramp hides the scatter, and so leaves what is known of it alone."""
        digit = self._digit()
        jumps = [b.value - a.value for a, b in pairwise(self._streaks)]
        swings = sum(a * b < 0 and min(abs(a), abs(b)) > 1.5 * digit for a, b in pairwise(jumps))
        readings = sum(streak.count for streak in self._streaks)
        chance = (readings - len(self._streaks) + 1) / (readings + 2)
        if swings >= _LEAST_SWINGS:
            self._chance_of_a_repeat = chance
        elif chance > 0.5:
            self._chance_of_a_repeat = 1.0
