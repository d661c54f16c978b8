"""Reducing one logged run, or several together."""

from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

from daq.analysis.logged_run import Record
from daq.analysis.provenance import describe, digest
from daq.analysis.settings import Settings
from daq.methods import method_named
from daq.rig.loading import parse_rig
from daq.rig.schema import Rig
from daq.runs.state import History
from daq.store.log_reader import RunLog
from reduction.errors import InputError
from reduction.results.comparing import before_and_after, overlay
from reduction.results.result import Result


def reduce_run(
    database: str | Path,
    run_id: int | Sequence[int] | None = None,
    settings: Settings | None = None,
    *,
    last_event: int | None = None,
) -> Result:
    """The newest run by default; several are combined. `last_event` ignores all that came later."""
    settings = settings or Settings()
    ids = list(dict.fromkeys(run_id)) if isinstance(run_id, Sequence) else [run_id]
    with ExitStack() as stack:
        logs = [stack.enter_context(RunLog(Path(database), each)) for each in ids or [None]]
        records = [_record(log, last_event) for log in logs]
        records = [
            replace(r, rig=r.rig.model_copy(update={"units": records[0].rig.units}))
            for r in records
        ]
        result = _reduce(records, settings)
        if settings.rig is None:
            return result
        later = parse_rig(settings.rig, "The later rig file")
        recalibrated = [replace(record, rig=_recalibrated(record, later)) for record in records]
        return before_and_after(result, _reduce(recalibrated, settings))


def _record(log: RunLog, last_event: int | None) -> Record:
    rig = parse_rig(log.run.rig, f"The rig file of run {log.run.id}")
    events = [event for event in log.events() if last_event is None or event.id <= last_event]
    return Record(log, rig, events, History(events))


def _reduce(records: list[Record], settings: Settings) -> Result:
    if settings.overlay and len(records) > 1:
        return overlay({f"run {r.log.run.id}": _reduce([r], settings) for r in records})
    if len({(r.rig.method, r.rig.sample.name, *r.rig.contents) for r in records}) > 1:
        raise InputError(
            "Only runs of one method on one sample can be combined. Overlay these instead "
            "(--overlay)."
        )
    result = describe(method_named(records[0].rig.method).reduce(records, settings), records)
    return replace(result, data={**result.data, "digest": digest(records)})


def _recalibrated(record: Record, later: Rig) -> Rig:
    """A later rig may correct what the readings mean, but not how they were taken."""
    first, run = record.rig, f"run {record.log.run.id}"
    if later.method != first.method:
        raise InputError(f"The later rig is for {later.method}, and {run} is {first.method}.")
    if later.contents != first.contents:
        raise InputError(f"The later rig must keep the components of {run}, and their order.")
    for name in first.roles:
        then, now = (rig.instruments.get(name) for rig in (first, later))
        taken, stated = (
            spec and (spec.driver, getattr(spec.options, "current", None)) for spec in (then, now)
        )
        if taken != stated:
            raise InputError(
                f"instruments.{name}: the later rig must keep the driver and the measuring "
                f"current of {run}. Change only calibrations and corrections."
            )
    return later.model_copy(update={"units": first.units})
