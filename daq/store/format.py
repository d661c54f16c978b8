"""The tables of a vaporlab database. A released version's script never changes: add the next."""

APPLICATION_ID = int.from_bytes(b"VPLB")

_APPEND_ONLY = "".join(
    f"""
CREATE TRIGGER {table}_no_{action} BEFORE {action} ON {table}
BEGIN SELECT RAISE(ABORT, 'a vaporlab log is append-only'); END;"""
    for table in ("runs", "channels", "raw_readings", "events", "progress", "suspect_spans")
    for action in ("update", "delete")
)

SCRIPTS = (
    """
CREATE TABLE runs (
    id INTEGER PRIMARY KEY,
    started REAL NOT NULL,
    method TEXT NOT NULL,
    sample TEXT NOT NULL,
    rig TEXT NOT NULL,
    software TEXT NOT NULL,
    simulation TEXT
);
CREATE TABLE channels (
    run_id INTEGER NOT NULL REFERENCES runs (id),
    id INTEGER NOT NULL,
    name TEXT NOT NULL,
    unit TEXT NOT NULL,
    PRIMARY KEY (run_id, id)
) WITHOUT ROWID;
CREATE TABLE raw_readings (
    run_id INTEGER NOT NULL,
    seq INTEGER NOT NULL,
    time REAL NOT NULL,
    elapsed REAL NOT NULL,
    channel_id INTEGER NOT NULL,
    value REAL,
    quality TEXT NOT NULL,
    raw BLOB NOT NULL,
    PRIMARY KEY (run_id, seq),
    FOREIGN KEY (run_id, channel_id) REFERENCES channels (run_id, id)
) WITHOUT ROWID;
CREATE TABLE events (
    id INTEGER PRIMARY KEY,
    run_id INTEGER NOT NULL REFERENCES runs (id),
    seq INTEGER NOT NULL,
    time REAL NOT NULL,
    elapsed REAL NOT NULL,
    kind TEXT NOT NULL,
    data TEXT NOT NULL
);
CREATE INDEX events_by_run ON events (run_id, id);
CREATE TABLE progress (
    run_id INTEGER NOT NULL REFERENCES runs (id),
    elapsed REAL NOT NULL,
    text TEXT NOT NULL,
    fraction REAL
);
CREATE INDEX progress_by_time ON progress (run_id, elapsed);
CREATE TABLE suspect_spans (
    run_id INTEGER NOT NULL REFERENCES runs (id),
    channel TEXT NOT NULL,
    first_seq INTEGER NOT NULL,
    last_seq INTEGER NOT NULL
);
CREATE INDEX suspect_spans_by_channel ON suspect_spans (run_id, channel, last_seq);
CREATE TABLE summaries (
    run_id INTEGER NOT NULL,
    level INTEGER NOT NULL,
    block INTEGER NOT NULL,
    channel_id INTEGER NOT NULL,
    last_seq INTEGER NOT NULL,
    elapsed REAL NOT NULL,
    low REAL,
    high REAL,
    PRIMARY KEY (run_id, level, block, channel_id)
) WITHOUT ROWID;
CREATE TABLE columns (
    run_id INTEGER NOT NULL,
    channel_id INTEGER NOT NULL,
    block INTEGER NOT NULL,
    data BLOB NOT NULL,
    PRIMARY KEY (run_id, channel_id, block)
);
CREATE VIEW readings AS
SELECT r.run_id, r.seq, r.time, r.elapsed, c.name AS channel, r.value, c.unit,
    CASE WHEN r.quality = 'good' AND EXISTS (
        SELECT 1 FROM suspect_spans AS s
        WHERE s.run_id = r.run_id AND s.channel = c.name
            AND s.last_seq >= r.seq AND s.first_seq <= r.seq
    ) THEN 'suspect' ELSE r.quality END AS quality,
    r.raw
FROM raw_readings AS r CROSS JOIN channels AS c ON c.run_id = r.run_id AND c.id = r.channel_id;
"""
    + _APPEND_ONLY,
)

VERSION = len(SCRIPTS)
