"""Showing and answering a prompt from the command line."""

import time
from dataclasses import asdict
from pathlib import Path

from daq.cli.output import print_json, say
from daq.control import send
from daq.history import Prompt
from daq.watch import Watch
from daq.wording import show
from reduction.errors import InputError


def answer(
    database: Path, run_id: int | None, words: list[str], confirmed: bool, wait: bool, as_json: bool
) -> None:
    with Watch(database, run_id) as watch:
        now = watch.snapshot()
        while wait and now.is_live and now.prompt is None:
            time.sleep(0.1)
            now = watch.snapshot()
    prompt = now.prompt
    doing = now.progress.text if now.progress else f"The run is {now.state}"
    if not words:
        if as_json:
            print_json({"state": now.state, "prompt": prompt and asdict(prompt)})
        else:
            say(describe_prompt(database, prompt) if prompt else f"Nothing is asked. {doing}.")
        return
    if prompt is None:
        advice = " Add --wait to wait for the next prompt." if now.is_live else ""
        raise InputError(f"Nothing is asked, so this entry was not used. {doing}.{advice}")
    typed = _typed(database, prompt, words)
    reply = send(
        database, watch.run.id, "enter", prompt=prompt.number, typed=typed, confirmed=confirmed
    )
    if "doubts" in reply:
        raise InputError("\n".join([*reply["doubts"], "Correct it, or repeat it with --yes."]))
    if as_json:
        print_json({"prompt": prompt.number, **reply})
    elif reply["outcome"] is not None and prompt.instrument:
        dimension = watch.rig.instruments[prompt.instrument].dimension
        say(f"Accepted: {show(watch.rig, reply['outcome'], dimension)}.")
    else:
        say("Accepted.")


def describe_prompt(database: Path, prompt: Prompt) -> str:
    lines = [f"{prompt.text}."]
    lines += [f"  {f['name']}: {f['label']}, in {f['unit']}" for f in prompt.fields]
    values = [f"{f['name']}={prompt.hint.get(f['name'], '…')}" for f in prompt.fields]
    return "\n".join([*lines, f"Then: vaporlab enter {database} {' '.join(values) or 'done'}"])


def _typed(database: Path, prompt: Prompt, words: list[str]) -> dict[str, str]:
    if words == ["done"] and not prompt.fields:
        return {}
    pairs = [word.split("=", 1) for word in words]
    if not prompt.fields or any(len(pair) != 2 for pair in pairs):
        raise InputError(f"That does not answer the prompt.\n{describe_prompt(database, prompt)}")
    typed = dict(pairs)
    if len(typed) < len(pairs):
        raise InputError("A field is given twice. Give each one once.")
    return typed
