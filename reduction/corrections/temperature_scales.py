"""Temperatures from the 1948 and 1968 scales, on ITS-90. All in K.

`chemicals` runs splines through the differences of Goldberg and Weir, Pure Appl. Chem. 64 (1992)
1545. Those are rounded to 1 mK and the splines follow the rounding, so do not differentiate them.
"""

from reduction.errors import InputError
from reduction.quantities.constants import ICE_POINT

# The name in `chemicals`, and the ends of its table.
_OLDER = {"ipts-68": ("ITS-68", 14.0, 4300.0), "ipts-48": ("ITS-48", 93.15, 4273.15)}
SCALES = ("its-90", *_OLDER)


def to_its90(kelvin: float, scale: str) -> float:
    """`kelvin` is on `scale`, one of `SCALES`, and has 0 °C at 273.15 K."""
    if scale not in SCALES:
        raise InputError(
            f"{scale!r} is not a temperature scale that can be converted. Use one of: "
            f"{', '.join(SCALES)}. For the 1927 scale below 630 °C, use ipts-48."
        )
    if not 0 < kelvin < float("inf"):
        raise InputError(f"{kelvin:g} K is not a temperature. Check the number and its unit.")
    if scale == "its-90":
        return kelvin
    name, low, high = _OLDER[scale]
    if not low <= round(kelvin, 9) <= high:  # -180 °C comes to a hair under 93.15 K
        raise InputError(
            f"{kelvin:.8g} K is outside the table that converts {scale.upper()} to ITS-90, "
            f"{low:g} to {high:g} K. Check the unit, or leave this temperature unconverted."
        )
    # Only an older scale pays for loading chemicals.
    from chemicals.temperature import T_converter  # noqa: PLC0415

    return float(T_converter(kelvin, name, "ITS-90"))


def with_modern_ice_point(kelvin: float, ice_point: float) -> float:
    """The same Celsius temperature as an author meant whose 0 °C was `ice_point` K."""
    if not 272.5 <= ice_point <= 273.5:
        raise InputError(
            f"An ice point of {ice_point:g} K is not plausible. "
            "Give the kelvin value that the author took for 0 °C, such as 273.16 K."
        )
    return kelvin - ice_point + ICE_POINT
