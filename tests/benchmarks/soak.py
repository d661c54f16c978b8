"""A long unattended run under random faults and kills: python -m tests.benchmarks.soak"""

import argparse
import tempfile
from collections import Counter
from pathlib import Path

from daq import reduce_run
from tests.daq.auditing import audit, count_lost, record_with_kills, unattended_rig, witnessed
from tests.daq.support import events, rows

TRUE_BOILING_POINT = 398.90  # K
PRESSURES = [f"{p}mmHg" for p in (74, 170, 330, 476, 672, 788, 1092, 1507)]


def soak(folder, hours, kills, seed, fault_interval="1h"):
    rig = unattended_rig(
        interval="10s",
        plan__pressures=PRESSURES * hours,  # more than can be finished in the time
        equilibrium__window="8min",
        simulation={"lag": "20s", "random_faults": fault_interval},
    )
    job = witnessed(folder, rig, seed)
    shown = record_with_kills(job, kills, hours * 3600, seed)
    result, counts = reduce_run(job.database).data, audit(job)
    return {
        "hours": rows(job.database, "SELECT max(elapsed) / 3600 FROM readings")[0][0],
        "resumed": len(events(job.database, "resumed")),
        "faults logged": len(events(job.database, "fault")),
        "suspect spans": len(events(job.database, "suspect")),
        "points": len(result["points"]),
        "readings": dict(rows(job.database, "SELECT quality, count(*) FROM readings GROUP BY 1")),
        "shown": len(shown),
        "lost after being shown": count_lost(job.database, shown),
        "duplicated": counts["duplicated"]
        + sum(n > 1 for n in Counter(line["seq"] for line in shown).values()),
        "wrong and marked good": counts["wrong"],
        "integrity": rows(job.database, "PRAGMA integrity_check")[0][0],
        "boiling point error/K": result["normal_boiling_point"]["value"] - TRUE_BOILING_POINT,
    }


def passes(report, hours, kills):
    flaws = ("lost after being shown", "duplicated", "wrong and marked good")
    is_whole = report["integrity"] == "ok" and not any(report[flaw] for flaw in flaws)
    is_complete = report["hours"] >= hours and report["resumed"] == kills
    return is_whole and is_complete and abs(report["boiling point error/K"]) <= 0.03


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    for name, default in (("hours", 72), ("kills", 20), ("seed", 1)):
        parser.add_argument(f"--{name}", type=int, default=default)
    asked = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        report = soak(Path(scratch), **vars(asked))
    for key, value in report.items():
        print(f"{key:<24}{value}")
    raise SystemExit(0 if passes(report, asked.hours, asked.kills) else "FAILED")
