"""The runs of a database, a line each."""

from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from daq.errors import OperationError
from daq.runs.mailbox import read_health
from daq.runs.state import RunState
from daq.runs.thinning import thinned_events
from daq.runs.unsaved import read_rescue
from daq.store.log_reader import LogReader, list_runs
from daq.store.opening import is_vacant
from daq.store.rows import Run
from daq.store.whereabouts import Note, has_recorder, left_behind, note_on, start_of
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
    not_safe: list[str] = field(default_factory=list)
    """The controllers that were ordered into the safe state, and have not confirmed it."""

    @property
    def shown_state(self) -> str:
        return "NOT safe" if self.not_safe else self.state

    @property
    def label(self) -> str:
        return f"(sim) {self.sample}" if self.simulated else self.sample


class LogLost(OperationError):
    """No file holds what a run had committed."""

    def __init__(self, note: Note) -> None:
        self.note = note
        health = read_health(Path(note.database), note.run_id) if note.is_stranded else {}
        said = [
            f"Run {note.run_id} is still being recorded; `vaporlab stop {note.database}` ends it."
            if note.is_stranded
            else f"Run {note.run_id} has no recorder, and {note.database} no longer holds it.",
            health.get("trouble"),
            note.rows
            and f"Its last rows are in {note.rows}. Put the database or a copy of it back;"
            " once the run has ended, `vaporlab recover` adds them.",
            *(health.get("alerts") or ()),
        ]
        super().__init__("\n".join(filter(None, said)))


def overview(database: Path) -> list[RunOverview]:
    found = []
    for run in list_runs(database):
        described = (run.id, run.started, run.method, run.sample, bool(run.simulation))
        try:
            with LogReader(database, run.id) as log:
                alive = log.has_recorder()
                state = RunState(thinned_events(log))
                if not alive and (rescued := log.rescue_file()):
                    state = read_rescue(log, rescued).after(state)
        except InputError:  # Opening that run says why. It must not hide the others.
            found.append(RunOverview(*described, "damaged", 0, 0))
        else:
            status = state.status(alive)
            found.append(
                RunOverview(*described, status, len(state.points), state.revision, state.not_safe)
            )
    return found


def current_run(database: Path, run_id: int | None) -> int:
    """The run asked for; else the one that is being recorded; else the newest."""
    live = [run.id for run in list_runs(database) if has_recorder(database, run.id, run.started)]
    if run_id is None:
        _refuse_to_choose(live)
    with LogReader(database, live[0] if run_id is None and live else run_id) as log:
        return log.run.id


def find_run(database: Path, run_id: int | None) -> tuple[Path, int]:
    """As `current_run`, but a run that has lost its database is followed to where its rows are."""
    left = [note for note in left_behind(database) if run_id in (None, note.run_id)]
    stranded = [note for note in left if note.is_stranded]
    if stranded and run_id is None:
        live = {note.run_id for note in stranded}
        with suppress(InputError):  # A copy that was put back may suit only some of the runs.
            live |= {r.id for r in list_runs(database) if has_recorder(database, r.id, r.started)}
        _refuse_to_choose(sorted(live))
    for note in stranded or (left if is_vacant(database) else []):
        if note.log and start_of(Path(note.log), note.run_id) == note.started:
            return Path(note.log), note.run_id
        raise LogLost(note)
    return database, current_run(database, run_id)


def _refuse_to_choose(live: list[int]) -> None:
    if len(live) > 1:
        raise InputError(f"Runs {', '.join(map(str, live))} are recording. Choose one with --run.")


def holder_of(run: Run, *names: Path) -> Path:
    """The file that holds that run now: one of these, unless its recorder has named another."""
    note = note_on(run.id, run.started)
    for path in (*([Path(note.log)] if note and note.log else []), *names):
        if start_of(path, run.id) == run.started:
            return path
    raise LogLost(note or Note(str(names[-1]), run.id, run.started, None, None))
