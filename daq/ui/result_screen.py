"""Any result: its points, each point's path, its figures and its summary."""

from collections.abc import Callable
from pathlib import Path
from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal, Vertical, VerticalScroll
from textual.content import Content
from textual.widget import Widget
from textual.widgets import DataTable, Footer, Static

from daq.actions.outputs import Produced, write_output
from daq.export import export_result
from daq.ui.base import WorkScreen
from daq.ui.form import Blank, Form, Typed
from daq.ui.grid_table import GridTable
from daq.ui.menu import Menu
from daq.ui.plot import Plot
from daq.ui.reader import Reader
from daq.ui.text import lines, literal, paragraphs, title_bar
from reduction.results.result import Facts
from reduction.results.text import render_text

Writer = Callable[[Path], object]


class ResultScreen(WorkScreen):
    HELP_TEXT = "A table's result. Tab moves between the panels, and the arrows scroll them."
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("s", "summary", "Summary", tooltip="Show the whole result, with its warnings"),
        Binding("f", "next_figure", "Show the next figure", show=False),
        Binding("o", "write", "Output", tooltip="Write a report, figures or an export"),
    ]

    def __init__(self, produced: Produced | None = None) -> None:
        super().__init__()
        self.produced = produced
        self._first_figure = 0

    def header(self) -> Widget:
        return title_bar("TABLE", self.produced.result.title if self.produced else "")

    def compose(self) -> ComposeResult:
        yield self.header()
        yield Static(id="headline")
        with Horizontal(classes="row"):
            with Vertical(id="details"):
                yield GridTable("points")
                yield VerticalScroll(Static(), id="trail", classes="panel")
            with Vertical(id="figures"):
                yield Plot("upper")
                yield Plot("lower")
            with VerticalScroll(Static(), id="summary", classes="panel") as summary:
                summary.border_title = "Summary"
        yield Footer(compact=True)

    def on_mount(self) -> None:
        if self.produced:
            self.show(self.produced)

    def show_progress(self, activity: str) -> None:
        self.query_one("#headline", Static).update(literal(f" {activity}…", "$text-accent"))

    def show(self, produced: Produced) -> None:
        self.produced, result = produced, produced.result
        codes = ", ".join(dict.fromkeys(warning.code for warning in result.warnings))
        warned = literal(f"  ! {codes}" if codes else "", "$text-warning")
        headline = Content.assemble(literal(f" {result.headline}", "bold"), warned)
        self.query_one("#headline", Static).update(headline)
        table = self.query_one(GridTable)
        table.border_title = literal(result.points.title)
        table.show(result.points)
        self.query_one("#summary Static", Static).update(paragraphs(render_text(result)))
        self._show_trail()
        self._show_figures()

    def on_data_table_row_highlighted(self, _: DataTable.RowHighlighted) -> None:
        self._show_trail()

    def _show_trail(self) -> None:
        if not self.produced:
            return
        result, row = self.produced.result, self.query_one(GridTable).cursor_row
        cells = zip(result.points.columns, *result.points.rows[row : row + 1], strict=False)
        trail = result.trails.get(row) or Facts("Row", [pair for pair in cells if len(pair) == 2])
        width = min(
            max((len(label) for label, _ in trail.items), default=0),
            22 if self.size.width < 130 else 30,
        )
        steps = [
            Content.assemble(literal(f"{label:<{width}} ", "$text-muted"), literal(text))
            for label, text in trail.items
        ]
        self.query_one("#trail").border_title = literal(trail.title)
        self.query_one("#trail Static", Static).update(lines(*steps))

    def _show_figures(self) -> None:
        figures = self.produced.result.figures if self.produced else ()
        self.query_one("#figures").display = bool(figures)
        for offset, plot in enumerate(self.query(Plot)):
            plot.display = offset < len(figures)
            if plot.display:
                plot.show(figures[(self._first_figure + offset) % len(figures)])

    def action_next_figure(self) -> None:
        self._first_figure += 1
        self._show_figures()

    def action_summary(self) -> None:
        if self.produced:
            self.app.push_screen(Reader("Summary", render_text(self.produced.result)))

    def outputs(self, produced: Produced) -> dict[str, tuple[str, Writer]]:
        """By their description: the end of the suggested file name, and what writes the file."""

        def rendered(path: Path) -> object:
            return write_output(produced, path)

        def exported(what: str) -> Writer:
            return lambda path: export_result(
                produced.result, what, path, produced.inputs, tell=self.tell
            )

        return {
            "Report (HTML)": (".html", rendered),
            "Figures (SVG, PDF or PNG)": (".svg", rendered),
            "Table (LaTeX)": (".tex", rendered),
            "Points (CSV, xlsx, JSON or ThermoML)": ("-points.csv", exported("points")),
            "Results (CSV, xlsx or JSON)": ("-results.json", exported("results")),
        }

    def file_stem(self, produced: Produced) -> str:
        return next((Path(path).stem for path in produced.inputs), "result")

    def action_write(self) -> None:
        if (produced := self.produced) is None:
            return

        def ask(what: str, ending: str, write: Writer) -> Callable[[], object]:
            def submit(typed: Typed, confirmed: bool) -> list[str] | None:
                path = Path(typed["file"].strip()).expanduser()
                if path.is_file() and not confirmed:
                    return [f"{path} exists, and would be replaced."]
                write(path)
                self.tell(f"Wrote {path.resolve()}")
                return None

            blank = Blank("file", "File", value=self.file_stem(produced) + ending)
            return lambda: self.app.push_screen(Form(what, [blank], submit))

        choices = [(what, ask(what, *how)) for what, how in self.outputs(produced).items()]
        self.app.push_screen(Menu("Write", choices))
