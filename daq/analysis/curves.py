"""A run of temperatures and pressures as a vapor-pressure curve."""

from collections.abc import Sequence
from functools import partial

from daq.analysis.measurement import measure
from daq.analysis.points import curve_options, measure_points
from daq.analysis.record import Record
from daq.analysis.settings import Settings
from reduction.curves import Point, curve_result
from reduction.result import Result


def curve_of_run(records: Sequence[Record], settings: Settings) -> Result:
    record = records[0]
    roles = {"temperature": "thermometer", "pressure": "manometer"}
    run = measure_points(records, {key: partial(measure, name=name) for key, name in roles.items()})
    return curve_result(
        [
            Point(
                p.row,
                p.values["temperature"],
                p.values["pressure"],
                p.used,
                p.flags,
                p.extra,
                p.time,
            )
            for p in run.points
        ],
        title=f"Vapor pressure of {record.rig.sample.name}",
        options=curve_options(record, settings, "antoine"),
        trails=run.trails,
        warnings=run.warnings,
        require_fit=False,
    )
