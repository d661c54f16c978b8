import pytest

from reduction.curves import melting_result
from reduction.quantities.units import si_unit
from reduction.results.result import Part
from tests.reduction.curves.test_curves import points


@pytest.mark.parametrize(
    ("pressures", "brief"),
    # The mean of the four is 1000 Pa, and its standard deviation √(1/3) Pa.
    [([1001, 999, 999, 1001], "1000.00(58) Pa"), ([1001, 999], "")],
)
def test_the_brief_form_is_the_triple_point_pressure(pressures, brief):
    count, units = len(pressures), (si_unit("temperature"), si_unit("pressure"))
    measured, melted = points([182.3] * count, pressures), [0.2, 0.4, 0.6, 0.8][:count]
    made = melting_result(measured, melted, units, "none", title="t", own=Part(), trails={})
    assert made.brief == brief
