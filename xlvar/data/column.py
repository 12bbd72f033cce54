"""A column's cells, sorted into shapes.

A shape is a cell's text with every digit as 0, such as "$0,000.00". A column of any length has few of them,
so each is parsed once and the cells need only arithmetic on their digits.
"""

import re
from dataclasses import dataclass
from functools import cached_property, lru_cache, reduce
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from xlvar.base.arrays import Ints
from xlvar.data.date_text import spelling
from xlvar.data.number_text import NumberForm, is_missing, number_form
from xlvar.data.table import PADDING, Table, clean

BLANK, MISSING, NUMBER, DATE, TEXT = range(5)
MAX_DIGITS = 19
"""As many as 64 bits hold."""

_SLICE = 2**14
_MASKS = np.array([2 ** (8 * count) - 1 for count in range(9)], "<u8")
_MIXER = np.uint64(0x9E3779B97F4A7C15)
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


def _groups(words: Any) -> tuple[Ints, Ints]:
    """A code for each cell, equal where all its words are, and the first cell of each code."""
    changed = words[0, 1:] != words[0, :-1]
    for word in words[1:]:
        changed |= word[1:] != word[:-1]
    # Most cells are like the one above, so only the first of each run needs a look.
    edges = np.concatenate(([0], changed.nonzero()[0] + 1, [words.shape[1]]))
    heads = words.take(edges[:-1], axis=1) if len(edges) <= words.shape[1] else words
    codes = _hashed(heads) if len(edges) > 300 else None
    if codes is None:
        known: dict[bytes, int] = {}
        codes = np.array([known.setdefault(raw, len(known)) for raw in _joined(heads)])
    return codes if heads is words else codes.repeat(edges[1:] - edges[:-1]), edges[_firsts(codes)]


def _firsts(codes: Ints) -> Ints:
    """Where each code first occurs, for codes that are numbered in that order."""
    highest = np.maximum.accumulate(codes)
    return highest.searchsorted(np.arange(highest[-1] + 1))


def _hashed(words: Any) -> Ints | None:
    """Codes from one number for each cell, or None in the rare case that two cells' numbers collide."""
    codes = pd.factorize(reduce(lambda a, b: (a ^ (a >> 29)) * _MIXER + b, words), size_hint=64)[0]
    return codes if (words[1:, _firsts(codes)].take(codes, axis=1) == words[1:]).all() else None


class Column:
    """A cell has the shape `shapes[codes[row]]`, the kind `kinds[row]`, and `digits[row]` as one number."""

    def __init__(self, table: Table, place: int) -> None:
        self.table, self.place = table, place
        self.numbers = None if table.numbers is None else table.numbers[:, place]
        starts, lengths, long_rows = self._short_cells()
        width = int(lengths.max())
        words = np.empty((max(1, -(-width // 8)), len(starts)), "<u8")
        self.digits = np.empty(len(starts), np.uint64)
        # In slices that fit the processor's cache, which is twice as fast.
        for top in range(0, len(starts), _SLICE):
            part = slice(top, top + _SLICE)
            words[:, part], self.digits[part] = _parted(table.data, starts[part], lengths[part], width)
        codes, examples = _groups(words)
        raws = _joined(words[:, examples])
        long_codes: dict[bytes, int] = {}
        for row, raw in zip(long_rows.tolist(), self._raw(long_rows), strict=True):
            codes[row] = long_codes.setdefault(raw.translate(_ZEROS), len(raws) + len(long_codes))
            self.digits[row] = int(re.sub(rb"\D", b"", raw[:200]) or 0) % 2**64
        raws += long_codes
        self.codes = codes.astype(np.min_scalar_type(len(raws)))
        self.shapes = [_shape(raw[:200], table.quotes) for raw in raws]
        self.kinds = np.array([shape.kind for shape in self.shapes], np.uint8).take(codes)
        if self.numbers is not None:
            self.kinds[~np.isnan(self.numbers)] = NUMBER

    def _short_cells(self) -> tuple[Any, Any, Ints]:
        """Each cell's start and length, and the rows of the few long cells, which count as empty there."""
        starts, lengths = self.table.spans(self.place)
        width, long_rows = int(lengths.max()), np.empty(0, np.int64)
        usual = min(int(lengths[lengths.size // 8 : lengths.size - lengths.size // 8].max()) + 2, PADDING)
        if width > usual:
            many = np.count_nonzero(lengths > usual) > 50
            width = min(width, PADDING) if many else usual
            long_rows = np.flatnonzero(lengths > width)
            lengths = np.where(lengths > width, 0, lengths)
        return starts, lengths, long_rows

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
        if not len(rows):
            return rows, rows
        parts = [self.digits, self.codes, *([] if self.numbers is None else [self.numbers.view(np.uint64)])]
        codes, firsts = _groups(np.array([part.take(rows) for part in parts]))
        return codes, rows[firsts]

    def texts(self, rows: Ints) -> list[str]:
        if self.numbers is None:
            return [clean(raw, self.table.quotes) for raw in self._raw(rows)]
        return [self.text(row) for row in rows.tolist()]

    def text(self, row: int) -> str:
        return self.table.text(row, self.place)


def _joined(words: Any) -> list[bytes]:
    return np.ascontiguousarray(words.T).view(f"S{8 * len(words)}").ravel().tolist()


def _parted(data: bytes, starts: Any, lengths: Any, width: int) -> tuple[Any, NDArray[np.uint64]]:
    """The cells' shapes as rows of 8-byte words, and their digits by Horner's rule."""
    count, height = max(1, -(-width // 8)), len(starts)
    windows = np.ndarray((len(data) - 8 * count + 1,), f"V{8 * count}", data, strides=(1,))
    words = windows[starts].view("<u8").reshape(-1, count).T.copy()
    for at in range(int(lengths.min()) // 8, count):
        words[at] &= _MASKS.take(lengths - 8 * at, mode="clip")
    letters = words.view(np.uint8)
    values: Any = letters - np.uint8(ord("0"))
    is_digit = (values < 10).view(np.uint8)
    values *= is_digit
    letters -= values
    factors = is_digit * np.uint8(9) + np.uint8(1)
    # Neighbours are merged in narrow lanes, 1 + 1 bytes and then 2 + 2, which numpy does many at a time.
    for lanes, bits in (("<u2", 8), ("<u4", 16)):
        values, factors = values.view(lanes), factors.view(lanes)
        low, next_factors = 2**bits - 1, factors >> bits
        values = (values & low) * next_factors + (values >> bits)
        factors = (factors & low) * next_factors
    values, factors = values.reshape(count, height, 2), factors.reshape(count, height, 2)
    digits = values[0, :, 0].astype(np.uint64)
    for at in range(1, -(-width // 4)):
        digits *= factors[at // 2, :, at % 2]
        digits += values[at // 2, :, at % 2]
    return words, digits
