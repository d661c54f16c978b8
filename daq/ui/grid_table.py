"""A result's grid as a table that can be scrolled."""

from rich.text import Text
from textual.widgets import DataTable

from daq.ui.text import cell
from reduction.quantities.numbers import NUMBER
from reduction.results.result import Grid


class GridTable(DataTable[Text]):
    def __init__(self, id: str) -> None:
        super().__init__(
            id=id, classes="panel", cursor_type="row", cursor_foreground_priority="css"
        )
        self._grid: Grid | None = None

    def show(self, grid: Grid, follow: bool = False) -> None:
        """Keeps the selected row; with `follow`, a selection on the last row stays on the last."""
        if grid == self._grid:
            return
        row = self.cursor_row
        if follow and row >= self.row_count - 1:
            row = len(grid.rows) - 1
        self._grid = grid
        self.clear(columns=True)
        numeric = [
            all(NUMBER.match(each[index]) for each in grid.rows if each[index])
            and any(each[index] for each in grid.rows)
            for index in range(len(grid.columns))
        ]
        for index, heading in enumerate(grid.columns):
            # Left to itself, the table measures later and may draw a number cut short.
            width = max(cell(each[index]).cell_len for each in (grid.columns, *grid.rows))
            self.add_column(cell(heading, numeric[index]), width=width)
        self.add_rows([list(map(cell, each, numeric)) for each in grid.rows])
        self.move_cursor(row=row, animate=False)
