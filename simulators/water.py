"""The vapor pressure of water."""

import math


def water_vapor_pressure(kelvin: float) -> float:
    """Pa, by the IAPWS saturation equation of 1992."""
    tau = 1 - kelvin / 647.096
    coefficients = (-7.85951783, 1.84408259, -11.7866497, 22.6807411, -15.9618719, 1.80122502)
    series = sum(a * tau**n for a, n in zip(coefficients, (1, 1.5, 3, 3.5, 4, 7.5), strict=True))
    return 22.064e6 * math.exp(647.096 / kelvin * series)
