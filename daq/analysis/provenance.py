"""Where a result came from: sample, apparatus, calibrations, and a digest of the data."""

import hashlib
import json
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from daq.analysis.logged_run import Record
from daq.rig.calibrations import CvdCalibration, Its90Calibration, PolynomialCalibration
from daq.rig.instruments import InstrumentSpec
from daq.runs.times import local_time, stopwatch
from reduction.quantities.units import si_unit
from reduction.results.formatting import format_quantity
from reduction.results.result import Facts, Notice, Result

_CHANGES = ("entry", "point", "excluded", "restored", "window_moved", "suspect")


def digest(records: Sequence[Record]) -> str:
    """SHA-256 of the rig files, the entries and changes, and the readings behind the points."""
    total = hashlib.sha256()
    for record in records:
        changes = [(event.kind, event.data) for event in record.events if event.kind in _CHANGES]
        total.update(json.dumps([record.log.run.rig, changes]).encode())
        for point in record.history.points.values():
            for reading in record.log.readings(*point.span):
                total.update(reading.raw)
    return total.hexdigest()


def describe(result: Result, records: Sequence[Record]) -> Result:
    about = [_about(record) for record in records]
    sections = [section for record in records for section in _sections(record) if section.items]
    simulated = [
        Notice(
            "simulated", f"Run {run.id} is simulated (seed {run.simulation['seed']}), not measured."
        )
        for run in (record.log.run for record in records)
        if run.simulation
    ]
    return replace(
        result,
        data={
            "run": about[0],
            "runs": [each["id"] for each in about],
            "sample": records[0].rig.sample.model_dump(include={"name", "formula", "cas"}),
            **result.data,
        },
        sections=[*result.sections, *sections],
        warnings=[*simulated, *result.warnings],
    )


def _about(record: Record) -> dict[str, Any]:
    run, state = record.log.run, record.history.state(record.log.has_recorder())
    named = {"id": run.id, "method": run.method, "sample": run.sample}
    return {**named, "state": state, "simulated": bool(run.simulation)}


def _sections(record: Record) -> Iterator[Facts]:
    run, rig, history = record.log.run, record.rig, record.history
    sample = (rig.sample.name, rig.sample.formula, rig.sample.cas, rig.sample.description)
    identities = {name: said["identity"] for name, said in history.instruments.items()}
    yield Facts(
        f"Run {run.id}: sample and apparatus",
        [
            ("Sample", "; ".join(filter(None, sample))),
            *([("Site", rig.site.name)] if rig.site.name else []),
            ("Started", f"{local_time(run.started)}; {_about(record)['state']}"),
            ("Recorded by", f"vaporlab {run.software}, into {record.log.path.name}"),
            *((name, identities.get(name, spec.driver)) for name, spec in rig.instruments.items()),
        ],
    )
    stated = [(name, "; ".join(_calibration(spec))) for name, spec in rig.instruments.items()]
    if any(spec.column or spec.gas_head for spec in rig.instruments.values()):
        origin = "measured" if rig.site.gravity else "from latitude and height; u assumed"
        stated.append(("gravity", f"{format_quantity(rig.site.local_gravity())}, {origin}"))
    yield Facts(f"Run {run.id}: calibrations", [(name, text) for name, text in stated if text])
    yield Facts(f"Run {run.id}: exclusions, changes and notes", list(_changes(record)))


def _calibration(spec: InstrumentSpec) -> Iterator[str]:
    match spec.calibration:
        case Its90Calibration(triple_point_resistance=ohms, ranges=ranges):
            yield f"ITS-90, R(273.16 K) = {ohms} Ω"
            for each in ranges:
                terms = ", ".join(f"{key} = {c}" for key, c in each.items() if key != "range")
                yield f"{each['range']}: {terms}"
        case CvdCalibration(r0=r0, a=a, b=b, c=c):
            yield f"Callendar-Van Dusen, R0 = {r0} Ω, A = {a}, B = {b}, C = {c}"
        case PolynomialCalibration(reads=reads, gives=gives, coefficients=coefficients):
            yield f"polynomial {coefficients} from {reads} to {gives}"
    if spec.reference_resistor:
        yield f"reference resistor {format_quantity(spec.reference_resistor.named('', 'Ω'))}"
    if column := spec.column:
        bore = f", bore {column.bore * 1e3:g} mm" if column.bore else ""
        yield f"{column.liquid} against {column.reference}{bore}"
        yield f"scale {column.scale_expansion:g}/K, true at {column.scale_true_at:g} K"
    if spec.uncertainty:
        yield f"u = {spec.uncertainty:g} {si_unit(spec.dimension).symbol}"
    if spec.relative_uncertainty:
        yield f"u = {100 * spec.relative_uncertainty:g} %"


def _changes(record: Record) -> Iterator[tuple[str, str]]:
    for point in record.history.points.values():
        if point.excluded is not None:
            yield f"Point {point.number} excluded", point.excluded
    for event in record.events:
        data = event.data
        if event.kind == "window_moved":
            yield f"Point {data['point']}: window moved", data["reason"]
        elif event.kind == "entry" and data["reason"]:
            yield f"Entry {data['prompt']} amended", data["reason"]
        elif event.kind == "imported":
            yield "Imported", f"from {data['file']} (SHA-256 {data['digest']}): {data['read_as']}"
        elif event.kind == "note":
            yield f"Note at {stopwatch(event.elapsed)}", data["text"]
