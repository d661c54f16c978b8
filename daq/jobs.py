"""A recorder's assignment, carried out in this process or in one of its own."""

import json
import os
import signal
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from daq.errors import OperationError
from daq.methods import example_rig, method_named
from reduction.errors import InputError

if TYPE_CHECKING:
    from daq.recording.recorder import Recorder


@dataclass(frozen=True)
class Job:
    database: str
    rig_text: str
    simulation: dict[str, Any] | None = None
    """Seed, speed (None for the fastest) and whether the user types the readings."""


def demo_job(
    database: Path, method: str, seed: int = 1, speed: str | None = None, manual: bool = False
) -> Job:
    try:
        factor = None if speed == "max" else float(speed or method_named(method).demo_speed)
    except InputError:
        raise
    except ValueError:
        factor = 0.0
    if factor is not None and not 0 < factor < 1e9:
        raise InputError(f"--speed is {speed!r}. Give a positive number, or max.")
    simulation = {"seed": seed, "speed": factor, "manual": manual}
    return Job(str(database), example_rig(method), simulation)


@contextmanager
def recorder_for(job: Job) -> Iterator["Recorder"]:
    from daq.recording.starting import Surroundings, new_run
    from daq.rig.loading import parse_rig

    rig = parse_rig(job.rig_text)
    with ExitStack() as stack:
        world = Surroundings()
        if job.simulation:
            from daq.simulation import demo_surroundings

            world = stack.enter_context(demo_surroundings(rig, job.simulation))
        yield stack.enter_context(new_run(Path(job.database), rig, job.rig_text, world))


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
