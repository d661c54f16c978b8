"""A temperature on an older scale, taken to ITS-90 with its uncertainty."""

from reduction.corrections.temperature_scales import to_its90, with_modern_ice_point
from reduction.quantities.uncertainty import Quantity, linear


def on_its90(old: Quantity, scale: str, ice_point: Quantity | None) -> Quantity:
    """The slope is taken as 1: the splines' own follows the rounding of their table."""
    if ice_point is None:
        return linear(to_its90(old.value, scale), "K", [(1.0, old)])
    kelvin = with_modern_ice_point(old.value, ice_point.value)
    return linear(to_its90(kelvin, scale), "K", [(1.0, old), (-1.0, ice_point)])
