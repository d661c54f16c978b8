"""How operators reach a recorder: small files in a folder beside the database."""

import json
import os
import shutil
import time
import uuid
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from daq.errors import OperationError
from daq.store.locks import recorder_lock, side_folder
from reduction.errors import InputError

_HEALTH_BYTES = 2048


def _folder(database: Path, run_id: int) -> Path:
    return side_folder(database) / f"run-{run_id}"


def _write_whole(path: Path, message: dict[str, Any]) -> None:
    draft = path.with_suffix(".draft")
    draft.write_text(json.dumps(message), encoding="utf-8")
    draft.replace(path)


class Mailbox:
    """The recorder's end."""

    def __init__(self, database: Path, run_id: int) -> None:
        self._folder = _folder(database, run_id)
        # Commands that a dead recorder never took are stale.
        shutil.rmtree(self._folder, ignore_errors=True)
        self._folder.mkdir(parents=True, exist_ok=True)
        self._health = (self._folder / "health").open("wb", buffering=0)
        self.report()

    def commands(self) -> Iterator[tuple[str, dict[str, Any]]]:
        """Each waiting command, once, with the ticket to answer it by."""
        try:
            # This runs ten times a second, and nearly always finds nothing.
            names = os.listdir(self._folder)  # noqa: PTH208
        except FileNotFoundError:
            return
        for path in (self._folder / name for name in sorted(names) if name != "health"):
            if path.name == "stop":
                path.unlink()
                yield "", {"name": "stop"}
            elif path.suffix == ".command":
                try:
                    command = json.loads(path.read_text(encoding="utf-8"))
                    path.unlink()
                except (OSError, ValueError):
                    continue  # Its sender gave up and took it back.
                yield path.stem, command

    def reply(self, ticket: str, reply: dict[str, Any]) -> None:
        if ticket:
            with suppress(OSError):
                _write_whole(self._folder / f"{ticket}.reply", reply)

    def report(self, **health: Any) -> None:
        """Overwritten in place, so that it can still be written on a full disk."""
        with suppress(OSError):
            self._health.seek(0)
            report = json.dumps({"pid": os.getpid(), "time": time.time(), **health})
            self._health.write(report.ljust(_HEALTH_BYTES).encode())

    def close(self) -> None:
        """Replies stay for their senders, who may not have read them yet."""
        self._health.close()
        with suppress(OSError):
            (self._folder / "health").unlink()
            self._folder.rmdir()


def read_health(database: Path, run_id: int) -> dict[str, Any]:
    try:
        return dict(json.loads((_folder(database, run_id) / "health").read_bytes()))
    except (OSError, ValueError):
        return {}


def request_stop(database: Path, run_id: int) -> None:
    """An empty file, which needs no room on the disk."""
    _require_recorder(database, run_id)
    (_folder(database, run_id) / "stop").touch()


def send(database: Path, run_id: int, name: str, **arguments: Any) -> dict[str, Any]:
    """Hand a command to the recorder and return its reply. A refusal is an InputError."""
    _require_recorder(database, run_id)
    command = _folder(database, run_id) / f"{time.time_ns()}-{uuid.uuid4().hex[:8]}.command"
    reply = command.with_suffix(".reply")
    _write_whole(command, {"name": name, **arguments})
    deadline = time.monotonic() + 20
    while time.monotonic() < deadline:
        alive = recorder_lock(database, run_id).is_taken()
        if reply.exists():
            answer = dict(json.loads(reply.read_text(encoding="utf-8")))
            reply.unlink()
            if "error" in answer:
                raise InputError(answer["error"])
            if "unsaved" in answer:
                raise OperationError(answer["unsaved"])
            return answer
        if not alive:
            break
        time.sleep(0.02)
    command.unlink(missing_ok=True)
    raise OperationError(f"The recorder did not answer. See `vaporlab status {database}`.")


def _require_recorder(database: Path, run_id: int) -> None:
    if not recorder_lock(database, run_id).is_taken():
        raise OperationError(
            f"Run {run_id} has no recorder. `vaporlab status {database}` shows its state."
        )
