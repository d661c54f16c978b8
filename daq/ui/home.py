"""The runs in a database, and everything that can be started."""

from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import ClassVar, NamedTuple

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.widgets import DataTable, Footer, Input, OptionList, Static

from daq.actions.jobs import demo_job
from daq.actions.reducing import reduce_run
from daq.actions.table_commands import TableCommand
from daq.methods import METHOD_NAMES
from daq.runs.overview import RunOverview, overview
from daq.runs.times import local_time
from daq.store.opening import is_blank
from daq.ui import starting
from daq.ui.base import WorkScreen
from daq.ui.form import Blank, Form, Typed
from daq.ui.grid_table import GridTable
from daq.ui.live import LiveScreen
from daq.ui.menu import Menu
from daq.ui.replaying import ReplayScreen
from daq.ui.review import ReviewScreen
from daq.ui.table_forms import choose_table
from daq.ui.text import explain, literal, paragraphs, title_bar
from reduction.results.result import Grid

REFRESH_INTERVAL = 3.0
_NEED_A_RUN = ("open", "attach", "replay", "resume", "mark", "compare", "search")


class _Headline(NamedTuple):
    whole: str = "…"
    brief: str = ""


class HomeScreen(WorkScreen):
    AUTO_FOCUS = ""
    HELP_TEXT = "The runs in a database, newest first."
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("a", "attach", "Attach to the run, or see how it ended", show=False),
        Binding("r", "replay", "Replay", tooltip="Replay the run"),
        Binding("u", "resume", "Resume a run that died or was stopped", show=False),
        Binding("n", "new_run", "New run", tooltip="Start a run from a rig file"),
        Binding("d", "demo", "Demo", tooltip="Start a simulated run"),
        Binding("t", "table", "Table", tooltip="Open a table, for any method"),
        Binding("slash", "search", "Search", key_display="/", tooltip="Search the runs"),
        Binding("space", "mark", "Mark the run", show=False),
        Binding("c", "compare", "Combine or overlay the marked runs", show=False),
        Binding("o", "open_database", "Open another database", show=False),
        Binding(
            "q,escape", "back", "Quit", key_display="q", tooltip="Quit; a run goes on recording"
        ),
    ]

    def __init__(self, database: Path, commands: Mapping[str, TableCommand]) -> None:
        super().__init__()
        self._commands = commands
        self.database = database
        self._runs: list[RunOverview] = []
        self._listed: list[RunOverview] = []
        self._marked: set[int] = set()
        self._headlines: dict[tuple[int, int], _Headline] = {}
        self._reducing = False

    def compose(self) -> ComposeResult:
        yield title_bar("vaporlab", "")
        yield Input(placeholder="Search by sample, method, date, state or result", compact=True)
        yield GridTable("runs")
        yield Static(id="selected")
        demos = OptionList(
            *(literal(starting.describe_demo(n)) for n in METHOD_NAMES), classes="panel"
        )
        demos.border_title, demos.border_subtitle = (
            "No runs yet. Try a simulated one",
            "Enter: start",
        )
        yield demos
        yield Footer(compact=True)

    def on_mount(self) -> None:
        self.query_one(Input).display = False
        self.query_one(GridTable).border_title = "Runs"
        self.query_one(
            GridTable
        ).border_subtitle = "Enter: open · a: attach · u: resume · Space, c: compare"
        self.set_interval(REFRESH_INTERVAL, lambda: self.reload() if self.is_active else None)

    def on_screen_resume(self) -> None:
        self.reload()

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        return bool(self._runs) or action not in _NEED_A_RUN

    def reload(self) -> None:
        database = self.database
        self.query_one(".name", Static).update(literal(f" {database}", "bold"))
        self.in_background(lambda: (database, _runs_in(database)), lambda found: self._take(*found))

    def _take(self, database: Path, runs: list[RunOverview]) -> None:
        if database != self.database:
            return
        had_runs, self._runs = bool(self._runs), runs[::-1]
        table, demos = self.query_one(GridTable), self.query_one(OptionList)
        table.display, demos.display = bool(runs), not runs
        if not isinstance(self.focused, Input):
            (table if runs else demos).focus()
        if had_runs != bool(runs):
            self.refresh_bindings()
        self._list()
        self._reduce_the_next()

    def _reduce_the_next(self) -> None:
        missing = [run for run in self._runs if (run.id, run.revision) not in self._headlines]
        if self._reducing or not missing:
            return
        self._reducing, run, headlines = True, missing[0], self._headlines

        def done(headline: _Headline) -> None:
            self._reducing, headlines[run.id, run.revision] = False, headline
            self._list()
            self._reduce_the_next()

        self.in_background(partial(_headline, self.database, run.id), done)

    def _result(self, run: RunOverview) -> _Headline:
        return self._headlines.get((run.id, run.revision), _Headline())

    def _cells(self, run: RunOverview) -> list[str]:
        result = self._result(run).whole
        mark = "✓" if run.id in self._marked else ""
        return [
            f"{mark}{run.id}",
            local_time(run.started),
            run.label,
            run.method,
            run.shown_state,
            result,
        ]

    def _list(self) -> None:
        words = self.query_one(Input).value.casefold().split()
        self._listed = [
            run
            for run in self._runs
            if all(w in " ".join(self._cells(run)).casefold() for w in words)
        ]
        rows = [self._cells(run) for run in self._listed]
        if self.size.width < 130:
            sample, method = (17, 7) if self.size.width < 100 else (28, 13)
            briefs = [
                result.brief or _cut(result.whole, 18) for result in map(self._result, self._listed)
            ]
            rows = [
                [n, date[:10], _cut(s, sample), _cut(m, method), _cut(t, 9), brief]
                for (n, date, s, m, t, _), brief in zip(rows, briefs, strict=True)
            ]
        columns = ["run", "started", "sample", "method", "state", "result"]
        self.query_one(GridTable).show(Grid("Runs", columns, rows))
        self._describe_selected()

    def _describe_selected(self) -> None:
        run = self._selected()
        cells = self._cells(run) if run else []
        text = f" {' · '.join(cells[1:5])}\n {cells[5]}" if cells else ""
        self.query_one("#selected", Static).update(paragraphs(text))

    def _selected(self) -> RunOverview | None:
        row = self.query_one(GridTable).cursor_row
        return self._listed[row] if 0 <= row < len(self._listed) else None

    def on_resize(self) -> None:
        self._list()

    def on_input_changed(self) -> None:
        self._list()

    def on_input_submitted(self) -> None:
        self.query_one(GridTable).focus()

    def on_data_table_row_highlighted(self, _: DataTable.RowHighlighted) -> None:
        self._describe_selected()

    def on_data_table_row_selected(self, _: DataTable.RowSelected) -> None:
        if (run := self._selected()) and run.state in ("finished", "stopped"):
            self.app.push_screen(ReviewScreen(self.database, [run.id]))
        else:
            self.action_attach()

    def on_option_list_option_selected(self, event: OptionList.OptionSelected) -> None:
        self._start_demo(METHOD_NAMES[event.option_index], manual=False)

    def action_back(self) -> None:
        search = self.query_one(Input)
        if not search.display:
            self.app.exit()
        search.value, search.display = "", False
        self.query_one(GridTable).focus()

    def action_search(self) -> None:
        self.query_one(Input).display = True
        self.set_focus(self.query_one(Input))

    def open(self, screen: type[LiveScreen] | type[ReplayScreen], run_id: int) -> None:
        try:
            self.app.push_screen(screen(self.database, run_id))
        except Exception as error:
            self.tell(explain(error), failed=True)

    def _view_started(self, database: Path, run_id: int) -> None:
        self.use(database)
        self.open(LiveScreen, run_id)

    def _start_demo(self, method: str, manual: bool) -> None:
        # Simulated runs stay out of a laboratory's own database.
        self.use(self.database.with_name("demo.db"))
        starting.start_job(self, demo_job(self.database, method, manual=manual), self._view_started)

    def action_attach(self) -> None:
        if run := self._selected():
            self.open(LiveScreen, run.id)

    def action_replay(self) -> None:
        if run := self._selected():
            self.open(ReplayScreen, run.id)

    def action_resume(self) -> None:
        if run := self._selected():
            starting.resume(self, self.database, run.id, self._view_started)

    def action_new_run(self) -> None:
        starting.new_run(self, self.database, self._view_started)

    def action_demo(self) -> None:
        starting.choose_demo(self, self._start_demo)

    def action_table(self) -> None:
        choose_table(self, self._commands)

    def action_mark(self) -> None:
        if run := self._selected():
            self._marked ^= {run.id}
            self._list()
            self.query_one(GridTable).action_cursor_down()

    def action_compare(self) -> None:
        def review(overlay: bool) -> None:
            self.app.push_screen(ReviewScreen(self.database, sorted(self._marked), overlay=overlay))

        if len(self._marked) < 2:
            self.tell("Mark two or more runs with Space first.")
            return
        choices = [
            ("Combine: one fit through all their points", partial(review, False)),
            ("Overlay: each with its own fit", partial(review, True)),
        ]
        self.app.push_screen(Menu(f"{len(self._marked)} runs", choices))

    def action_open_database(self) -> None:
        def submit(typed: Typed, _: bool) -> None:
            self.use(Path(typed["file"].strip()).expanduser())

        blank = Blank("file", "Database", value=str(self.database), is_path=True)
        self.app.push_screen(Form("Open a database, or name a new one", [blank], submit))

    def use(self, database: Path) -> None:
        is_blank(database)
        if database != self.database:
            self.database, self._marked, self._headlines = database, set(), {}


def _runs_in(database: Path) -> list[RunOverview]:
    return [] if is_blank(database) else overview(database)


def _headline(database: Path, run_id: int) -> _Headline:
    try:
        result = reduce_run(database, run_id)
    except Exception as error:
        return _Headline(explain(error))
    return _Headline(result.headline, result.brief)


def _cut(text: str, width: int) -> str:
    return text if len(text) <= width else f"{text[: width - 1]}…"
