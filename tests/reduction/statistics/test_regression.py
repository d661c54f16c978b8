import numpy as np
import pytest

from reduction.errors import InputError
from reduction.quantities.uncertainty import Quantity
from reduction.statistics.regression import fit_nonlinear

X = np.array([1.0, 2.0, 3.0])


def fitted(residuals, start):
    def errors(constants):
        return [Quantity(float(r), "1") for r in residuals(constants)]

    return fit_nonlinear(residuals, errors, np.array(start), "none").values


def test_a_step_out_of_the_models_domain_is_shortened():
    def residuals(constants):
        if constants[0] <= 0:
            raise InputError("no logarithm")
        return X * np.log(0.01 / constants[0])

    assert fitted(residuals, [1.0]) == pytest.approx([0.01], abs=1e-8)


def test_constants_that_act_alike_are_refused():
    with pytest.raises(InputError, match="cannot fix 2 constants"):
        fitted(lambda constants: X - X * constants.sum(), [0.0, 0.0])
