"""A run of temperatures and pressures as a vapor-pressure curve."""

from collections.abc import Sequence

from daq.analysis.logged_run import Record
from daq.analysis.measurement import Measurement, measure
from daq.analysis.points import MeasuredRun, curve_options, measure_points
from daq.analysis.settings import Settings
from daq.runs.state import LoggedPoint
from reduction.curves import Point, curve_result
from reduction.results.result import Result


def temperature_of(record: Record, point: LoggedPoint) -> Measurement:
    return measure(record, point, record.rig.thermometer)


def pressure_of(record: Record, point: LoggedPoint) -> Measurement:
    return measure(record, point, "manometer")


CONDITIONS = {"temperature": temperature_of, "pressure": pressure_of}


def curve_points(records: Sequence[Record]) -> tuple[list[Point], MeasuredRun]:
    run = measure_points(records, CONDITIONS)
    return [
        Point(
            p.row, p.values["temperature"], p.values["pressure"], p.used, p.flags, p.extra, p.time
        )
        for p in run.points
    ], run


def curve_of_run(records: Sequence[Record], settings: Settings) -> Result:
    points, run = curve_points(records)
    return curve_result(
        points,
        title=f"Vapor pressure of {records[0].rig.sample.name}",
        options=curve_options(records[0], settings, "antoine"),
        trails=run.trails,
        warnings=run.warnings,
        require_fit=False,
    )
