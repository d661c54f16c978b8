"""Commands that record a run, or talk to its recorder."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from daq.cli import options
from daq.cli.output import harmless, tell
from daq.cli.results import Outputs, with_outputs
from daq.methods import METHOD_NAMES
from reduction.errors import InputError

if TYPE_CHECKING:
    from daq.actions.jobs import Job

commands = typer.Typer()


@commands.command()
@with_outputs
def demo(
    method: Annotated[
        str, typer.Argument(metavar="[METHOD]", help=", ".join(METHOD_NAMES))
    ] = METHOD_NAMES[0],
    db: options.DatabaseOption = Path("demo.db"),
    seed: options.Seed = 1,
    speed: options.Speed = None,
    manual: options.Manual = False,
    headless: options.Headless = False,
    follow: options.Follow = False,
    *,
    outputs: Outputs,
) -> None:
    """Run a simulated rig from end to end."""
    from daq.actions.jobs import demo_job

    _record(demo_job(db, method, seed, speed, manual), headless, follow, outputs)


@commands.command()
@with_outputs
def run(
    rig: options.RigFile,
    db: options.DatabaseOption = options.DEFAULT_DATABASE,
    headless: options.Headless = False,
    follow: options.Follow = False,
    *,
    outputs: Outputs,
) -> None:
    """Record a run on the rig that a rig file describes."""
    from daq.actions.jobs import Job
    from daq.rig.loading import read_rig

    _record(Job(str(db), read_rig(rig)[1]), headless, follow, outputs)


@commands.command()
@with_outputs
def resume(
    database: options.Database,
    run: options.RunId = None,
    yes: Annotated[bool, typer.Option("--yes", help="Apply the setpoints without asking.")] = False,
    port: Annotated[
        list[str] | None, typer.Option(metavar="NAME=PORT", help="An instrument's new port.")
    ] = None,
    speed: options.Speed = None,
    headless: options.Headless = False,
    follow: options.Follow = False,
    *,
    outputs: Outputs,
) -> None:
    """Continue a run that died, was stopped, or is held by an alarm."""
    from dataclasses import replace

    from daq.actions.jobs import resume_job
    from daq.actions.resuming import consequences
    from daq.runs.mailbox import send
    from daq.runs.viewer import Watch

    with Watch(database, run) as watch:
        state = watch.snapshot().state
        question = consequences(watch, state)
    moved = dict(pair.partition("=")[::2] for pair in port or ())
    if not (moved.keys() <= watch.rig.wired.keys() and all(moved.values())):
        raise InputError(f"--port takes NAME=PORT, with one of: {', '.join(watch.rig.wired)}.")
    if question and not yes:
        if not sys.stdin.isatty():
            raise InputError(f"{question} Add --yes to agree.")
        typer.confirm(f"{harmless(question)} Go on?", abort=True, err=True)
    if state in ("alarm", "paused"):
        send(database, watch.run.id, "continue")
        tell(f"Run {watch.run.id} continues.")
        return
    ports = {watch.rig.wired[name].port or "": place for name, place in moved.items()}
    _record(replace(resume_job(database, watch.run, speed), ports=ports), headless, follow, outputs)


def _record(job: "Job", headless: bool, follow: bool, outputs: Outputs) -> None:
    outputs.check([Path(job.database)])
    if headless or follow or outputs != Outputs():
        from daq.cli.headless import record_here

        record_here(job, follow, outputs)
        return
    require_terminal("Add --headless to run without one.")
    from daq.actions.jobs import launch

    view(Path(job.database), launch(job))


def require_terminal(otherwise: str) -> None:
    if not (sys.stdin.isatty() and sys.stdout.isatty()):
        raise InputError(f"The UI needs a terminal. {otherwise}")


def view(database: Path, run_id: int) -> None:
    from daq.store.locks import recorder_lock
    from daq.ui.app import Workbench
    from daq.ui.live import LiveScreen

    Workbench(LiveScreen(database, run_id)).run()
    if recorder_lock(database, run_id).is_taken():
        tell(f"Run {run_id} is still recording. `vaporlab attach {database}` returns to it,")
        tell(f"and `vaporlab stop {database}` ends it.")
    else:
        tell(f"Run {run_id} is in {database}. `vaporlab reduce {database}` prints its result.")


@commands.command()
def enter(
    database: options.Database,
    values: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[NAME=VALUE]...",
            help="The readings; or `done`, or `later`. Without any, shows the prompt.",
        ),
    ] = None,
    run: options.LiveRunId = None,
    point: Annotated[
        int | None, typer.Option(metavar="N", help="Complete or correct this point's entry.")
    ] = None,
    reason: Annotated[str, typer.Option(metavar="TEXT", help="Why an entry is corrected.")] = "",
    yes: Annotated[bool, typer.Option("--yes", help="Accept an entry that is questioned.")] = False,
    wait: Annotated[bool, typer.Option("--wait", help="Wait for the next prompt.")] = False,
    json: options.Json = False,
) -> None:
    """Answer the recorder's prompt without the UI."""
    from daq.cli.entering import answer, choose_prompt
    from daq.runs.overview import current_run
    from daq.runs.viewer import Watch

    with Watch(database, current_run(database, run)) as watch:
        prompt = choose_prompt(watch, point, values or [], wait)
        answer(watch, prompt, values or [], reason, yes, json)
