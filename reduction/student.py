"""Student's t distribution. SciPy has it too, but takes longer to import than a fit takes."""

import math
from functools import lru_cache
from statistics import NormalDist

_AS_GOOD_AS_NORMAL = 1e7  # degrees of freedom


def t_tail(t: float, dof: float) -> float:
    """The probability of lying further from zero than t, on either side."""
    if dof > _AS_GOOD_AS_NORMAL:
        return math.erfc(abs(t) / math.sqrt(2))
    if not math.isfinite(t * t):
        return 0.0
    return _incomplete_beta(dof / 2, 0.5, dof / (dof + t * t), t * t / (dof + t * t))


@lru_cache(maxsize=4096)
def t_quantile(probability: float, dof: float) -> float:
    """The t below which that share of the distribution lies."""
    normal = NormalDist().inv_cdf(probability)
    if dof > _AS_GOOD_AS_NORMAL or probability == 0.5:
        return normal
    tail, low, high = 2 * min(probability, 1 - probability), abs(normal), 2 * abs(normal)
    while t_tail(high, dof) > tail:
        low, high = high, 4 * high
    for _ in range(42):
        middle = (low + high) / 2
        low, high = (middle, high) if t_tail(middle, dof) > tail else (low, middle)
    return math.copysign((low + high) / 2, normal)


def _incomplete_beta(a: float, b: float, x: float, rest: float) -> float:
    """I_x(a, b) by its continued fraction (DLMF 8.17.22). `rest` is 1 − x, unrounded."""
    if x <= 0 or rest <= 0:
        return float(x > 0)
    if x > (a + 1) / (a + b + 2):
        return 1 - _incomplete_beta(b, a, rest, x)
    log_beta = math.lgamma(a) + math.lgamma(b) - math.lgamma(a + b)
    fraction, numerator, denominator = 1.0, 1.0, 0.0
    for step in range(1, 10_000):
        m = step // 2
        above = -(a + m) * (a + b + m) if step % 2 else m * (b - m)
        term = above * x / ((a + step - 1) * (a + step))
        numerator = (1 + term / numerator) or 1e-300
        denominator = 1 / ((1 + term * denominator) or 1e-300)
        fraction *= numerator * denominator
        if abs(numerator * denominator - 1) < 1e-14:
            break
    return math.exp(a * math.log(x) + b * math.log(rest) - log_beta) / (a * fraction)
