"""Converted Antoine constants, with check values, as a result."""

from collections.abc import Iterator, Sequence

from reduction.calculators.antoine import SI, Constants, Convention, Conversion, conversion
from reduction.quantities.uncertainty import Quantity
from reduction.results.formatting import format_number
from reduction.results.result import Facts, Grid, Notice, Result

_CORRELATED = (
    "A, B and C are strongly correlated, so their separate uncertainties say nothing of the "
    "pressure's. Keep all their digits."
)


def convert_antoine(
    constants: Constants,
    source: Convention,
    target: Convention = SI,
    at: Sequence[float] = (),
    valid: tuple[float, float] | None = None,
) -> Result:
    """`at` are the temperatures of the check values, and `valid` is the constants' range, in K."""
    found = conversion(constants, source, target, at, valid)
    si, converted, checks = found.si, found.converted, found.checks
    degrees = dict.fromkeys((source.temperature, target.temperature))
    pressures = dict.fromkeys((source.pressure, target.pressure))
    given = dict(zip("ABC", constants, strict=True))
    return Result(
        "Antoine constants",
        ", ".join(f"{name} = {each.value:.10g}" for name, each in converted.items()),
        {
            "equation": {
                "form": SI.form,
                "parameters": {name: each.to_json() for name, each in si.items()},
                "range": valid and list(valid),
            },
            "converted": {
                "form": target.form,
                "parameters": {name: {"value": q.value, "u": q.u} for name, q in converted.items()},
            },
            "at": [
                {"temperature": Quantity(t, "K").to_json(), "pressure": Quantity(p, "Pa").to_json()}
                for t, p in checks
            ],
        },
        Grid(
            "Check values",
            [*(f"T/{u.symbol}" for u in degrees), *(f"p/{u.symbol}" for u in pressures)],
            [
                [format_number(u.from_si(t)) for u in degrees]
                + [format_number(u.from_si(p)) for u in pressures]
                for t, p in checks
            ],
            [_CORRELATED] if any(each.u for each in constants) else [],
        ),
        [_facts("Converted", target, converted, valid), _facts("As given", source, given, valid)],
        warnings=list(_warnings(found)),
    )


def _facts(
    title: str, how: Convention, constants: dict[str, Quantity], valid: tuple[float, float] | None
) -> Facts:
    ends = " to ".join(format_number(how.temperature.from_si(t)) for t in valid or ())
    return Facts(
        title,
        [
            ("Form", how.form),
            ("Base and units", f"{how.base}, {how.pressure.symbol}, {how.temperature.symbol}"),
            *(
                (name, f"{q.value:.10g}" + (f" (u = {q.u:.2g})" if q.u else ""))
                for name, q in constants.items()
            ),
            ("Range", f"{ends} {how.temperature.symbol}" if valid else "not given"),
        ],
    )


def _warnings(found: Conversion) -> Iterator[Notice]:
    if not found.has_usual_c:
        c = found.si["C"].value
        yield Notice(
            "unusual_c",
            f"In the form B/(T/K + C), C comes to {c:g}, where most substances have −150 to 0. "
            "Check the sign of C and the temperature unit of the source.",
        )
    for t in found.extrapolated:
        yield Notice("extrapolation", f"{t:g} K is outside the range of these constants.")
