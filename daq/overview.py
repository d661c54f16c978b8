"""The runs of a database, a line each."""

from dataclasses import dataclass
from pathlib import Path

from daq.history import History
from daq.store.log import RunLog, list_runs


@dataclass(frozen=True)
class RunOverview:
    id: int
    started: float
    method: str
    sample: str
    simulated: bool
    state: str
    points: int

    @property
    def label(self) -> str:
        return f"{self.sample} (simulated)" if self.simulated else self.sample


def overview(database: Path) -> list[RunOverview]:
    found = []
    for run in list_runs(database):
        with RunLog(database, run.id) as log:
            alive = log.has_recorder()
            history = History(log.events())
        described = (run.id, run.started, run.method, run.sample, bool(run.simulation))
        found.append(RunOverview(*described, history.state(alive), len(history.points)))
    return found
