"""The viscosity of a thin vapor, estimated from its critical point."""

from reduction.substances.compounds import Known


def vapor_viscosity(compound: Known, molar_mass: float, temperature: float) -> float | None:
    """In Pa s, by the corresponding-states equation of Yoon and Thodos. None without Tc and pc."""
    from chemicals.viscosity import Yoon_Thodos  # noqa: PLC0415

    kelvin, pascals = compound.critical_temperature, compound.critical_pressure
    if not (kelvin and pascals):
        return None
    return float(Yoon_Thodos(temperature, kelvin, pascals, 1e3 * molar_mass))
