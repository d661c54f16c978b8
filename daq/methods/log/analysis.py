"""What a run that only logged comes to: each channel's range, and its values at the marks."""

import math
from collections.abc import Sequence
from functools import partial
from typing import Any

from daq.analysis.chain import measure
from daq.analysis.logged_run import LoggedRun
from daq.analysis.measurement import Measurement
from daq.analysis.points import measure_points
from daq.analysis.settings import Settings
from daq.rig.conversions import to_si
from daq.runs.state import LoggedPoint
from daq.runs.times import stopwatch
from reduction.errors import InputError
from reduction.quantities.uncertainty import Quantity, finite_json
from reduction.quantities.units import si_unit
from reduction.results.formatting import format_quantity
from reduction.results.result import Grid, Result

_ADVICE = "For a curve, add --rig with a rig file that gives these channels roles."


def reduce(runs: Sequence[LoggedRun], settings: Settings) -> Result:
    settings.allow_only("a run that only logs")
    if len(runs) > 1:
        raise InputError(f"Runs that only log cannot be combined. {_ADVICE}")
    [run] = runs
    specs, units = run.rig.instruments, run.rig.units
    measured = measure_points(runs, {name: partial(_if_read, name=name) for name in specs})
    points, rows = [], []
    for point in measured.points:
        values = {name: finite_json(value) for name, value in point.values.items()}
        points.append(
            {"row": point.row, "channels": values, "flags": list(point.flags), **point.extra}
        )
        cells = [
            format_quantity(value, units.of(specs[name].dimension)) if values[name] else ""
            for name, value in point.values.items()
        ]
        rows.append(
            [str(point.row), stopwatch(point.time - run.started), *cells, ", ".join(point.flags)]
        )
    ranges = {name: _range(run, name) for name in specs}
    extremes = [
        [name, *(run.rig.show(value, specs[name].dimension) for value in bounds)]
        for name, bounds in ranges.items()
        if bounds
    ]
    counts = (
        f"{len(specs)} channel{'s' * (len(specs) != 1)}, {len(rows)} mark{'s' * (len(rows) != 1)}"
    )
    return Result(
        title=f"Log of run {run.id}",
        headline=counts,
        data={
            "channels": {name: _range_json(run, name, bounds) for name, bounds in ranges.items()},
            "points": points,
        },
        points=Grid("Marks", ["#", "time", *specs, "flags"], rows),
        sections=[Grid("Good readings", ["channel", "lowest", "highest"], extremes, [_ADVICE])],
        warnings=measured.warnings,
        trails=measured.trails,
    )


def _if_read(run: LoggedRun, point: LoggedPoint, name: str) -> Measurement:
    """A mark need not hold every typed channel."""
    if name in run.rig.wired or name in point.entries:
        return measure(run, point, name)
    return Measurement(Quantity(math.nan, ""))


def _range(run: LoggedRun, name: str) -> tuple[float, ...]:
    spec, state, end = run.rig.instruments[name], run.state, run.log.end()
    if spec.is_manual:
        typed = (e.outcome for n, e in state.entries.items() if state.prompts[n].instrument == name)
        values = [value for value in typed if value is not None]
    else:
        bins = run.log.extremes(name, 1, end.seq, 0.0, end.elapsed + 1)
        values = [to_si(spec, value, unit) for _, *bounds, unit in bins for value in bounds]
    return (min(values), max(values)) if values else ()


def _range_json(run: LoggedRun, name: str, bounds: tuple[float, ...]) -> dict[str, Any]:
    symbol = si_unit(run.rig.instruments[name].dimension).symbol
    ends = [finite_json(Quantity(value, symbol)) for value in bounds or (math.nan, math.nan)]
    return dict(zip(("lowest", "highest"), ends, strict=True))
