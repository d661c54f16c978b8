"""Temperatures on an older scale, beside their values on ITS-90."""

from collections.abc import Sequence

from reduction.calculators.scale import on_its90
from reduction.quantities.constants import ICE_POINT
from reduction.quantities.uncertainty import Quantity
from reduction.quantities.units import Unit, unit
from reduction.results.formatting import format_in, format_quantity
from reduction.results.result import Grid, Result


def convert_scale(
    temperatures: Sequence[tuple[Quantity, Unit]], scale: str, ice_point: Quantity | None = None
) -> Result:
    """Each temperature comes with the unit that it was written in."""
    degrees = [unit(symbol, "temperature") for symbol in ("K", "°C")]
    found = [on_its90(old, scale, ice_point) for old, _ in temperatures]
    pairs = list(zip(temperatures, found, strict=True))
    figures = [format_quantity(new, written) for (_, written), new in pairs]
    notes = [
        "Differences from Goldberg and Weir, Pure Appl. Chem. 64 (1992) 1545. They are rounded to "
        "1 mK, which no uncertainty here includes."
    ]
    if ice_point:
        notes.append(f"The change includes moving 0 °C from {format_quantity(ice_point)}.")
    elif scale == "ipts-48" and not all(written.offset for _, written in temperatures):
        notes.append(f"0 °C is assumed to be {ICE_POINT} K. Before 1954, authors had other values.")
    return Result(
        f"{scale.upper()} to ITS-90",
        "T90 = " + ", ".join(figures),
        {
            "from": scale,
            "ice_point": ice_point and ice_point.to_json(),
            "points": [
                {"row": row, "given": old.to_json(), "temperature": new.to_json()}
                for row, ((old, _), new) in enumerate(pairs, 1)
            ],
        },
        Grid(
            "Temperatures",
            [scale.upper(), "T90/K", "t90/°C", "change/mK"],
            [
                [
                    format_quantity(old, written),
                    *(format_in(new, degree) for degree in degrees),
                    f"{(new.value - old.value) * 1e3:+z.1f}",
                ]
                for (old, written), new in pairs
            ],
            notes,
        ),
        brief=figures[0] if len(figures) == 1 else "",
    )
