"""The gas stream as an ideal mixture. Pressures are in Pa, amounts in mol."""

from reduction.errors import InputError
from reduction.quantities.constants import GAS_CONSTANT
from reduction.substances.water import water_pressure


def carrier_moles(volume: float, temperature: float, pressure: float, wet: bool) -> float:
    """Dry gas in a volume (m³) measured at that temperature (K) and pressure.

    Gas leaves a soap film saturated with water, so it is `wet`. A standard volume is dry, and
    takes its own reference temperature and pressure.
    """
    if not (temperature > 0 and pressure > 0):
        raise InputError(
            f"the gas was measured at {temperature:g} K and {pressure:g} Pa, but both must be "
            "absolute and above zero"
        )
    water = _water_pressure(temperature, pressure) if wet else 0.0
    return (pressure - water) * volume / (GAS_CONSTANT * temperature)


def _water_pressure(temperature: float, ambient: float) -> float:
    if (water := water_pressure(temperature)) and water < ambient:
        return water
    raise InputError(
        f"a wet meter cannot work at {temperature:g} K and {ambient:g} Pa, where water is not "
        "liquid; check the meter temperature, the ambient pressure and their units"
    )


def escaped_moles(carrier: float, residual: float, total: float) -> float:
    """The sample that leaves the trap with the carrier, at its `residual` vapor pressure."""
    return carrier * residual / (total - residual)


def full_pressure(trapped: float, carrier: float, residual: float, total: float) -> float:
    """Dalton's law, counting the vapor's own share of the stream."""
    sample = trapped + escaped_moles(carrier, residual, total)
    return total * sample / (sample + carrier)


def dilute_pressure(trapped: float, carrier: float, residual: float, total: float) -> float:
    """The limit for p ≪ total. With a dry meter it is m R T/(M V) + p_trap."""
    return total * trapped / carrier + residual


DALTON_FORMS = {"full": full_pressure, "dilute": dilute_pressure}
