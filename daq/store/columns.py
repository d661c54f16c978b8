"""A cache of each channel's readings as packed columns, which NumPy takes in at once.

Block b holds the readings with b * BLOCK < seq <= (b + 1) * BLOCK, and is written in the
transaction that completes it.
"""

import sqlite3
import struct
import zlib
from collections import defaultdict
from collections.abc import Iterator

BLOCK = 4096
# A row is the seq, the time, the age and the value, which is infinite unless the reading is good.
_ROW = struct.Struct("<4d")


def extend(connection: sqlite3.Connection, run_id: int, before: int, after: int) -> None:
    """Pack the blocks that were completed between these two counts of readings."""
    for block in range(before // BLOCK, after // BLOCK):
        rows = _packed(connection, run_id, block * BLOCK, (block + 1) * BLOCK)
        connection.executemany(
            "INSERT INTO columns VALUES (?, ?, ?, ?)",
            [(run_id, channel, block, zlib.compress(data, 1)) for channel, data in rows.items()],
        )


def blocks(connection: sqlite3.Connection, run_id: int, channel: int, end: int) -> Iterator[bytes]:
    """A channel's readings up to seq `end`: every row's first byte, then every second, etc."""
    cached = dict(
        connection.execute(
            "SELECT block, data FROM columns WHERE run_id = ? AND channel_id = ? AND block < ?",
            (run_id, channel, end // BLOCK),
        )
    )
    query = "SELECT DISTINCT block FROM columns WHERE run_id = ?"
    whole = {block for (block,) in connection.execute(query, (run_id,)) if block < end // BLOCK}
    for block in range(end // BLOCK + 1):
        if block in cached:
            yield zlib.decompress(cached[block])
        elif block not in whole:  # the last one, or any that was cleared from the cache
            stop = min((block + 1) * BLOCK, end)
            yield _packed(connection, run_id, block * BLOCK, stop).get(channel, b"")


def _packed(connection: sqlite3.Connection, run_id: int, start: int, stop: int) -> dict[int, bytes]:
    rows: dict[int, bytearray] = defaultdict(bytearray)
    for channel, *row in connection.execute(
        """SELECT channel_id, seq, time, elapsed, ifnull(iif(quality = 'good', value, NULL), 9e999)
        FROM raw_readings WHERE run_id = ? AND seq > ? AND seq <= ? ORDER BY seq""",
        (run_id, start, stop),
    ).fetchall():
        rows[channel] += _ROW.pack(*row)
    # Side by side, the bytes that hardly change from row to row compress to almost nothing.
    return {
        channel: b"".join(data[byte :: _ROW.size] for byte in range(_ROW.size))
        for channel, data in rows.items()
    }
