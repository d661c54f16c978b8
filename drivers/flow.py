"""What flow instruments share: plain volume units, and the limits of a setpoint."""

import math

from drivers.errors import Refused

_VOLUMES = {"mL": 1e-6, "L": 1e-3, "m3": 1.0}  # m³
_TIMES = {"s": 1.0, "min": 60.0, "h": 3600.0}  # s
FLOW_SIZES = {f"{v}/{t}": _VOLUMES[v] / _TIMES[t] for v in _VOLUMES for t in _TIMES}  # m³/s


def flow_setpoint(value: float, unit: str, step: float, full_scale: float | None) -> float:
    """`value` in m³/s as a whole number of steps in `unit`, the unit of the last two arguments."""
    flow = value / FLOW_SIZES[unit]
    if not (flow >= 0 and math.isfinite(flow / step)):
        raise Refused(f"{flow:g} {unit} is no setpoint; ask for a finite flow of zero or more")
    if full_scale is not None and flow > full_scale + step / 2:
        raise Refused(
            f"{flow:g} {unit} is beyond the full scale of {full_scale:g} {unit}; "
            "ask for less, or use a larger controller"
        )
    steps = round(flow / step)
    if flow and not steps:
        raise Refused(
            f"{flow:g} {unit} is below the smallest step, {step:g} {unit}; "
            "ask for more, or use a smaller controller"
        )
    return steps * step


def only_a_meter() -> Refused:
    return Refused("this model only measures; set the flow by hand, or use a controller")
