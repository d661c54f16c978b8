"""A cursor that moves through a logged run."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence

SPEEDS = (1, 2, 5, 10, 30, 60, 120, 300, 1000, 3000, 10_000, 30_000)
# Real seconds that a replay takes at the speed at which it starts, at most.
PLAYING_TIME = 120


class Cursor:
    def __init__(self, end: float) -> None:
        self.end = end
        self.elapsed = 0.0
        self.playing = True
        self.speed = next((speed for speed in SPEEDS if end / speed <= PLAYING_TIME), SPEEDS[-1])

    def advance(self, real_seconds: float) -> None:
        if self.playing:
            self.seek(self.elapsed + real_seconds * self.speed)
            self.playing = self.elapsed < self.end

    def toggle(self) -> None:
        if not self.playing and self.elapsed >= self.end:
            self.elapsed = 0.0
        self.playing = not self.playing

    def seek(self, elapsed: float) -> None:
        self.elapsed = min(max(elapsed, 0.0), self.end)

    def change_speed(self, steps: int) -> None:
        self.speed = SPEEDS[min(max(SPEEDS.index(self.speed) + steps, 0), len(SPEEDS) - 1)]

    def jump(self, marks: Sequence[float], forward: bool) -> None:
        """Stop at the next or the previous of these rising times, or failing that at the end."""
        index = (
            bisect_right(marks, self.elapsed) if forward else bisect_left(marks, self.elapsed) - 1
        )
        self.seek(marks[index] if 0 <= index < len(marks) else self.end * forward)
        self.playing = False
