"""Defined constants, in SI."""

GAS_CONSTANT = 8.314462618  # J/(mol K), SI 2019
ICE_POINT = 273.15  # K
STANDARD_ATMOSPHERE = 101325.0  # Pa
STANDARD_PRESSURE = 1e5  # Pa, of the thermodynamic standard state
STANDARD_GRAVITY = 9.80665  # m/s²
REFERENCE_TEMPERATURE = 298.15  # K, at which thermochemical results are tabulated
