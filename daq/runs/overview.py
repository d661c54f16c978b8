"""The runs of a database, a line each."""

from dataclasses import dataclass
from pathlib import Path

from daq.runs.events import read_events
from daq.runs.state import RunState
from daq.store.locks import recorder_lock
from daq.store.log_reader import LogReader, list_runs
from reduction.errors import InputError


@dataclass(frozen=True)
class RunOverview:
    id: int
    started: float
    method: str
    sample: str
    simulated: bool
    state: str
    points: int
    revision: int
    """Rises whenever the result may have changed."""

    @property
    def label(self) -> str:
        return f"(sim) {self.sample}" if self.simulated else self.sample


def overview(database: Path) -> list[RunOverview]:
    found = []
    for run in list_runs(database):
        described = (run.id, run.started, run.method, run.sample, bool(run.simulation))
        try:
            with LogReader(database, run.id) as log:
                alive = log.has_recorder()
                state = RunState(read_events(log))
        except InputError:  # Opening that run says why. It must not hide the others.
            found.append(RunOverview(*described, "damaged", 0, 0))
        else:
            status = state.status(alive)
            found.append(RunOverview(*described, status, len(state.points), state.revision))
    return found


def current_run(database: Path, run_id: int | None) -> int:
    """The run asked for; else the one that is being recorded; else the newest."""
    live = [run.id for run in list_runs(database) if recorder_lock(database, run.id).is_taken()]
    if run_id is None and len(live) > 1:
        raise InputError(f"Runs {', '.join(map(str, live))} are recording. Choose one with --run.")
    with LogReader(database, live[0] if run_id is None and live else run_id) as log:
        return log.run.id
