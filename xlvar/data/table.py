"""A rectangle of cells whose text lies in one buffer, so that a whole column is worked on at once."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from itertools import chain
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from xlvar.base.arrays import Flags, Floats, Ints
from xlvar.base.cells import CellError, Grid
from xlvar.base.percent import Percent
from xlvar.data.limits import check_cells

_SPACES = " \t\n\r\x0b\x0c\x1a\u00a0\u2007\u2009\u202f\u3000\u200b\u200e\u200f\ufeff"


def clean(raw: bytes, quotes: bool) -> str:
    """A cell's text without spaces around it, CSV quotes, or the marks that keep it text in a spreadsheet."""
    text = raw.decode("utf-8", "replace").strip(_SPACES)
    if quotes and len(text) > 1 and text[-1] == '"' and text.startswith(('"', '="')):
        text = text[text.index('"') + 1 : -1].replace('""', '"').strip(_SPACES)
    if len(text) > 1 and text[0] == "'":
        if text[-1] == "'":
            return text[1:-1]
        if text[1] in "=+-@0123456789":
            return text[1:]
    return text


@dataclass(frozen=True)
class Table:
    data: bytes
    """UTF-8: the cells in reading order, each followed by one byte."""
    edges: NDArray[np.int32]
    """Where each cell starts, and one more entry for the end."""
    counts: Ints
    """How many cells each row has."""
    numbers: Floats | None = None
    """Rows by columns: the cells that a spreadsheet holds as numbers, and NaN for the others."""
    separator: str = ""
    """Empty unless the cells were split from text."""
    quotes: bool = False
    """Whether cells still carry their CSV quotes."""
    percents: Flags | None = None
    """Which of the `numbers` are formatted as percentages."""

    @property
    def height(self) -> int:
        return len(self.counts)

    @cached_property
    def width(self) -> int:
        return int(self.counts.max(initial=0))

    @cached_property
    def _firsts(self) -> Ints:
        return np.cumsum(self.counts) - self.counts

    @cached_property
    def _by_column(self) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
        starts = np.zeros((self.width, self.height), np.int32)
        lengths = np.zeros_like(starts)
        # Turned in slices that fit the processor's cache, which is several times faster.
        step = max(1, 2**16 // self.width)
        for top in range(0, self.height, step):
            counts = self.counts[top : top + step]
            edges = self.edges[self._firsts[top] : self._firsts[top] + counts.sum() + 1]
            for target, values in ((starts, edges[:-1]), (lengths, np.diff(edges) - 1)):
                part = target[:, top : top + step].T
                if part.size == values.size:
                    part[:] = values.reshape(part.shape)
                else:
                    part[np.arange(self.width) < counts[:, None]] = values
        return starts, lengths

    def spans(self, column: int) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
        """The start and length of each of a column's cells."""
        starts, lengths = self._by_column
        return starts[column], lengths[column]

    def cell(self, row: int, column: int) -> str | float | None:
        if column >= self.counts[row]:
            return None
        if self.numbers is not None and not np.isnan(self.numbers[row, column]):
            is_percent = self.percents is not None and self.percents[row, column]
            return (Percent if is_percent else float)(self.numbers[row, column])
        at = self._firsts[row] + column
        return clean(self.data[self.edges[at] : self.edges[at + 1] - 1], self.quotes) or None

    def text(self, row: int, column: int) -> str:
        cell = self.cell(row, column)
        return f"{cell:.15g}" if isinstance(cell, float) else cell or ""

    def grid(self) -> Grid:
        return [[self.cell(row, column) for column in range(self.width)] for row in range(self.height)]


def _text_of(cell: Any) -> str:
    if cell is None or cell != cell:
        return ""
    if isinstance(cell, CellError):
        return cell.code
    return cell.isoformat() if isinstance(cell, datetime.date) else str(cell)


def table_of(grid: Sequence[Sequence[Any]], separator: str = "") -> Table:
    """The cells of a sheet, or of rows that are split already."""
    counts = np.fromiter(map(len, grid), np.int64, len(grid))
    height, width = len(grid), int(counts.max(initial=0))
    check_cells(height, width)
    cells = np.fromiter(chain.from_iterable(grid), object, int(counts.sum()))
    numeric_types = {
        kind: kind is not bool and issubclass(kind, Real | Decimal) for kind in set(map(type, cells))
    }
    numeric = np.fromiter(map(numeric_types.__getitem__, map(type, cells)), bool, cells.size)
    numbers = percents = None
    if numeric.any():
        flat = np.full(cells.size, np.nan)
        flat[numeric] = cells[numeric]
        numbers = np.full((height, width), np.nan)
        numbers[np.arange(width) < counts[:, None]] = flat
    if Percent in numeric_types:
        percents = np.zeros((height, width), bool)
        percents[np.arange(width) < counts[:, None]] = [type(cell) is Percent for cell in cells]
    written = ~numeric & np.fromiter((cell is not None for cell in cells), bool, cells.size)
    texts = np.full(cells.size, "", object)
    texts[written] = [_text_of(cell).replace("\0", " ") for cell in cells[written]]
    data = "\0".join(texts).encode("utf-8", "replace") + bytes(1)
    ends = np.flatnonzero(np.frombuffer(data, np.uint8) == 0)[: cells.size]
    return Table(data, np.append(0, ends + 1).astype(np.int32), counts, numbers, separator, percents=percents)
