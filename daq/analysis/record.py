"""A logged run, opened for reduction."""

import math
from dataclasses import dataclass, replace
from pathlib import Path

from daq.analysis.settings import Settings
from daq.history import History, LoggedPoint
from daq.methods import method_named
from daq.rig.loading import parse_rig
from daq.rig.schema import Rig
from daq.store.log import RunLog
from daq.wording import local_time
from reduction.result import Facts, Notice, Result
from reduction.uncertainty import Source


@dataclass(frozen=True)
class Record:
    log: RunLog
    rig: Rig
    history: History

    def own(self, point: LoggedPoint, name: str, dof: float = math.inf, axis: int = 0) -> Source:
        """An error of that point alone. `axis` tells apart several of one name."""
        return Source(name, (self.log.run.started, point.number, axis), dof)


def reduce_run(
    database: str | Path,
    run_id: int | None = None,
    settings: Settings | None = None,
    *,
    last_event: int | None = None,
) -> Result:
    """The result as it stood after `last_event`; by default, as it stands now."""
    with RunLog(Path(database), run_id) as log:
        rig = parse_rig(log.run.rig, f"The rig file of run {log.run.id}")
        events = [e for e in log.events() if last_event is None or e.id <= last_event]
        record = Record(log, rig, History(events))
        return _introduced(method_named(rig.method).reduce(record, settings or Settings()), record)


def _introduced(result: Result, record: Record) -> Result:
    run, history = record.log.run, record.history
    state = history.state(record.log.has_recorder())
    about = {"id": run.id, "method": run.method, "sample": run.sample, "state": state}
    facts = [
        ("Sample", run.sample),
        ("Run", f"{run.id} in {record.log.path.name}, started {local_time(run.started)}, {state}"),
        ("Recorded by", f"vaporlab {run.software}"),
        *((name.capitalize(), said["identity"]) for name, said in history.instruments.items()),
    ]
    warnings = list(result.warnings)
    if run.simulation:
        message = f"These data are simulated (seed {run.simulation['seed']}), not measured."
        warnings.insert(0, Notice("simulated", message))
    return replace(
        result,
        data={"run": {**about, "simulated": bool(run.simulation)}, **result.data},
        sections=[*result.sections, Facts("Run", facts)],
        warnings=warnings,
    )
