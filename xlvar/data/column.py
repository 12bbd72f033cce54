"""A column's cells, sorted into shapes.

A shape is a cell's text with every digit as 0, such as "$0,000.00". A column of any length has few of them,
so each is parsed once and the cells need only arithmetic on their digits.
"""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from xlvar.base.arrays import Ints
from xlvar.data.date_text import spelling
from xlvar.data.number_text import NumberForm, is_missing, number_form
from xlvar.data.table import Table, clean
from xlvar.kernels.cells import MIXER, groups, scan

BLANK, MISSING, NUMBER, DATE, TEXT = range(5)
MAX_DIGITS = 19
"""As many as 64 bits hold."""

_ZEROS = bytes.maketrans(b"123456789", b"0" * 9)


@dataclass(frozen=True)
class Shape:
    text: str
    kind: int
    number: NumberForm | None = None


@lru_cache(maxsize=2**12)
def _shape(raw: bytes, quotes: bool) -> Shape:
    text = clean(raw, quotes)
    if is_missing(text):
        return Shape(text, MISSING if text else BLANK)
    if "0" not in text:
        return Shape(text, TEXT)
    if number := number_form(text):
        return Shape(text, NUMBER, number)
    return Shape(text, DATE if spelling(text) else TEXT)


def shape_of(text: str) -> str:
    return text.encode("utf-8", "replace").translate(_ZEROS).decode()


def kind_of(text: str) -> int:
    return _shape(text[:200].encode("utf-8", "replace").translate(_ZEROS), False).kind


class Column:
    """A cell has the shape `shapes[codes[row]]`, the kind `kinds[row]`, and `digits[row]` as one number."""

    def __init__(self, table: Table, place: int) -> None:
        self.table, self.place = table, place
        self.numbers = None if table.numbers is None else table.numbers[:, place]
        hashes, self.digits = scan(np.frombuffer(table.data, np.uint8), *table.spans(place))
        codes, firsts = groups(hashes)
        self.codes = codes.astype(np.min_scalar_type(len(firsts)))
        self.shapes = [_shape(raw[:200].translate(_ZEROS), table.quotes) for raw in self._raw(firsts)]
        self.kinds = np.array([shape.kind for shape in self.shapes], np.uint8).take(codes)
        if self.numbers is not None:
            self.kinds[~np.isnan(self.numbers)] = NUMBER

    def _raw(self, rows: Ints) -> list[bytes]:
        starts, lengths = (part[rows].tolist() for part in self.table.spans(self.place))
        return [self.table.data[at : at + length] for at, length in zip(starts, lengths, strict=True)]

    @cached_property
    def tally(self) -> list[int]:
        """How many cells there are of each kind."""
        return [int(np.count_nonzero(self.kinds == kind)) for kind in range(TEXT + 1)]

    def count(self, kind: int, rows: Ints) -> int:
        return int(np.count_nonzero(self.kinds.take(rows) == kind))

    def distinct(self, rows: Ints) -> tuple[Ints, Ints]:
        """A code for each of these rows, equal where their cells are, and the first row of each code."""
        keys = self.digits + self.codes * MIXER
        if self.numbers is not None:
            keys = np.where(np.isnan(self.numbers), keys, self.numbers.view(np.uint64) * MIXER + 1)
        codes, firsts = groups(keys.take(rows))
        return codes, rows[firsts]

    def texts(self, rows: Ints) -> list[str]:
        if self.numbers is None:
            return [clean(raw, self.table.quotes) for raw in self._raw(rows)]
        return [self.text(row) for row in rows.tolist()]

    def text(self, row: int) -> str:
        return self.table.text(row, self.place)
