"""A run's points as a vapor-pressure curve."""

import math
from collections.abc import Callable

from daq.analysis.measurement import Measurement
from daq.analysis.record import Record
from daq.analysis.settings import Settings
from daq.history import LoggedPoint
from reduction.curves import CurveOptions, Point, curve_result
from reduction.errors import InputError
from reduction.result import Facts, Notice, Result
from reduction.uncertainty import Quantity

FLAG_MEANINGS = {
    "forced": "was taken before equilibrium, at the operator's wish",
    "unsteady": "had left equilibrium by the time the readings were typed",
    "questioned": "rests on an entry that was questioned and then confirmed",
}


def curve_of_run(
    record: Record,
    settings: Settings,
    measure_point: Callable[[LoggedPoint], tuple[Measurement, Measurement]],
) -> Result:
    """`measure_point` gives a point's temperature and pressure."""
    points, trails, notices = [], {}, []
    for index, logged in enumerate(record.history.points.values()):
        flags, used = list(logged.flags), logged.excluded is None
        try:
            temperature, pressure = measure_point(logged)
        except InputError as error:
            temperature, pressure = (Measurement(Quantity(math.nan, unit)) for unit in ("K", "Pa"))
            flags, used = [*flags, "unreduced"], False
            notices.append(Notice("unreduced", f"Point {logged.number} is not used. {error}"))
        flags = list(dict.fromkeys([*flags, *temperature.flags, *pressure.flags]))
        notices += [*temperature.notices, *pressure.notices]
        notices += [
            Notice(flag, f"Point {logged.number} {FLAG_MEANINGS[flag]}.")
            for flag in flags
            if flag in FLAG_MEANINGS and used
        ]
        extra = {
            "span": list(logged.span),
            "corrections": {"temperature": temperature.terms, "pressure": pressure.terms},
        }
        points.append(
            Point(logged.number, temperature.quantity, pressure.quantity, used, tuple(flags), extra)
        )
        trails[index] = Facts(f"Point {logged.number}", [*temperature.trail, *pressure.trail])
    units = record.rig.units
    options = CurveOptions(
        model=settings.model or "antoine",
        weights=settings.weights,
        at=settings.at,
        temperature_unit=units.of("temperature"),
        pressure_unit=units.of("pressure"),
    )
    return curve_result(
        points,
        title=f"Vapor pressure of {record.rig.sample.name}",
        options=options,
        trails=trails,
        warnings=list(dict.fromkeys(notices)),
        require_fit=False,
    )
