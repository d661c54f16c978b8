"""The smoothing equations, written out."""

from reduction.solubility.forms import Form, MolalityForm, MoleFractionForm
from reduction.solubility.smoothing import Smoothing

_TERMS = {"A": "A/(T/K)", "B": "B ln(T/K)", "C": "C", "D": "D (T/K)"}


def left_side(form: Form) -> str:
    r = form.hydrate
    if isinstance(form, MolalityForm):
        term = f" − {r * form.solvent:.8g} (m − m0)/(mol/kg)" if r else ""
        return f"Y_m = ln(m/m0){term}"
    assert isinstance(form, MoleFractionForm)
    ions = form.ions
    particles = "(1 + x)" if ions == 2 else f"(1 + {ions - 1}x)"
    if not r:
        return "Y_x = ln x" if ions == 1 else f"Y_x = {ions} ln[{ions}x/{particles}]"
    total = f"{ions + r:g}"
    below = f"{r:g}^{r:g}" + (f" {particles}^{total}" if ions > 1 else "")
    return f"Y_x = ln[x^{ions} (1 − x)^{r:g} {total}^{total}/({below})]"


def right_side(smoothing: Smoothing) -> str:
    return " + ".join(_TERMS[name] for name in smoothing.constants)


def printed_constants(smoothing: Smoothing) -> list[tuple[str, str]]:
    return [
        (name, f"{q.value:z.{places}f}" + (f", u = {q.u:.3g}" if q.u else ""))
        for (name, q), places in zip(smoothing.constants.items(), smoothing.decimals, strict=True)
    ]
