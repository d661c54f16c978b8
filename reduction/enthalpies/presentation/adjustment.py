"""An enthalpy at another temperature, as a result."""

from reduction.enthalpies.kirchhoff import REFERENCE, Usage, adjusted, kirchhoff
from reduction.enthalpies.measured import check_enthalpy
from reduction.enthalpies.presentation.cells import KILOJOULES, cell, heading
from reduction.quantities.uncertainty import Quantity
from reduction.quantities.units import Unit
from reduction.results.formatting import format_quantity
from reduction.results.result import Facts, Figure, Grid, Notice, Part, Result, Series, assembled
from reduction.statistics.presentation import tabulated
from reduction.substances.heat_capacity import UnmeasuredDeltaCp
from reduction.substances.presentation import delta_cp_basis


def adjustment_notices(usage: Usage, about: str = "") -> list[Notice]:
    (delta_cp, longest), notices = usage, []
    name = f"ΔCp{about and f' of {about}'}"
    if isinstance(delta_cp, UnmeasuredDeltaCp):
        message = f"{name} is {delta_cp.origin}{delta_cp_basis(delta_cp)}."
        notices.append(Notice("assumed", message))
    if usage.is_positive:
        message = (
            f"{name} is positive, so the enthalpy rises with temperature, which is rare. It is Cp "
            "of the gas less that of the condensed phase; papers often print it without its minus."
        )
        notices.append(Notice("delta_cp_sign", message))
    if usage.lacks_uncertainty:
        message = (
            f"{name} has no uncertainty, so that of the adjustment is left out. "
            "Write it like '-56.8(7.4)J/mol/K'."
        )
        notices.append(Notice("incomplete_uncertainty", message))
    if usage.is_long:
        message = (
            f"{name} is taken as constant over {longest:.0f} K. "
            "Its change with temperature is not in the uncertainty."
        )
        notices.append(Notice("long_adjustment", message))
    return notices


def adjust_enthalpy(
    enthalpy: Quantity,
    temperature: Quantity,
    delta_cp: Quantity,
    target: Quantity = REFERENCE,
    shown_in: Unit = KILOJOULES,
) -> Result:
    """`enthalpy` holds at `temperature`. ΔCp is Cp of the gas less that of the condensed phase."""
    check_enthalpy(enthalpy)
    change = kirchhoff(temperature, target, delta_cp)
    result = adjusted(enthalpy, change)
    warnings = adjustment_notices(Usage(delta_cp, abs(target.value - temperature.value)))
    if not enthalpy.u:
        message = (
            "The enthalpy has no uncertainty, so the result's lacks it. Write '44.0(3)kJ/mol'."
        )
        warnings.append(Notice("incomplete_uncertainty", message))
    name = f"ΔH({target.value:g} K)"
    budgets, grids = tabulated([("enthalpy", name, result, shown_in)])
    given = {"temperature": temperature.to_json(), "enthalpy": enthalpy.to_json()}
    found = {"temperature": target.to_json(), "enthalpy": result.to_json()}
    data = {
        **found,
        "points": [{"row": 1, **given, "used": True, "flags": []}],
        "at": [found],
        "delta_cp": delta_cp.to_json(),
        "adjustment": change.to_json(),
        "budgets": budgets,
    }
    steps = [
        ("Form", "ΔH(T2) = ΔH(T1) + ΔCp (T2 − T1)"),
        (f"ΔH({temperature.value:g} K)", format_quantity(enthalpy, shown_in)),
        ("ΔCp", format_quantity(delta_cp)),
        ("Adjustment", format_quantity(change, shown_in)),
        (name, format_quantity(result, shown_in)),
    ]
    label = heading("ΔH", shown_in)
    ends = [(temperature, enthalpy, "given"), (target, result, "adjusted")]
    series = [
        Series(what, "points", [t.value], [h.value / shown_in.scale], [(h.u or 0) / shown_in.scale])
        for t, h, what in ends
    ]
    line = Series("constant ΔCp", "line", [s.x[0] for s in series], [s.y[0] for s in series])
    return assembled(
        "Enthalpy at another temperature",
        f"{name} = {format_quantity(result, shown_in)}",
        Grid("Given", ["T", label], [[format_quantity(temperature), cell(enthalpy, shown_in)]]),
        [Part(data, [Facts("Kirchhoff's law", steps), *grids], warnings)],
        [Figure("adjustment", "Adjustment", "T/K", label, [*series, line])],
        brief=format_quantity(result, shown_in),
    )
