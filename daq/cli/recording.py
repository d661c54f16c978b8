"""Commands that record a run, or talk to its recorder."""

import sys
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from daq.cli import options
from daq.cli.output import harmless, tell
from daq.cli.results import Outputs, with_outputs
from daq.cli.terminal import require_terminal, view_live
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
    from daq.methods.rig_files import read_rig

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
    from daq.actions.jobs import resume_job
    from daq.actions.recovering import recover_before_resuming
    from daq.actions.resuming import consequences
    from daq.actions.viewing import open_viewer
    from daq.runs.mailbox import send

    if recovered := recover_before_resuming(database, run):
        tell(recovered)
    with open_viewer(database, run) as viewer:
        status = viewer.snapshot().status
        question = consequences(viewer, status)
    moved = dict(pair.partition("=")[::2] for pair in port or ())
    if not (moved.keys() <= viewer.rig.wired.keys() and all(moved.values())):
        raise InputError(f"--port takes NAME=PORT, with one of: {', '.join(viewer.rig.wired)}.")
    if question and not yes:
        if not sys.stdin.isatty():
            raise InputError(f"{question} Add --yes to agree.")
        typer.confirm(f"{harmless(question)} Go on?", abort=True, err=True)
    if status in ("alarm", "paused"):
        send(database, viewer.run.id, "continue")
        tell(f"Run {viewer.run.id} continues.")
        return
    ports = {viewer.rig.wired[name].port or "": place for name, place in moved.items()}
    _record(
        replace(resume_job(database, viewer.run, speed), ports=ports), headless, follow, outputs
    )


def _record(job: "Job", headless: bool, follow: bool, outputs: Outputs) -> None:
    outputs.check([Path(job.database)])
    if headless or follow or outputs != Outputs():
        from daq.cli.headless import record_here

        record_here(job, follow, outputs)
        return
    require_terminal("Add --headless to run without one.")
    from daq.actions.jobs import launch

    view_live(Path(job.database), launch(job))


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
    gc_calibration: Annotated[
        Path | None,
        typer.Option(metavar="TABLE", help="Enter the columns mass_ratio and area_ratio."),
    ] = None,
    drop_zero: Annotated[
        int | None,
        typer.Option(metavar="N", help="Leave this check of a gauge's zero out; needs --reason."),
    ] = None,
    wait: Annotated[bool, typer.Option("--wait", help="Wait for the next prompt.")] = False,
    json: options.Json = False,
) -> None:
    """Answer the recorder's prompt without the UI."""
    from daq.actions.viewing import open_viewer
    from daq.cli.entering import answer, choose_prompt, enter_for_the_run
    from daq.runs.overview import current_run

    with open_viewer(database, current_run(database, run)) as viewer:
        if sum(map(bool, (gc_calibration, drop_zero is not None, values or point is not None))) > 1:
            raise InputError("Give --gc-calibration or --drop-zero alone, with no other entry.")
        if gc_calibration or drop_zero is not None:
            enter_for_the_run(viewer, gc_calibration, drop_zero, reason, json)
            return
        prompt = choose_prompt(viewer, point, values or [], wait)
        answer(viewer, prompt, values or [], reason, yes, json)
