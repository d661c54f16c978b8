import numpy as np
import pytest

from reduction.curves import CurveOptions
from reduction.errors import InputError
from reduction.quantities.uncertainty import Quantity
from reduction.substances.virial import tsonopoulos
from tests.reduction.curves.test_cox_and_wagner import PC, TC, WIDE, benzene, fitted

FIT = fitted(WIDE, benzene(WIDE))
BOILING = 353.24
VOLUME = Quantity(96e-6, "m³/mol")
ESTIMATED = CurveOptions(
    real_gas=True,
    critical_temperature=TC,
    critical_pressure=PC,
    acentric_factor=0.21,
    liquid_volume=VOLUME,
)


@pytest.mark.parametrize(
    ("constants", "expected"),
    [
        ((317.28, 5.897e6, 0.2004), -595.8),  # CH3F
        ((324.68, 8.3135e6, 0.129), -415.9),  # HCl
        ((309.52, 7.245e6, 0.162), -417.6),  # N2O
    ],
)
def test_tsonopoulos_gives_the_check_values(constants, expected):
    assert 1e6 * tsonopoulos(182.33, *constants) == pytest.approx(expected, abs=0.05)


def test_the_estimate_brings_benzene_to_its_calorimetric_enthalpy():
    calorimetric = 30720  # J/mol at the normal boiling point, CRC Handbook
    assert FIT.enthalpy(BOILING).value > calorimetric + 1000
    real = ESTIMATED.enthalpy(FIT, BOILING)
    assert abs(real.value - calorimetric) < real.u < 300
    assert "estimated" in ESTIMATED.enthalpy_basis
    assert "assumed" in ESTIMATED.enthalpy_basis


def test_a_given_coefficient_is_used_and_the_neglected_volume_is_named():
    options = CurveOptions(real_gas=True, second_virial=Quantity(-1e-3, "m³/mol"))
    z = 1 - 1e-3 * benzene(np.array([BOILING]))[0] / (8.314462618 * BOILING)
    assert options.enthalpy(FIT, BOILING).value == pytest.approx(z * FIT.enthalpy(BOILING).value)
    assert "neglected" in options.enthalpy_basis


def test_a_dense_vapor_is_refused():
    with pytest.raises(InputError, match="does not describe the vapor"):
        ESTIMATED.enthalpy(FIT, 500.0)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"real_gas": True, "critical_temperature": TC}, "give --critical-pressure, --acentric"),
        ({"liquid_volume": VOLUME}, "only with --real-gas"),
        ({"acentric_factor": float("nan")}, "--acentric-factor"),
    ],
)
def test_incomplete_options_name_the_flags(options, message):
    with pytest.raises(InputError, match=message):
        CurveOptions(**options).chosen_model()
