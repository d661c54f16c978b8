"""A cache of each channel's extremes over blocks of readings, which keeps long charts instant.

Level 0 is the readings themselves. Block b of a level holds the readings with
b * size < seq <= (b + 1) * size, and is written in the transaction that completes it.
"""

import sqlite3
from collections.abc import Iterator
from typing import NamedTuple

SIZES = (1, 128, 1024, 8192, 65536, 524288)

_ROWS = (
    """SELECT channel_id, seq AS last_seq, elapsed, iif(quality = 'good', value, NULL) AS low,
        iif(quality = 'good', value, NULL) AS high
    FROM raw_readings WHERE run_id = :run AND seq > :start AND seq <= :stop""",
    """SELECT channel_id, last_seq, elapsed, low, high
    FROM summaries WHERE run_id = :run AND level = :level AND block >= :start AND block < :stop""",
)


class Blocks(NamedTuple):
    """The blocks of one level from `start` up to, but without, `stop`."""

    level: int
    start: int
    stop: int

    def select(self, run_id: int) -> tuple[str, dict[str, int]]:
        """SQL for rows of (channel_id, last_seq, elapsed, low, high), and its parameters."""
        return _ROWS[self.level > 0], {"run": run_id, **self._asdict()}


def extend(connection: sqlite3.Connection, run_id: int, before: int, after: int) -> None:
    """Summarize the blocks that were completed between these two counts of readings."""
    for level, size in enumerate(SIZES[1:], start=1):
        parts = size // SIZES[level - 1]
        for block in range(before // size, after // size):
            rows, parameters = Blocks(level - 1, block * parts, (block + 1) * parts).select(run_id)
            connection.execute(
                f"""INSERT INTO summaries
                SELECT :run, :level + 1, :block, channel_id,
                    max(last_seq), max(elapsed), min(low), max(high)
                FROM ({rows}) GROUP BY channel_id""",
                {**parameters, "block": block},
            )


def cover(first: int, last: int, at_least: int = 1) -> Iterator[Blocks]:
    """The readings first..last, in order, in the largest blocks that leave that many of them."""
    count = last - first + 1
    top = max((level for level, size in enumerate(SIZES) if size * at_least <= count), default=0)
    return _cover(first - 1, last, top)


def _cover(start: int, stop: int, level: int) -> Iterator[Blocks]:
    if start >= stop:
        return
    size = SIZES[level]
    first_whole, end = -(-start // size), stop // size
    if first_whole >= end:
        yield from _cover(start, stop, level - 1)
        return
    yield from _cover(start, first_whole * size, level - 1)
    yield Blocks(level, first_whole, end)
    yield from _cover(end * size, stop, level - 1)
