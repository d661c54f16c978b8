"""The files of pinned facts. A line is `subject: fact; fact`, and a fact may only ever be added.

A fact implies its first word: `pressure in Pa` also says that there is a key `pressure`. The one
kind that may not grow is `needs a, b`, since whatever is newly required breaks existing use.
"""

from pathlib import Path

FOLDER = Path(__file__).parent


def read(name):
    path = FOLDER / f"{name}.txt"
    lines = path.read_text(encoding="utf-8").splitlines() if path.exists() else []
    pairs = (line.split(": ", 1) for line in lines)
    return {(subject, fact) for subject, facts in pairs for fact in facts.split("; ")}


def add(name, found):
    """Pins what is new among the pairs of a subject and a fact, and returns how much that is."""
    pinned = read(name)
    new = set(found) - pinned
    grouped = _by_subject(pinned | new)
    lines = [f"{subject}: {'; '.join(sorted(grouped[subject]))}\n" for subject in sorted(grouped)]
    (FOLDER / f"{name}.txt").write_text("".join(lines), encoding="utf-8", newline="\n")
    assert read(name) == pinned | new, "a subject or a fact holds a separator"
    return len(new)


def broken(pinned, found):
    """A line for each pinned fact that no longer holds."""
    now = _by_subject(found)
    return sorted(
        f"{subject}: {fact}" for subject, fact in pinned if not _holds(fact, now.get(subject, ()))
    )


def needs(names):
    return f"needs {', '.join(sorted(names)) or 'nothing'}"


def _holds(fact, facts):
    if fact.startswith("needs "):
        return any(_needed(each) <= _needed(fact) for each in facts if each.startswith("needs "))
    return any(fact in (each, each.split()[0]) for each in facts)


def _needed(fact):
    return set(fact.removeprefix("needs ").split(", ")) - {"nothing"}


def _by_subject(pairs):
    grouped = {}
    for subject, fact in pairs:
        grouped.setdefault(subject, set()).add(fact)
    return grouped
