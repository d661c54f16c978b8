"""Where a compound's property came from, in words."""

from reduction.substances.heat_capacity import UNIT, UnmeasuredDeltaCp


def delta_cp_basis(delta_cp: UnmeasuredDeltaCp) -> str:
    """What follows the word for its origin."""
    if (estimate := delta_cp.estimate) is None:
        return ""
    return (
        f" by Chickos's rule from Cp({estimate.phase}) = {estimate.heat_capacity:g} {UNIT}; "
        f"the rule's uncertainty is assumed to be {100 * estimate.relative_uncertainty:g} %"
    )
