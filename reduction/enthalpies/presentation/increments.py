"""What group additivity says, part by part."""

from collections.abc import Mapping, Sequence

from reduction.enthalpies.increments import UNKNOWN_PAIR, Scheme
from reduction.enthalpies.patterns import Pattern
from reduction.enthalpies.presentation.cells import cell, heading, rounded
from reduction.enthalpies.refitting import Refit
from reduction.quantities.uncertainty import Quantity
from reduction.quantities.units import Unit
from reduction.results.formatting import format_quantity
from reduction.results.result import Facts, Grid, Notice, Part
from reduction.statistics.averaging import root_mean_square
from reduction.statistics.presentation import constants_json, regression_facts, tabulated

_CITATION = (
    "Published: Verevkin et al., Vaporization enthalpies of a series of the halogen-substituted "
    "fluorobenzenes (2014), table 6. They put its accuracy at 0.5 kJ/mol, which is assumed to be "
    "a standard uncertainty."
)


def notices(flags: Mapping[Pattern, Sequence[str]], scheme: Scheme) -> list[Notice]:
    zeros = [name for name, each in scheme.increments.items() if each.origin == "assumed"]
    meanings = {
        "assumed": f"No increment is known for {', '.join(zeros)}. Each is assumed to be zero, "
        f"with an assumed uncertainty of {UNKNOWN_PAIR / 1e3:g} kJ/mol",
        "extrapolation": "There are more halogens than in any compound behind the increments. "
        "Pairs do not add up on a crowded ring: the published ones put hexafluorobenzene "
        "13 kJ/mol too high. The uncertainty is assumed to grow with the number of pairs",
        "not_from_fit": "The fitted compounds do not fix this sum, which rests on increments "
        "that were kept",
    }
    flagged = {flag: [str(p) for p, own in flags.items() if flag in own] for flag in meanings}
    return [
        Notice(flag, f"{meanings[flag]}. This concerns {'; '.join(patterns)}.")
        for flag, patterns in flagged.items()
        if patterns
    ]


def sum_of(
    pattern: Pattern, scheme: Scheme, estimate: Quantity, shown_in: Unit
) -> list[tuple[str, str]]:
    steps = [
        (each.name, f"{count} × {format_quantity(each.value, shown_in)}, {each.origin}")
        for count, each in scheme.counted(pattern)
    ]
    return [("Pattern", str(pattern)), *steps, ("Sum", format_quantity(estimate, shown_in))]


def budget_of(estimate: Quantity | None, shown_in: Unit) -> Part:
    budgets, grids = tabulated(
        [("enthalpy", "ΔH(298.15 K)", estimate, shown_in)] if estimate else []
    )
    return Part({"budgets": budgets}, grids)


def increments(
    scheme: Scheme, before: Scheme, fit: Refit | None, patterns: Sequence[Pattern], shown_in: Unit
) -> Part:
    """Those that were used; after a refit, all of them."""
    used = {each.name for pattern in patterns for _, each in scheme.counted(pattern)}
    shown = [each for each in scheme.increments.values() if fit or each.name in used]
    rows, earlier = [], before.increments
    for each in shown:
        row = [each.name, cell(each.value, shown_in), each.origin]
        if fit:
            status = "yes" if each.name not in fit.undetermined else "only with those held"
            status = "no: held" if each.name in fit.held else status
            status = "no: in no compound" if each.name in fit.absent else status
            row += [
                cell(earlier[each.name].value, shown_in) if each.name in earlier else "",
                status,
            ]
        rows.append(row)
    columns = ["increment", heading("ΔH", shown_in), "origin"]
    columns += ["before", "determined"] if fit else []
    notes = [_CITATION] if any(each.origin == "published" for each in shown) else []
    listed = [{"name": e.name, "enthalpy": e.value.to_json(), "origin": e.origin} for e in shown]
    return Part({"increments": listed}, [Grid("Increments", columns, rows, notes)])


def rms(residuals: Sequence[float], shown_in: Unit) -> str:
    return f"{rounded(root_mean_square(residuals), shown_in, '')} {shown_in.symbol}"


def agreement(residuals: Sequence[float], fit: Refit | None, shown_in: Unit) -> Part:
    if not residuals:
        return Part({"rms_residual": None, "refit": None})
    data = {"rms_residual": Quantity(root_mean_square(residuals), "J/mol").to_json()}
    if not fit:
        items = [
            ("Compounds", str(len(residuals))),
            ("RMS residual", rms(residuals, shown_in)),
            ("Largest", f"{rounded(max(residuals, key=abs), shown_in)} {shown_in.symbol}"),
        ]
        return Part({**data, "refit": None}, [Facts("Agreement with the measurements", items)])
    about = {
        **constants_json({name: fit.scheme.increments[name].value for name in fit.fitted}),
        "weights": fit.regression.weights,
        "dof": fit.regression.dof,
        "undetermined": fit.undetermined,
        "held": fit.held,
        "absent": fit.absent,
    }
    warnings = []
    if fit.undetermined:
        message = (
            f"These compounds fix only sums of {', '.join(fit.undetermined)}. The others "
            f"depend on what was held at its earlier value: {', '.join(fit.held)}. "
            "Benzene and compounds with one halogen help to separate them."
        )
        warnings.append(Notice("undetermined", message))
    if not fit.regression.dof:
        message = (
            "There are only as many compounds as fitted increments, so the scatter is unknown. "
            "That of the published scheme is assumed."
        )
        warnings.append(Notice("exact_fit", message))
    method = regression_facts("Least squares in ΔH", fit.regression, rms(residuals, shown_in))
    return Part({**data, "refit": about}, [method], warnings)
