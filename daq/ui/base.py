"""What the full screens share: going back, help, and work that runs off the UI thread."""

from collections.abc import Callable
from typing import ClassVar, TypeVar

from textual.binding import Binding, BindingType
from textual.screen import Screen

from daq.ui.help import help_text
from daq.ui.reader import Reader
from daq.ui.text import explain
from reduction.results.formatting import plain

T = TypeVar("T")


class WorkScreen(Screen[None]):
    HELP_TEXT: ClassVar[str] = ""
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("question_mark", "help", "Help", key_display="?", tooltip="Show this help"),
        Binding("q,escape", "back", "Back", key_display="q"),
        Binding("ctrl+t", "app.toggle_dark", "Switch between light and dark", show=False),
    ]

    def action_help(self) -> None:
        self.app.push_screen(Reader("Help", help_text(self, self.HELP_TEXT)))

    def action_back(self) -> None:
        if len(self.app.screen_stack) > 2:
            self.app.pop_screen()
        else:
            self.app.exit()

    def tell(self, message: str, failed: bool = False) -> None:
        text = "\n".join(map(plain, message.split("\n")))
        severity, seconds = ("error", 12) if failed else ("information", 4)
        self.notify(text, severity=severity, timeout=seconds, markup=False)  # type: ignore[arg-type]

    def in_background(
        self,
        work: Callable[[], T],
        done: Callable[[T], object] = lambda _: None,
        failed: Callable[[], object] = lambda: None,
    ) -> None:
        """`done` or `failed` follows on the UI thread, if the screen is still there."""

        def conclude(callback: Callable[[], object]) -> None:
            try:
                if self.is_attached:
                    callback()
            except Exception as error:
                self.tell(explain(error), failed=True)

        def run() -> None:
            try:
                outcome = work()
            except Exception as error:
                self.call_later(self.tell, explain(error), failed=True)
                self.call_later(conclude, failed)
            else:
                self.call_later(conclude, lambda: done(outcome))

        self.run_worker(run, thread=True, exit_on_error=False)
