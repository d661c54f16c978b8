"""Starting things from the home screen: runs, demos and tables."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from daq.actions.jobs import Job, demo_job, launch, resume_job
from daq.actions.resuming import consequences
from daq.cli.results import Parameter, Produced, result_commands, run_for_result
from daq.methods import METHOD_NAMES, method_named
from daq.rig.loading import read_rig
from daq.runs.viewer import Watch
from daq.ui.form import Blank, Form, Typed
from daq.ui.live import LiveScreen
from daq.ui.menu import Menu
from daq.ui.result_screen import ResultScreen
from reduction.errors import InputError

if TYPE_CHECKING:
    from daq.ui.home import HomeScreen


def describe_demo(method: str) -> str:
    return f"{method:<15}{method_named(method).demo}"


def choose_demo(home: "HomeScreen") -> None:
    choices = [
        (describe_demo(name), partial(start_demo, home, name, False)) for name in METHOD_NAMES
    ]
    choices += [
        (f"{name:<15}…with you typing the readings", partial(start_demo, home, name, True))
        for name in METHOD_NAMES
    ]
    home.app.push_screen(Menu("Start a demo", choices))


def start_demo(home: "HomeScreen", method: str, manual: bool) -> None:
    # Simulated runs stay out of a laboratory's own database.
    home.use(home.database.with_name("demo.db"))
    _start(home, demo_job(home.database, method, manual=manual))


def new_run(home: "HomeScreen") -> None:
    started = []

    def submit(typed: Typed, _: bool) -> None:
        rig, database = (Path(typed[key].strip()).expanduser() for key in ("rig", "database"))
        started.append(launch(Job(str(database), read_rig(rig)[1])))
        home.use(database)

    database = (
        home.database.with_name("lab.db") if home.database.name == "demo.db" else home.database
    )
    blanks = [
        Blank("rig", "Rig file", value="rig.toml", is_path=True),
        Blank("database", "Database", value=str(database), is_path=True),
    ]
    form = Form("Start a run", blanks, submit, text="`vaporlab init METHOD` writes a rig file.")
    home.app.push_screen(form, lambda _: home.open(LiveScreen, started[0]) if started else None)


def resume(home: "HomeScreen", run_id: int) -> None:
    def prepare() -> tuple[Job, str | None]:
        with Watch(home.database, run_id) as watch:
            if (now := watch.snapshot()).is_live:
                raise InputError(f"Run {run_id} has its recorder. Attach with a; p continues it.")
            return resume_job(home.database, watch.run), consequences(watch, now.state)

    def ask(job: Job, question: str | None) -> None:
        if question is None:
            _start(home, job)
            return
        form = Form(f"Resume run {run_id}?", [], lambda *_: None, text=question)
        home.app.push_screen(form, lambda agreed: _start(home, job) if agreed else None)

    home.in_background(prepare, lambda prepared: ask(*prepared))


def _start(home: "HomeScreen", job: Job) -> None:
    home.tell("Starting the recorder…")
    home.in_background(partial(launch, job), partial(home.open, LiveScreen))


def choose_table(home: "HomeScreen") -> None:
    choices = [
        (name, partial(_open_table, home, name, known)) for name, known in result_commands().items()
    ]
    home.app.push_screen(Menu("Open a table with", choices))


def _open_table(home: "HomeScreen", command: str, parameters: list[Parameter]) -> None:
    """The form is the command's own list of options."""
    produced: list[Produced] = []

    def submit(typed: Typed, _: bool) -> None:
        arguments, files = command.split(), []
        for parameter in parameters:
            if not (text := typed[parameter.label].strip()):
                continue
            text = str(Path(text).expanduser()) if parameter.is_path else text
            if parameter.flag is None:
                files.append(text)
            elif not parameter.is_switch:
                arguments.append(f"{parameter.flag}={text}")
            elif text.lower() not in ("no", "n"):
                arguments.append(parameter.flag)
        produced.append(run_for_result([*arguments, "--", *files]))

    blanks = [
        Blank(
            p.label,
            p.label,
            placeholder=f"yes: {p.help}" if p.is_switch else p.help,
            is_path=p.is_path,
        )
        for p in parameters
    ]

    def show(_: bool | None) -> None:
        if produced:
            home.app.push_screen(ResultScreen(produced[0]))

    home.app.push_screen(Form(f"vaporlab {command}", blanks, submit, at_once=True), show)
