"""Raw readings taken on paper, turned into a run like any other."""

import math
from dataclasses import dataclass, field
from pathlib import Path

from daq.clock import SteppedClock
from daq.methods import method_named
from daq.recording.live_run import LiveRun
from daq.recording.prompts import log_entry
from daq.rig.calibrations import PlatinumCalibration, PolynomialCalibration
from daq.rig.conversions import HIGH_CURRENT, to_si, with_references
from daq.rig.instruments import InstrumentSpec
from daq.rig.schema import Rig
from daq.runs import events
from daq.runs.entries import appraise
from daq.runs.events import Entry, Prompt, Step
from daq.runs.state import RunState
from daq.store.database import WritableDatabase, insert_run
from daq.store.log_writer import LogWriter
from drivers import Field, Reading
from reduction.errors import InputError, located
from reduction.tables import ColumnSpec, Table, TableFile, read_table

_NOTE = ColumnSpec("note", None, ("notes", "remark", "comment"), required=False)
_TIME = ColumnSpec("elapsed", "time", required=False)
_SYMBOLS = {"normal": ("N", "R_N"), "reverse": ("R_R",)}


@dataclass
class _Row:
    polled: dict[str, Reading] = field(default_factory=dict)
    typed: dict[str, tuple[Prompt, Entry]] = field(default_factory=dict)


def import_notebook(
    source: TableFile, rig: Rig, rig_text: str, database: Path, confirmed: bool
) -> int:
    """Returns the new run's id. Nothing is written unless every row can be read."""
    names = _instruments(rig)
    specs = [spec for name in names for spec in _columns(rig, name)]
    table = read_table(source, [*specs, _NOTE, _TIME])
    rows, doubts = [], []
    for index, place in enumerate(table.places):
        with located(f"{source.name}: {place}"):
            rows.append(_row(rig, names, table, index))
        doubts += [f"{place}: {d}" for _, entry in rows[-1].typed.values() for d in entry.doubts]
    if doubts and not confirmed:
        raise InputError("\n".join([*doubts, "Nothing was imported. Correct these, or add --yes."]))
    times = [float(index) for index in range(len(rows))]
    if "elapsed" in table:
        times = [each.value for each in table.quantities("elapsed")]
        if times != sorted(times) or times[0] < 0:
            raise InputError(f"{source.name}: the column elapsed must not fall or be negative.")

    clock, writable = SteppedClock(None), WritableDatabase(database)
    try:
        with writable.explained(), writable.transaction() as db:
            run_id = insert_run(db, clock.wall(), rig.method, rig.sample.name, rig_text, None)
        log = LogWriter(writable, run_id, clock)
        run = LiveRun(log, RunState())
        run.add(events.Imported(file=source.name, digest=table.digest, read_as=table.description))
        run.add(events.Planned(steps=[Step(id=n + 1, values={}) for n in range(len(rows))]))
        for index, (row, time) in enumerate(zip(rows, times, strict=True)):
            clock.jump(time)
            _log(run, index + 1, row)
            if "note" in table and (note := table.text("note")[index]):
                run.add(events.Note(text=f"Point {index + 1}: {note}"))
        run.add(events.Ended(outcome="finished", reason=""))
        log.close()
    finally:
        writable.close()
    return run_id


def _instruments(rig: Rig) -> list[str]:
    roles = method_named(rig.method).notebook
    if not roles:
        raise InputError(
            f"A {rig.method} run cannot be imported. `vaporlab --help` lists the command that "
            "reduces its table directly."
        )
    return with_references(rig, roles)


def _keys(rig: Rig, name: str) -> list[str]:
    """A bridge that is read by eye may have been read at a second current too."""
    return (
        [name, f"{name}.{HIGH_CURRENT}"]
        if rig.instruments[name].dimension == "temperature"
        else [name]
    )


def _column(key: str, form: Field) -> str:
    return f"{key} {form.name}".replace("_", " ").replace(".", " ")


def _columns(rig: Rig, name: str) -> list[ColumnSpec]:
    spec = rig.instruments[name]
    if not spec.is_manual:
        return [ColumnSpec(name, _indicated_dimension(spec))]
    columns = []
    for key in _keys(rig, name):
        for form in spec.fields():
            short = (
                "column temperature" if form.name == "temperature" else form.name.replace("_", " ")
            )
            aliases = (short, *_SYMBOLS.get(form.name, ())) if key == name != "barometer" else ()
            columns.append(
                ColumnSpec(
                    _column(key, form),
                    form.dimension,
                    aliases,
                    key == name,
                    may_be_empty=key != name,
                )
            )
    return columns


def _indicated_dimension(spec: InstrumentSpec) -> str:
    if spec.reference_resistor:
        return "ratio"
    if isinstance(spec.calibration, PolynomialCalibration):
        return spec.calibration.units[0].dimension
    return "resistance" if isinstance(spec.calibration, PlatinumCalibration) else spec.dimension


def _row(rig: Rig, names: list[str], table: Table, index: int) -> _Row:
    def cell(column: str) -> tuple[float, str]:
        quantity, unit = table.quantities(column)[index], table.unit(column)
        if quantity.u:
            raise InputError(f"{column}: uncertainties of raw readings belong in the rig file")
        return float(f"{unit.from_si(quantity.value):.12g}"), unit.symbol

    row = _Row()
    present: dict[str, float] = {}
    for name in names:
        spec = rig.instruments[name]
        if not spec.is_manual:
            value, unit = cell(name)
            row.polled[name] = Reading(table.text(name)[index].encode(), value, unit)
            present[name] = to_si(spec, value, unit)
            continue
        forms = spec.fields()
        for key in _keys(rig, name):
            columns = [_column(key, form) for form in forms]
            filled = [
                c
                for c in columns
                if c in table and not math.isnan(table.quantities(c)[index].value)
            ]
            if filled and filled != columns:
                raise InputError(
                    f"{filled[0]} needs {next(c for c in columns if c not in filled)} too"
                )
            if filled:
                typed = {form.name: "{} {}".format(*cell(_column(key, form))) for form in forms}
                number = 2 * len(names) * index + len(row.typed) + 1
                prompt = Prompt(
                    number=number,
                    step=index + 1,
                    task="read",
                    text=f"Read the {name}",
                    instrument=name,
                    fields=list(forms),
                )
                entry = appraise(rig, prompt, typed, present)
                row.typed[key] = prompt, entry
                if entry.outcome is not None:
                    present.setdefault(name, entry.outcome)
    return row


def _log(run: LiveRun, number: int, row: _Row) -> None:
    first = run.log.seq + 1
    for name, reading in row.polled.items():
        run.log.reading(name, reading)
    for prompt, entry in row.typed.values():
        run.add(prompt)
        log_entry(run.log, prompt, entry)
        run.add(entry)
    entries = {key: prompt.number for key, (prompt, _) in row.typed.items()}
    run.add(
        events.PointTaken(number=number, step=number, span=(first, run.log.seq), entries=entries)
    )
