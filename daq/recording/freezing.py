"""Telling an instrument that has frozen from a coarse display that is simply constant."""

import math
from collections import deque
from dataclasses import dataclass
from itertools import pairwise
from statistics import median

# All of these are our own choices.
_REMEMBERED = 30  # changes of the value
_LEAST_JUMPS, _LEAST_SWINGS = 8, 3
_CALM_JUMPS, _LATEST = 5, 16
_LEAST_REPEATS = 12
# The chance that the scatter would repeat itself so often.
_FROZEN, _STUCK, _DOUBTFUL = 1e-9, 1e-6, 1e-3


@dataclass
class _Streak:
    value: float
    count: int = 1


class FreezeDetector:
    """A channel scatters if it swings back and forth by more than its last digit."""

    def __init__(self) -> None:
        self.is_frozen = False
        self.came_unstuck = False
        """The last value ended a freeze, if only one too short to be sure of."""
        self._streaks: deque[_Streak] = deque(maxlen=_REMEMBERED)
        self._present: _Streak | None = None
        self._chance_of_a_repeat = 1.0
        self._digit = math.inf
        self._largest_scatter = 0.0

    @property
    def repeats(self) -> int:
        return self._present.count - 1 if self._present else 0

    @property
    def is_doubtful(self) -> bool:
        """It may have frozen. More readings will tell."""
        return self.repeats >= 2 and self._chance_of_a_repeat**self.repeats < _DOUBTFUL

    def see(self, value: float) -> None:
        present, self.came_unstuck = self._present, False
        if present and present.value == value:
            present.count += 1
            is_unlikely = self._chance_of_a_repeat**self.repeats < _FROZEN
            self.is_frozen |= is_unlikely and self.repeats >= _LEAST_REPEATS
            return
        if present:
            was_stuck = self.is_frozen or self._chance_of_a_repeat**self.repeats < _STUCK
            # A freeze that ends by a single digit was a calm display, which is worth learning.
            self.came_unstuck = was_stuck and abs(value - present.value) > 1.5 * self._digit
            if not self.came_unstuck:
                self._learn(present)
        self._present, self.is_frozen = _Streak(value), False

    def rest(self) -> None:
        """Its value is one at which it may well stand still."""
        if self._present and not self.is_frozen:
            self._learn(self._present)
        self._present, self.is_frozen, self.came_unstuck = None, False, False

    def assume_frozen(self, value: float) -> None:
        self.see(value)
        self.is_frozen = True

    def _learn(self, streak: _Streak) -> None:
        """A steep ramp hides the scatter, and so leaves what is known of it alone."""
        self._streaks.append(streak)
        levels = sorted({each.value for each in self._streaks})
        self._digit = min([self._digit, *(b - a for a, b in pairwise(levels))])
        jumps = [b.value - a.value for a, b in pairwise(self._streaks)]
        counts = [each.count for each in self._streaks]
        has_rested = max(counts) > 10 * (median(counts) + 1)
        if has_rested or self._has_died_down([abs(jump) / self._digit for jump in jumps]):
            self._chance_of_a_repeat = 1.0
        elif self._is_scatter(jumps) or self._has_settled_into_scatter(jumps):
            self._largest_scatter = max(self._largest_scatter, median(map(abs, jumps)))
            self._chance_of_a_repeat = (sum(counts) - len(counts) + 1) / (sum(counts) + 2)

    def _has_died_down(self, digits: list[float]) -> bool:
        """`digits` are the sizes of the jumps. A display comes to rest by ever smaller ones."""
        latest = max(digits[-_CALM_JUMPS:], default=0.0)
        is_faint = latest <= 3.5 and latest < 0.5 * self._largest_scatter / self._digit
        return latest <= 1.5 or is_faint

    def _has_settled_into_scatter(self, jumps: list[float]) -> bool:
        """After an approach, which makes the whole look as if it were dying away."""
        return len(jumps) > _LATEST and self._is_scatter(jumps[-_LATEST:], 0.75, 2 * _LEAST_SWINGS)

    def _is_scatter(
        self, jumps: list[float], kept: float = 0.6, least: int = _LEAST_SWINGS
    ) -> bool:
        """Unlike a controller's ringing, it does not die away."""
        if len(jumps) < _LEAST_JUMPS:
            return False
        turns = [min(abs(a), abs(b)) for a, b in pairwise(jumps) if a * b < 0]
        swings = sum(turn > 1.5 * self._digit for turn in turns)
        sizes, middle = [abs(jump) for jump in jumps], len(jumps) // 2
        is_lasting = median(sizes[middle:]) >= kept * median(sizes[:middle])
        return is_lasting and swings >= least
