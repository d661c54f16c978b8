"""Student's t distribution, from `scipy.special`, which loads far sooner than `scipy.stats`."""

from scipy.special import stdtr, stdtrit


def t_tail(t: float, dof: float) -> float:
    """The probability of lying further from zero than t, on either side."""
    return float(2 * stdtr(dof, -abs(t)))


def t_quantile(probability: float, dof: float) -> float:
    """The t below which that share of the distribution lies."""
    return float(stdtrit(dof, probability))
