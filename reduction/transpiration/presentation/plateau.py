"""The test for a dependence on the flow, in words and JSON."""

from typing import Any

from reduction.quantities.uncertainty import finite_json
from reduction.results.formatting import format_number
from reduction.transpiration.plateau import Plateau

_MORE_FLOWS = "Measure at three or more flow rates, at least 10 % apart."


def plateau_json(plateau: Plateau) -> dict[str, Any]:
    return {
        "status": plateau.status,
        "message": plateau_message(plateau),
        "flow_range": plateau.flow_range and list(plateau.flow_range),
        "change": finite_json(plateau.change),
        "p_value": plateau.p_value,
    }


def plateau_message(plateau: Plateau) -> str:
    if not (change := plateau.change):
        return f"Not tested: {_obstacle(plateau)}"
    percent = format_number(100 * change.value, change.u and 100 * change.u)
    size = f"by {percent} % from the lowest flow to the highest"
    if plateau.status == "too_few_flows":
        return f"Two flow rates cannot show a plateau; p changes {size}. {_MORE_FLOWS}"
    if plateau.status == "flat":
        return f"No dependence on the flow was found: p changes {size}."
    if change.value < 0:
        return (
            f"The pressure falls as the flow rises: it changes {size}. Usually the fast stream "
            "leaves the saturator unsaturated; use lower flows. At very low flows, diffusion into "
            "the trap has the same effect."
        )
    return (
        f"The pressure rises as the flow rises: it changes {size}. Usually sample is lost from "
        "the trap, or the flow meter is not linear."
    )


def _obstacle(plateau: Plateau) -> str:
    if plateau.status == "too_few_points":
        return "there are too few points."
    if plateau.status == "confounded":
        return (
            "the flow changes with the temperature, so their effects cannot be told apart. "
            "Repeat some temperatures at other flow rates."
        )
    if plateau.flow_range:
        return f"there is one flow rate. {_MORE_FLOWS}"
    return "no point has both a pressure and a flow rate."
