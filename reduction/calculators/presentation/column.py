"""A column's pressure, with every term and its budget, as a result."""

from reduction.calculators.column import Manometer, column_pressure
from reduction.quantities.constants import STANDARD_GRAVITY
from reduction.quantities.units import Unit, unit
from reduction.results.formatting import format_in, format_number, format_quantity
from reduction.results.result import Facts, Grid, Result

_SHOWN_IN = {"m": ("mm", "length"), "K": ("°C", "temperature")}
_LACKING = {
    "scale_expansion": "the scale's expansion coefficient",
    "gravity": "gravity, or latitude and height",
    "sample_meniscus": "the meniscus heights",
    "sample_level": "the level of the sample meniscus on the scale",
    "gas_line": "a rig file with a gas line",
    "barometer_level": "a rig file with the barometer's level",
}


def convert_column(manometer: Manometer, shown_in: Unit) -> Result:
    inputs, omitted = manometer.inputs, manometer.not_applied()
    terms, total = column_pressure(manometer)
    budget = sorted(((abs(u), s.name) for s, u in total.components.items() if u), reverse=True)

    units = dict.fromkeys((unit("Pa", "pressure"), shown_in))
    sections: list[Facts | Grid] = [_inputs(manometer)]
    if budget:
        rows = [[name, format_number(float(f"{u:.2g}"))] for u, name in budget]
        sections.append(Grid("Uncertainty budget", ["source", "u/Pa"], rows))
    if omitted:
        needs = [(term, f"needs {_LACKING[name]}") for term, name in omitted.items()]
        sections.append(Facts("Not applied", needs))
    place = "sample" if "gas head" in terms else "sample meniscus"
    return Result(
        "Column to pressure",
        f"p = {' = '.join(format_quantity(total, each) for each in units)} at the {place}",
        {
            "pressure": total.to_json(),
            "terms": {name: each.to_json() for name, each in terms.items()},
            "not_applied": list(omitted),
            "inputs": {name: each.to_json() for name, each in inputs.items()},
            "budget": [{"source": name, "u": u, "unit": "Pa"} for u, name in budget],
        },
        Grid(
            "Terms",
            ["term", *(f"p/{each.symbol}" for each in units)],
            [
                [name, *(format_in(value, each) for each in units)]
                for name, value in {**terms, "sum": total}.items()
            ],
            [
                "The column as read is at standard gravity, with "
                + ("the oil's stated density." if "oil_density" in inputs else "mercury at 0 °C.")
            ],
        ),
        sections,
        brief=format_quantity(total, shown_in),
    )


def _inputs(manometer: Manometer) -> Facts:
    shown = {"liquid": "oil" if "oil_density" in manometer.inputs else "mercury"}
    for name, each in manometer.inputs.items():
        usual = _SHOWN_IN.get(each.unit)
        shown[name.replace("_", " ")] = format_quantity(each, unit(*usual) if usual else None)
    shown.setdefault("reference", "vacuum")
    shown.setdefault("gravity", f"{STANDARD_GRAVITY} m/s², assumed (standard gravity)")
    if manometer.gravity_from_site:
        shown["gravity"] += ", from latitude and height; u assumed"
    if manometer.capillary_table:
        shown["capillary depression"] = "from the rig's table"
    return Facts("Inputs", list(shown.items()))
