"""The form that answers a recorder's prompt."""

from collections.abc import Callable, Mapping

from daq.control import send
from daq.entries import appraise
from daq.history import Prompt
from daq.ui.form import Blank, Form, Typed
from daq.watch import Watch
from daq.wording import show
from reduction.units import unit


def entry_form(watch: Watch, prompt: Prompt, present: Callable[[], Mapping[str, float]]) -> Form:
    def submit(typed: Typed, confirmed: bool) -> list[str] | None:
        if prompt.can_wait and not any(typed.values()):
            send(watch.log.path, watch.run.id, "defer", prompt=prompt.number)
            return None
        arguments = {"prompt": prompt.number, "typed": typed, "confirmed": confirmed}
        return send(watch.log.path, watch.run.id, "enter", **arguments).get("doubts")

    def preview(typed: Typed) -> str:
        outcome = appraise(watch.rig, prompt, typed, present()).outcome
        if outcome is None or prompt.instrument is None:
            return ""
        dimension = watch.rig.instruments[prompt.instrument].dimension
        return f"= {show(watch.rig, outcome, dimension, digits=7)}, corrected"

    blanks = [
        Blank(
            field["name"],
            field["label"],
            unit(field["unit"], field["dimension"]).symbol.removesuffix("1"),
            value=prompt.given.get(field["name"], ""),
            hint=f" simulator shows {shown}" if (shown := prompt.hint.get(field["name"])) else "",
            timed=field["dimension"] == "time",
        )
        for field in prompt.fields
    ]
    if not blanks:
        return Form("Your turn", [], submit, text=f"{prompt.text}, then press Enter.")
    text = "Leave it empty to go on and complete the point later." if prompt.can_wait else ""
    return Form(prompt.text, blanks, submit, preview, text)
