"""The help screen's text, made from a screen's own key bindings so that it cannot go stale."""

from textual.binding import Binding
from textual.screen import Screen

_MARKS = """Marks
  ● good    ○ typed by hand    ! not usable    ✗ offline    ⚠ alarm
  ▸ the charted channel    × an excluded point
  125.750(11) is 125.750 with a standard uncertainty of 0.011"""


def help_text(screen: Screen[None], introduction: str) -> str:
    bindings = [
        binding
        for kind in type(screen).__mro__
        if kind.__module__.startswith("daq.")
        for binding in vars(kind).get("BINDINGS", ())
        if isinstance(binding, Binding)
    ]
    described: dict[str, str] = {}
    for binding in bindings:
        described.setdefault(
            binding.key_display or binding.key, binding.tooltip or binding.description
        )
    keys = "\n".join(f"  {key:<8} {text}" for key, text in described.items())
    return f"{introduction}\n\nKeys\n{keys}\n  ctrl+q   Quit; a run goes on recording\n\n{_MARKS}"
