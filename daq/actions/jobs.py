"""A recorder's assignment, carried out in this process or in one of its own."""

import json
import os
import signal
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, nullcontext, suppress
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from daq.errors import OperationError
from daq.methods import example_rig, method_named
from daq.store.rows import Run
from reduction.errors import InputError

if TYPE_CHECKING:
    from daq.recording.recorder import Recorder


@dataclass(frozen=True)
class Job:
    database: str
    rig_text: str
    simulation: dict[str, Any] | None = None
    """Seed, speed (None for the fastest) and whether the user types the readings."""
    resume: int | None = None
    """The run to continue."""
    ports: dict[str, str] = field(default_factory=dict)
    """New places for ports that the rig names."""
    wire_record: str | None = None
    """A file for the emulators' own record of what they sent."""


def demo_job(
    database: Path, method: str, seed: int = 1, speed: str | None = None, manual: bool = False
) -> Job:
    factor = _speed(speed) if speed else method_named(method).demo_speed
    return Job(
        str(database), example_rig(method), {"seed": seed, "speed": factor, "manual": manual}
    )


def resume_job(database: Path, run: Run, speed: str | None = None) -> Job:
    if speed and not run.simulation:
        raise InputError(f"--speed is for a demo, and run {run.id} is not one.")
    simulation = run.simulation and {
        **run.simulation,
        **({"speed": _speed(speed)} if speed else {}),
    }
    return Job(str(database), run.rig, simulation, resume=run.id)


def _speed(text: str) -> float | None:
    with suppress(ValueError):
        if 0 < float(text) < 1e9:
            return float(text)
    if text != "max":
        raise InputError(f"--speed is {text!r}. Give a positive number, or max.")
    return None


@contextmanager
def recorder_for(job: Job) -> Iterator["Recorder"]:
    from daq.recording.starting import Surroundings, new_run, resumed_run
    from daq.rig.loading import parse_rig
    from daq.store.log_reader import RunLog
    from drivers import locate

    rig, database = parse_rig(job.rig_text), Path(job.database)
    with ExitStack() as stack:
        world = Surroundings(locate=lambda port: locate(job.ports.get(port, port)))
        if job.simulation:
            from daq.simulation import demo_surroundings

            with RunLog(database, job.resume) if job.resume else nullcontext() as past:
                simulated = demo_surroundings(rig, job.simulation, past, job.wire_record)
                world = stack.enter_context(simulated)
        if job.resume:
            yield stack.enter_context(resumed_run(database, job.resume, rig, world))
        else:
            yield stack.enter_context(new_run(database, rig, job.rig_text, world))


def obey_signals(recorder: "Recorder") -> None:
    """Being told to end stops the run in good order. Losing the terminal does not."""
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda sent, _: recorder.stop(f"by {signal.Signals(sent).name}"))
    if sys.platform != "win32":
        signal.signal(signal.SIGHUP, signal.SIG_IGN)


def launch(job: Job) -> int:
    """Start a recorder that outlives this process and its terminal. Returns the run's id."""
    detached: dict[str, Any] = {"start_new_session": True}
    if sys.platform == "win32":
        flags = subprocess.DETACHED_PROCESS | subprocess.CREATE_NEW_PROCESS_GROUP
        detached = {"creationflags": flags}
    with tempfile.TemporaryFile() as errors:
        # -P, or a folder named `drivers` beside the user's data would be imported.
        command = [sys.executable, "-P", "-m", __name__]
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": errors}
        child = subprocess.Popen(command, **pipes, **detached)  # type: ignore[call-overload]
        with child.stdin, child.stdout:
            child.stdin.write(json.dumps(asdict(job)).encode() + b"\n")
            child.stdin.flush()
            answer = json.loads(child.stdout.readline() or "{}")
        if "run" in answer:
            return int(answer["run"])
        child.wait()
        errors.seek(0)
        reason = answer.get("error") or f"The recorder failed to start:\n{errors.read().decode()}"
    raise (InputError if answer.get("is_input") else OperationError)(reason)


def _serve_launch() -> None:
    job = Job(**json.loads(sys.stdin.readline()))
    with ExitStack() as stack:
        try:
            recorder = stack.enter_context(recorder_for(job))
        except (InputError, OperationError) as error:
            print(json.dumps({"error": str(error), "is_input": isinstance(error, InputError)}))
            return
        obey_signals(recorder)
        print(json.dumps({"run": recorder.run_id}), flush=True)
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        recorder.run()


if __name__ == "__main__":
    _serve_launch()
