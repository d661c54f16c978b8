"""Water's vapor pressure, by the IAPWS 1992 saturation equation."""

from reduction.quantities.constants import ICE_POINT

CRITICAL_TEMPERATURE = 647.096  # K


def water_pressure(temperature: float) -> float | None:
    """In Pa, at a temperature in K. None where water is not liquid."""
    # Only a rig with water in it pays for loading chemicals; the recorder imports this module.
    from chemicals.iapws import iapws92_Psat  # noqa: PLC0415

    if not ICE_POINT <= temperature < CRITICAL_TEMPERATURE:
        return None
    return float(iapws92_Psat(temperature))  # type: ignore[no-untyped-call]


def water_slope(pressure: float) -> float:
    """dp/dT in Pa/K, where it boils at that pressure."""
    from chemicals.iapws import iapws92_dPsat_dT  # noqa: PLC0415
    from chemicals.vapor_pressure import Tsat_IAPWS  # noqa: PLC0415

    return float(iapws92_dPsat_dT(Tsat_IAPWS(pressure))[0])  # type: ignore[no-untyped-call]
