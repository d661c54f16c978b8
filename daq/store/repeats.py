"""Passing over repeated events inside SQLite, which is a hundred times quicker than loading them.

It needs no index and no cache, so it serves a read-only file too.
"""

import json
import re
import sqlite3
from collections import defaultdict
from collections.abc import Collection
from typing import Any

COLUMNS = "seq, time, elapsed, kind, data, id"
# Events of an instrument begin with its name. One that is written otherwise is never passed over.
_OPENING = re.compile(r'\{"instrument": "[\w-]+",', re.ASCII)
# A setpoint that was taken instead of another does not undo all that an earlier one did.
_EXCEPTION = json.dumps({"instead": True})[1:-1]
_MOST_OPENINGS = 500  # SQLite limits the size of a condition


def thinned(
    connection: sqlite3.Connection,
    run_id: int,
    after_id: int,
    last_id: int,
    kinds: Collection[str],
    whole_tail: int,
) -> list[Any]:
    """In one pass from the end. Of these kinds, only each instrument's last is before the tail."""
    # The index would cost a search of the table for each row.
    query = f"""SELECT {COLUMNS} FROM events NOT INDEXED WHERE id >= ? AND id <= ?
        AND NOT {{}} AND run_id = ? ORDER BY id DESC LIMIT ?"""
    [(first_id,)] = connection.execute(
        "SELECT min(id) FROM events WHERE run_id = ? AND id > ?", (run_id, after_id)
    )
    found: list[Any] = []
    seen: dict[tuple[str, str, bool], None] = {}
    wanted = max(whole_tail, 1)
    while first_id is not None:
        condition = _any_of(list(seen)[:_MOST_OPENINGS])
        page = connection.execute(
            query.format(condition), (first_id, last_id, run_id, wanted)
        ).fetchall()
        for row in page:
            kind, data = row[3:5]
            opening = _OPENING.match(data) if kind in kinds else None
            key = opening and (kind, opening[0], kind == "setpoint" and _EXCEPTION in data)
            if key not in seen or len(found) < whole_tail:
                found.append(row)
            if key:
                seen[key] = None
        if len(page) < wanted:
            break
        last_id, wanted = page[-1][5] - 1, 200
    return found[::-1]


def _any_of(seen: list[tuple[str, str, bool]]) -> str:
    """SQL that is true of an event like one of these. Comparing text is quicker than parsing it."""
    tests = defaultdict(list)
    for kind, opening, is_exception in seen:
        test = f"data BETWEEN '{opening}' AND '{opening[:-1]}-'"
        if kind == "setpoint":
            test += f" AND instr(data, '{_EXCEPTION}') {'>' if is_exception else '='} 0"
        tests[kind].append(test)
    cases = (f"kind = '{kind}' AND ({' OR '.join(each)})" for kind, each in tests.items())
    return f"({' OR '.join(cases) or 0})"
