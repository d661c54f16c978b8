"""Showing and answering a prompt from the command line."""

import time
from pathlib import Path

from daq.actions.amendments import amend, drop_zero_check, prompts_of
from daq.cli.output import print_json, say
from daq.runs.events import Prompt
from daq.runs.mailbox import send
from daq.runs.viewer import Viewer
from reduction.errors import InputError


def choose_prompt(viewer: Viewer, point: int | None, words: list[str], wait: bool) -> Prompt | None:
    now = viewer.snapshot()
    if point is not None:
        names = {word.partition("=")[0] for word in words}
        prompts = prompts_of(viewer, point)
        fitting = [p for p in prompts if all(map(p.field_named, names))]
        if not prompts:
            raise InputError(f"Nothing of point {point} was typed in.")
        if words and len(fitting) > 1:
            raise InputError(
                f"Several entries of point {point} have these fields. Amend it in the UI."
            )
        return (fitting or prompts)[0]
    while wait and now.is_live and now.prompt is None:
        time.sleep(0.1)
        now = viewer.snapshot()
    return now.prompt


def answer(
    viewer: Viewer,
    prompt: Prompt | None,
    words: list[str],
    reason: str,
    confirmed: bool,
    as_json: bool,
) -> None:
    now = viewer.snapshot()
    doing = now.progress.text if now.progress else f"The run is {now.status}"
    if not words:
        if as_json:
            print_json({"state": now.status, "prompt": prompt and prompt.data()})
        else:
            say(describe_prompt(viewer, prompt) if prompt else f"Nothing is asked. {doing}.")
        return
    if prompt is None:
        advice = (
            "--wait waits for the next prompt" if now.is_live else "--point N completes a point"
        )
        raise InputError(f"Nothing is asked, so this entry was not used. {doing}; {advice}.")
    if words == ["later"]:
        send(viewer.log.path, viewer.run.id, "defer", prompt=prompt.number)
        say(f"Left for later. {describe_prompt(viewer, prompt).splitlines()[-1]}")
        return
    reply = amend(viewer, prompt, _typed(viewer, prompt, words), reason, confirmed)
    if "doubts" in reply:
        raise InputError("\n".join([*reply["doubts"], "Correct it, or repeat it with --yes."]))
    if as_json:
        print_json({"prompt": prompt.number, **reply})
    elif reply["outcome"] is not None and prompt.instrument:
        dimension = viewer.rig.instruments[prompt.instrument].dimension
        say(f"Accepted: {viewer.rig.show(reply['outcome'], dimension)}.")
    else:
        say("Accepted.")


def enter_for_the_run(
    viewer: Viewer, gc_table: Path | None, zero_check: int | None, reason: str, as_json: bool
) -> None:
    """What belongs to no prompt."""
    if gc_table:
        # It loads NumPy, which an ordinary entry does without.
        from daq.actions.gc_calibration import enter_gc_calibration

        pairs = enter_gc_calibration(viewer, gc_table, reason)
        reply, said = {"pairs": pairs}, f"Accepted: a GC calibration of {pairs} pairs."
    else:
        drop_zero_check(viewer, number := zero_check or 0, reason)
        reply, said = {"dropped": number}, f"Zero check {number} is dropped."
    if as_json:
        print_json(reply)
    else:
        say(said)


def describe_prompt(viewer: Viewer, prompt: Prompt) -> str:
    lines = [f"{prompt.text}."]
    lines += [
        f"  {prompt.word_for(f.name)}: {f.label}, in {f.unit}".removesuffix(", in 1")
        for f in prompt.fields
    ]
    command = ["vaporlab enter", str(viewer.log.path)]
    if points := [
        p.number for p in viewer.state.points.values() if prompt.number in p.entries.values()
    ]:
        command.append(f"--run {viewer.run.id} --point {points[0]}")
    values = [
        f"{prompt.word_for(f.name)}={(prompt.hint | prompt.given).get(f.name, '…')}"
        for f in prompt.fields
    ]
    return "\n".join([*lines, f"Then: {' '.join([*command, *(values or ['done'])])}"])


def _typed(viewer: Viewer, prompt: Prompt, words: list[str]) -> dict[str, str]:
    if words == ["done"] and not prompt.fields:
        return {}
    pairs = [word.split("=", 1) for word in words]
    if not prompt.fields or any(len(pair) != 2 for pair in pairs):
        raise InputError(f"That does not answer the prompt.\n{describe_prompt(viewer, prompt)}")
    typed = {prompt.field_named(word) or word: text for word, text in pairs}
    if len(typed) < len(pairs):
        raise InputError("A field is given twice. Give each one once.")
    return typed
