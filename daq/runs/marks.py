"""What is typed with a mark: the readings, by instrument, that no wire brings."""

from collections.abc import Mapping

from daq.rig.conversions import with_references
from daq.rig.schema import Rig
from daq.runs.entries import appraise
from daq.runs.events import UNPLANNED, Entry, Prompt
from reduction.errors import InputError

Typed = Mapping[str, Mapping[str, str]]
"""By instrument, and then by field."""


def marked_channels(rig: Rig) -> list[str]:
    return with_references(rig, [*rig.observed, *["flow"] * rig.collects])


def judged_channels(rig: Rig) -> list[str]:
    """A wired controller stands in for a channel of its quantity that is only typed."""
    names = marked_channels(rig)
    typed = {rig.instruments[name].dimension for name in rig.observed if name not in rig.wired}
    return names + [
        name
        for name, role in rig.roles.items()
        if role.controls and name in rig.wired and name not in names and role.dimension in typed
    ]


def mark_prompts(rig: Rig) -> list[Prompt]:
    """One for each channel that is read by eye. They are numbered when they are logged."""
    return [
        Prompt(
            number=0,
            step=UNPLANNED,
            task="mark",
            text=f"Read the {name}",
            instrument=name,
            fields=rig.instruments[name].fields(),
        )
        for name in marked_channels(rig)
        if name not in rig.wired
    ]


def word_for(prompt: Prompt, field: str) -> str:
    """The name by which a mark takes that field."""
    return prompt.word_for(field) if field == "value" else prompt.channel_of(field)


def by_instrument(rig: Rig, words: Mapping[str, str]) -> dict[str, dict[str, str]]:
    """`words` are as in `thermometer=30.00`, `manometer.sample_top=…` or `sample_top=…`."""
    prompts, typed = mark_prompts(rig), dict[str, dict[str, str]]()
    for word, text in words.items():
        found = [(str(p.instrument), field) for p in prompts if (field := p.field_named(word))]
        if len(found) != 1:
            names = [word_for(prompt, field.name) for prompt in prompts for field in prompt.fields]
            trouble = "is read from its wire" if word in rig.wired else "is not typed on this rig"
            trouble = "could be one of several" if found else trouble
            raise InputError(f"{word!r} {trouble}. A mark takes {', '.join(names) or 'no values'}.")
        [(name, field)] = found
        if field in typed.setdefault(name, {}):
            raise InputError(f"{word} is given twice. Give each one once.")
        typed[name][field] = text
    return typed


def appraise_mark(
    rig: Rig, typed: Typed, present: Mapping[str, float], first: int
) -> list[tuple[Prompt, Entry]]:
    """With prompts numbered from `first`. A run that only logs takes whatever is given."""
    prompts = [p for p in mark_prompts(rig) if rig.roles or p.instrument in typed]
    missing = [
        f"{word_for(prompt, field.name)} (in {field.unit})"
        for prompt in prompts
        for field in prompt.fields
        if not typed.get(str(prompt.instrument), {}).get(field.name, "").strip()
    ]
    if missing:
        raise InputError(f"No point was marked. Still missing: {', '.join(missing)}.")
    pairs, present = [], dict(present)
    for number, blank in enumerate(prompts, start=first):
        prompt, name = blank.model_copy(update={"number": number}), str(blank.instrument)
        try:
            entry = appraise(rig, prompt, typed[name], present)
        except InputError as error:
            raise InputError(f"{name}: {str(error).removeprefix('value: ')}") from None
        if entry.outcome is not None:
            present[name] = entry.outcome
        pairs.append((prompt, entry))
    return pairs
