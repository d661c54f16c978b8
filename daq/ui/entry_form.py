"""The form that answers a recorder's prompt, or amends an earlier answer."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial

from daq.actions.amendments import amend
from daq.runs.entries import appraise
from daq.runs.events import Prompt
from daq.runs.mailbox import send
from daq.runs.viewer import Viewer
from daq.ui.base import WorkScreen
from daq.ui.form import Blank, Form, Typed
from daq.ui.menu import Menu
from reduction.quantities.units import unit


def entry_form(viewer: Viewer, prompt: Prompt, present: Callable[[], Mapping[str, float]]) -> Form:
    """`present` gives the other instruments' values, for the preview."""
    earlier = viewer.state.entries.get(prompt.number)
    can_defer = prompt.can_wait and viewer.state.asking == prompt

    def submit(typed: Typed, confirmed: bool) -> list[str] | None:
        if can_defer and not any(typed.values()):
            send(viewer.log.path, viewer.run.id, "defer", prompt=prompt.number)
            return None
        with viewer.reopened() as own:
            return amend(own, prompt, values(typed), typed.get("reason", ""), confirmed).get(
                "doubts"
            )

    def values(typed: Typed) -> Typed:
        return {name: text for name, text in typed.items() if name != "reason"}

    def preview(typed: Typed) -> str:
        if prompt.instrument is None or not all(values(typed).values()):
            return ""
        entry = appraise(viewer.rig, prompt, values(typed), present())
        dimension = viewer.rig.instruments[prompt.instrument].dimension
        return (
            ""
            if entry.outcome is None
            else f"= {viewer.rig.show(entry.outcome, dimension, 7)}, corrected"
        )

    blanks = [
        Blank(
            field.name,
            field.label,
            unit(field.unit, field.dimension).symbol.removesuffix("1"),
            value=(earlier.typed if earlier else prompt.given).get(field.name, ""),
            hint=f" simulator shows {shown}" if (shown := prompt.hint.get(field.name)) else "",
            timed=field.dimension == "time",
        )
        for field in prompt.fields
    ]
    if not blanks:
        return Form("Your turn", [], submit, text=f"{prompt.text}, then press Enter.")
    if earlier:
        return Form(
            f"Amend entry {prompt.number}", [*blanks, Blank("reason", "Reason")], submit, preview
        )
    text = "Leave it empty to go on and complete the point later." if can_defer else ""
    return Form(prompt.text, blanks, submit, preview, text)


def choose_entry(
    screen: WorkScreen,
    viewer: Viewer,
    prompts: Sequence[Prompt],
    afterwards: Callable[[bool | None], None] | None = None,
) -> None:
    """Open the form of one of these prompts."""
    entries = viewer.state.entries
    choices = []
    for prompt in [p for p in prompts if p.number in entries or p.can_wait][:20]:
        typed = entries[prompt.number].typed.values() if prompt.number in entries else ["missing"]
        form = partial(entry_form, viewer, prompt, partial(dict, viewer.present_at(prompt)))
        label = f"{prompt.number}. {prompt.text}: {', '.join(typed)}"
        choices.append((label, lambda form=form: screen.app.push_screen(form(), afterwards)))
    if len(choices) > 1:
        screen.app.push_screen(Menu("Amend which entry?", choices))
    elif choices:
        choices[0][1]()
    else:
        screen.tell("Nothing has been typed in here.")
