import math

import GTC
import pytest
from hypothesis import given
from hypothesis import strategies as st

from reduction.quantities.uncertainty import Quantity, Source, covariance, propagate


@given(st.floats(1, 10), st.floats(1, 10), st.floats(1e-4, 0.1), st.floats(1e-4, 0.1))
def test_propagation_and_covariance_agree_with_gtc(x, y, ux, uy):
    a, b = Quantity(x, "1", {Source("a"): ux}), Quantity(y, "1", {Source("b"): uy})
    first = propagate(lambda a, b: a * math.exp(b / a), a, b, unit="1")
    second = propagate(lambda f, a: f * a, first, a, unit="1")
    ga, gb = GTC.ureal(x, ux), GTC.ureal(y, uy)
    expected = ga * GTC.exp(gb / ga)
    assert first.u == pytest.approx(expected.u, rel=1e-4)
    assert covariance(second, b) == pytest.approx(GTC.get_covariance(expected * ga, gb), rel=1e-4)


def test_a_shared_error_cancels_in_a_difference():
    a, b = (Quantity(t, "K", {Source("calibration"): 5.0, Source("noise", t): t}) for t in (3, 4))
    assert propagate(lambda a, b: b - a, a, b, unit="K").u == pytest.approx(5)
