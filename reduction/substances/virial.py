"""Second virial coefficients, and what they do to the Clapeyron equation."""

from reduction.errors import InputError
from reduction.quantities.constants import GAS_CONSTANT
from reduction.quantities.uncertainty import Quantity, Source, propagate

# An assumption. The correlation is for nonpolar gases, and can miss a polar one by far more.
ESTIMATE_UNCERTAINTY = 0.2
# Our own limit on |Bp/RT|. There the series in pressure and in density differ by 3 % in Z.
LARGEST_DEPARTURE = 0.15


def tsonopoulos(
    temperature: float, critical_temperature: float, critical_pressure: float, omega: float
) -> float:
    """B in m³/mol of a nonpolar gas, by Tsonopoulos's correlation; arguments in K and Pa."""
    r = critical_temperature / temperature
    simple = 0.1445 - 0.330 * r - 0.1385 * r**2 - 0.0121 * r**3 - 0.000607 * r**8
    acentric = 0.0637 + 0.331 * r**2 - 0.423 * r**3 - 0.008 * r**8
    return GAS_CONSTANT * critical_temperature / critical_pressure * (simple + omega * acentric)


def estimate_second_virial(
    temperature: Quantity, critical_temperature: Quantity, critical_pressure: Quantity, omega: float
) -> Quantity:
    """Tsonopoulos's B, with the uncertainty that is assumed for it."""
    b = propagate(
        tsonopoulos, temperature, critical_temperature, critical_pressure, omega, unit="m³/mol"
    )
    source = Source("estimated second virial coefficient (assumed uncertainty)")
    return b.with_error(source, ESTIMATE_UNCERTAINTY * b.value)


def gas_moles(pressure: float, volume: float, temperature: float, second_virial: float) -> float:
    """From pV = n(RT + Bp)."""
    return pressure * volume / (GAS_CONSTANT * temperature + second_virial * pressure)


def compressibility_change(
    temperature: Quantity, pressure: Quantity, second_virial: Quantity, volume: Quantity | float
) -> Quantity:
    """ΔZ = 1 + (B − V) p/RT, where V is the molar volume of the condensed phase."""

    def change(t: float, p: float, b: float, v: float) -> float:
        return 1 + (b - v) * p / (GAS_CONSTANT * t)

    state = f"at {temperature.value:.6g} K and {pressure.value:.4g} Pa"
    departure = change(temperature.value, pressure.value, second_virial.value, 0.0) - 1
    if not abs(departure) <= LARGEST_DEPARTURE:
        raise InputError(
            f"{state}, Bp/RT is {departure:.2g}; beyond ±{LARGEST_DEPARTURE} the second virial "
            "coefficient alone does not describe the vapor. Check B or the critical constants, "
            "ask for a lower temperature, or leave out --real-gas"
        )
    result = propagate(change, temperature, pressure, second_virial, volume, unit="1")
    if 1 + departure - result.value > LARGEST_DEPARTURE:
        raise InputError(f"{state}, no liquid is that bulky; check --liquid-volume and its unit")
    return result
