"""Choosing one of a few things."""

from collections.abc import Callable, Sequence
from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.screen import ModalScreen
from textual.widgets import OptionList

from daq.ui.text import literal


class Menu(ModalScreen[None]):
    BINDINGS: ClassVar[list[BindingType]] = [Binding("escape,q", "dismiss")]

    def __init__(self, title: str, choices: Sequence[tuple[str, Callable[[], object]]]) -> None:
        super().__init__()
        self._title, self._choices = title, choices

    def compose(self) -> ComposeResult:
        options = OptionList(*(literal(label) for label, _ in self._choices), classes="dialog")
        options.border_title, options.border_subtitle = (
            literal(self._title),
            "Enter: choose · Esc: close",
        )
        yield options

    def on_option_list_option_selected(self, event: OptionList.OptionSelected) -> None:
        self.dismiss()
        self.app.call_later(self._choices[event.option_index][1])
