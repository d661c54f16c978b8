"""Starting a recorder: for a demo, a new run or a resumed one."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from daq.actions.jobs import Job, launch, resume_job
from daq.actions.resuming import consequences
from daq.actions.viewing import open_viewer
from daq.methods import METHOD_NAMES, method_named
from daq.methods.rig_files import read_rig
from daq.ui.base import WorkScreen
from daq.ui.form import Blank, Form, Typed
from daq.ui.menu import Menu
from reduction.errors import InputError

Attach = Callable[[Path, int], None]
"""Shows that run of that database, once its recorder has started."""


def describe_demo(method: str) -> str:
    return f"{method:<15}{method_named(method).demo}"


def choose_demo(screen: WorkScreen, start: Callable[[str, bool], None]) -> None:
    """`start` takes the method, and whether the user types the readings."""
    choices = [(describe_demo(name), partial(start, name, False)) for name in METHOD_NAMES]
    choices += [
        (f"{name:<15}…with you typing the readings", partial(start, name, True))
        for name in METHOD_NAMES
    ]
    screen.app.push_screen(Menu("Start a demo", choices))


def new_run(screen: WorkScreen, shown: Path, attach: Attach) -> None:
    started: list[tuple[Path, int]] = []

    def submit(typed: Typed, _: bool) -> None:
        rig, database = (Path(typed[key].strip()).expanduser() for key in ("rig", "database"))
        started.append((database, launch(Job(str(database), read_rig(rig)[1]))))

    suggested = shown.with_name("lab.db") if shown.name == "demo.db" else shown
    blanks = [
        Blank("rig", "Rig file", value="rig.toml", is_path=True),
        Blank("database", "Database", value=str(suggested), is_path=True),
    ]
    form = Form("Start a run", blanks, submit, text="`vaporlab init METHOD` writes a rig file.")
    screen.app.push_screen(form, lambda _: attach(*started[0]) if started else None)


def resume(screen: WorkScreen, database: Path, run_id: int, attach: Attach) -> None:
    def prepare() -> tuple[Job, str | None]:
        with open_viewer(database, run_id) as viewer:
            if (now := viewer.snapshot()).is_live:
                raise InputError(f"Run {run_id} has its recorder. Attach with a; p continues it.")
            return resume_job(database, viewer.run), consequences(viewer, now.status)

    def ask(job: Job, question: str | None) -> None:
        if question is None:
            start_job(screen, job, attach)
            return
        form = Form(f"Resume run {run_id}?", [], lambda *_: None, text=question)
        screen.app.push_screen(
            form, lambda agreed: start_job(screen, job, attach) if agreed else None
        )

    screen.in_background(prepare, lambda prepared: ask(*prepared))


def start_job(screen: WorkScreen, job: Job, attach: Attach) -> None:
    screen.tell("Starting the recorder…")
    screen.in_background(partial(launch, job), partial(attach, Path(job.database)))
