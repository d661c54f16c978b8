"""An unattended rig, and an audit of its log against the emulators' own record."""

import json
import random
import subprocess
import sys
from collections import Counter, defaultdict
from dataclasses import asdict, replace
from pathlib import Path

from daq.actions.jobs import resume_job
from daq.methods.rig_files import parse_rig
from daq.rig.conversions import to_si
from daq.store.log_reader import LogReader
from tests.daq.support import rig_text, rows, simulated

# Far outside noise and calibration, and far inside what any fault does: K, and Pa.
TOLERANCES = {"temperature": 0.05, "pressure": 40.0}


def unattended_rig(interval="2s", **changes):
    def instrument(driver, port, **more):
        return {"driver": driver, "port": port, "interval": interval, "timeout": "0.3s", **more}

    instruments = {
        "thermometer": instrument(
            "isotech-millik",
            "usb:THERMO",
            uncertainty="2mK",
            calibration={"type": "cvd", "r0": "100.01ohm", "current": "1mA"},
        ),
        # Its readings do not carry their unit, so only a recheck can find that it changed.
        "manometer": instrument("paroscientific-digiquartz", "usb:QUARTZ", uncertainty="2Pa"),
        "controller": instrument("druck-pace", "COM7", limits=["1kPa", "250kPa"], safe="100kPa"),
        "barometer": instrument("vaisala-ptb330", "COM8"),
    }
    defaults = {
        "instruments": instruments,
        "alarms": None,
        "equilibrium__window": "40s",
        "simulation__lag": "2s",
        "plan__pressures": ["400mmHg", "760mmHg"],
    }
    return rig_text(**{**defaults, **changes})


def witnessed(folder, rig, seed=1):
    return replace(simulated(folder / "lab.db", rig, seed), wire_record=str(folder / "sent.jsonl"))


def sent_by_emulators(job):
    return map(json.loads, Path(job.wire_record).read_text().splitlines())


def audit(job):
    """Counts of the good readings, and of those among them that should not be."""
    replies, truths = defaultdict(bytes), defaultdict(list)
    for sent in sent_by_emulators(job):
        moment = sent["instrument"], round(sent["time"], 3)
        replies[moment] += sent["data"].encode("latin-1")
        truths[moment].append(sent["true_value"])
    specs = parse_rig(job.rig_text).instruments
    query = "SELECT channel, elapsed, value, unit, raw FROM readings WHERE quality = 'good'"
    counts, seen = Counter(), Counter()
    for channel, elapsed, value, unit, raw in rows(job.database, query):
        moment, spec = (channel, round(elapsed, 3)), specs[channel]
        seen[moment, raw] += 1
        errors = [abs(to_si(spec, value, unit) - truth) for truth in truths[moment]]
        counts["good"] += 1
        counts["duplicated"] += seen[moment, raw] > replies[moment].count(raw)
        counts["wrong"] += min(errors, default=1e99) > TOLERANCES[spec.dimension]
    return counts


_RECORD = """
import json, sys
from daq.cli.headless import record_here
from daq.cli.results import Outputs
from daq.actions.jobs import Job
record_here(Job(**json.loads(sys.argv[1])), follow=True, outputs=Outputs())
"""


def record_with_kills(job, kills, until, seed=1):
    """Kill and resume the recorder at random ages, up to `until`. Returns what it showed."""
    shown = []
    draw = random.Random(seed)
    ages = sorted(draw.uniform(0.02, 0.95) * until for _ in range(kills))
    for age in [*ages, until]:
        command = [sys.executable, "-c", _RECORD, json.dumps(asdict(job))]
        with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as child:
            signalled = False
            for line in child.stdout:
                if line.endswith(b"\n"):
                    shown.append(json.loads(line))
                if not signalled and shown[-1]["elapsed"] >= age:
                    signalled = True
                    (child.terminate if age == until else child.kill)()
        with LogReader(Path(job.database)) as log:
            job = replace(resume_job(log.path, log.run), wire_record=job.wire_record)
    return shown


def count_lost(database, shown):
    logged = set(rows(database, "SELECT seq, channel, value, raw FROM readings"))
    return sum(
        (line["seq"], line["channel"], line["value"], line["raw"].encode("latin-1")) not in logged
        for line in shown
    )
