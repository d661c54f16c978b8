"""Tables as labs save them: bytes to cells, and cells to columns with units."""

from reduction.table_file import TableFile
from reduction.tables.headers import ColumnSpec
from reduction.tables.table import Table, read_table

__all__ = ["ColumnSpec", "Table", "TableFile", "read_table"]
