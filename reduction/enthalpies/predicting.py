"""What a correlation can say of a compound that was not in it."""

from reduction.quantities.arrays import Array
from reduction.quantities.uncertainty import FitOwner, Quantity, Source
from reduction.statistics.regression import SCATTER, Regression


def new_compound_error(fit: Regression, residuals: Array) -> Quantity:
    """Zero, with the residuals' standard deviation as its uncertainty.

    It rests on the same residuals as the fit's own errors, and so shares their degrees of freedom.
    """
    sources = (source for q in fit.constants for source in q.components)
    owners = (source.owner for source in sources if isinstance(source.owner, FitOwner))
    source = Source(SCATTER, next(owners, FitOwner()), fit.dof, axis=len(fit.constants))
    return Quantity(0.0, "J/mol", {source: float(residuals @ residuals / fit.dof) ** 0.5})
