"""Which of the rows above the data name the columns, and what they say of each."""

import re
from collections import Counter
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass
from functools import cached_property, reduce

import numpy as np

from xlvar.base.arrays import Floats
from xlvar.base.errors import XlvarError
from xlvar.data.column import DATE, NUMBER, TEXT, Column, kind_of
from xlvar.data.layout import Block, Layout
from xlvar.data.number_text import CURRENCIES
from xlvar.data.numbers import NumberColumn
from xlvar.data.splitting import SPACES
from xlvar.data.vocabulary import Role, is_bare, meaning, without_tooltip
from xlvar.data.wording import Remarks, rows_text

_MOST_ROWS = 40
_Labels = dict[Column, str]


@dataclass(frozen=True, eq=False)
class Field:
    """A column and what its headers say."""

    column: Column
    block: Block
    numeric: bool
    label: str
    asset: str
    """From a second header row, such as the tickers above a terminal's PX_LAST columns."""
    alone: bool
    """Whether the table has no other asset."""

    @property
    def title(self) -> str:
        return self.label or f"Column {self.column.place + 1}"

    @property
    def full_name(self) -> str:
        return f"{self.asset} {self.title}".strip()

    @cached_property
    def numbers(self) -> NumberColumn:
        return NumberColumn(self.column, self.block.rows, self.full_name)

    @property
    def values(self) -> Floats:
        """The column's numbers without its gaps, to judge it by."""
        return self.numbers.plain[~np.isnan(self.numbers.plain)]


def grouped(fields: Iterable[Field], key: Callable[[Field], Hashable]) -> list[list[Field]]:
    groups: dict[Hashable, list[Field]] = {}
    for field in fields:
        groups.setdefault(key(field), []).append(field)
    return list(groups.values())


def _holds_numbers(column: Column, block: Block) -> bool:
    kinds = column.kinds.take(block.rows)
    return bool(np.count_nonzero(kinds == NUMBER) > np.count_nonzero(kinds >= DATE) / 2)


def read_headers(layout: Layout, remarks: Remarks) -> tuple[list[Field], list[int]]:
    """Every column beside the dates, and the header rows that were used."""
    blocks = {column: block for block in layout.blocks for column in block.columns}
    numeric = [column for column, block in blocks.items() if _holds_numbers(column, block)]
    above = np.flatnonzero(layout.filled[: layout.top]).tolist()
    above = sorted({*above[: _MOST_ROWS // 2], *above[-_MOST_ROWS:]})
    rows = {row: _labels(layout, row, numeric) for row in above}
    merits = {row: merit for row in above if (merit := _merit(layout, row, rows[row], numeric))}
    # Figures between a row and the header of the dates show that the row heads a table of its own.
    dated = max((row for row in merits if merits[row][1]), default=0)
    figures = [row for row in above if row < dated and any(map(_is_fraction, rows[row].values()))]
    merits = {row: merit for row, merit in merits.items() if row >= max(figures, default=0)}
    main = max(merits, key=merits.__getitem__, default=None)
    labels: _Labels = {}
    assets: _Labels = {}
    used = []
    if main is not None:
        labels, used = rows.pop(main), [main]
        if _lacks_date_header(layout, main, numeric):
            labels = {column: layout.table.text(main, column.place - 1) for column in blocks}
        if (second := _asset_row(layout, main, labels, rows, numeric)) is not None:
            assets, used = _spread(layout, rows[second]), sorted([main, second])
            if all(rows[second][column] for column in numeric) and len(set(assets.values())) > 1:
                labels = _spread(layout, labels)
    if not _lacks_date_header(layout, main, numeric):
        _check_widths(layout, main, numeric, remarks)
    is_numeric, alone = set(numeric), len({assets.get(column) for column in numeric} - {""}) <= 1
    fields = [
        Field(column, block, column in is_numeric, labels.get(column, ""), assets.get(column, ""), alone)
        for column, block in blocks.items()
    ]
    return fields, used


def _beside(layout: Layout, row: int, block: Block) -> str:
    """What a row holds in a block's date column."""
    return block.dates.column.text(row) if block.dates else ""


def _labels(layout: Layout, row: int, numeric: list[Column]) -> _Labels:
    """A row's text over each column. In pairs of columns, a name may stand over the dates."""
    labels: _Labels = {}
    is_numeric = set(numeric)
    for block in layout.blocks:
        own = {column: without_tooltip(" ".join(column.text(row).split())) for column in block.columns}
        values = [column for column in own if column in is_numeric]
        name = _beside(layout, row, block)
        if len(layout.blocks) > 1 and values and not own[values[0]] and not _says_date(name):
            own[values[0]] = name
        labels |= own
    return labels


def _says_date(text: str) -> bool:
    return meaning(text).role == Role.DATE


def _is_fraction(text: str) -> bool:
    return kind_of(text) == NUMBER and not text.isdigit()


def _is_unit(text: str) -> bool:
    word = text.strip("()[] ").lower()
    return (
        word in CURRENCIES
        or word in ("%", "points", "pts", "unit", "units", "index")
        or not word.strip("-:= ")
    )


def _merit(layout: Layout, row: int, labels: _Labels, numeric: list[Column]) -> tuple[float, ...] | None:
    """How well a row does as the header, or None if it cannot be one."""
    beside = _beside(layout, row, layout.blocks[0])
    dated = _says_date(beside) and not beside.endswith(":")
    last = not layout.filled[row + 1 : layout.top].any()
    # Codes and tenors are numbers, but a row of numbers is a header only where nothing else can be meant.
    kinds = (
        (TEXT, NUMBER)
        if dated or (last and kind_of(beside) != DATE and not re.search(r"\d", beside))
        else (TEXT,)
    )
    texts = [labels[column] for column in numeric if labels[column]]
    names = [text for text in texts if kind_of(text) in kinds or (dated and text.isalpha())]
    if not dated and not all(kind_of(name) == TEXT or name.isdigit() for name in names):
        return None
    fields = sum(is_bare(name) and not _is_unit(name) for name in names)
    if not names or (len(names) < len(numeric) / 2 and not dated and fields < 2):
        return None
    prices = any(is_bare(name) and meaning(name).role <= Role.PRICE for name in names)
    return (
        prices and (dated or len(names) > 1 or last),
        dated,
        not all(map(_is_unit, names)),
        len(set(names)),
        fields,
        not beside or meaning(beside).role in (Role.TICKER, Role.NAME),
        bool(layout.filled[row : layout.top].all()),
        row if dated or (len(numeric) == 1 and beside) else -row,
    )


def _repeats(labels: _Labels, numeric: list[Column]) -> bool:
    return max(Counter(labels[column] for column in numeric).values(), default=0) > 1


def _spread(layout: Layout, labels: _Labels) -> _Labels:
    """With each label carried on over the blanks to its right, as a merged cell shows it."""
    spread = {}
    for block in layout.blocks:
        current = ""
        for column in block.columns:
            current = spread[column] = labels[column] or current
    return spread


def _asset_row(
    layout: Layout, main: int, labels: _Labels, rows: dict[int, _Labels], numeric: list[Column]
) -> int | None:
    """The row that tells apart columns with one header, or names the one asset of a table of fields."""
    prices = [column for column in numeric if meaning(labels[column]).role <= Role.BID]
    merged = not all(labels[column] for column in numeric)
    several = _repeats(labels, prices or numeric) or len(layout.blocks) > 1 or merged
    merits = {}
    for row, own in rows.items():
        spread = _spread(layout, own)
        names = {spread[column] for column in numeric} - {""}
        role = meaning(_beside(layout, row, layout.blocks[0])).role
        named = role in (Role.TICKER, Role.NAME)
        # LOW and OPEN are tickers too.
        fields = [name for name in names if is_bare(name) and not (name.isalpha() and name.isupper())]
        fields = fields or (list(names) if not named and all(map(is_bare, names)) else [])
        if not names or fields or any(kind_of(name) == DATE for name in names):
            continue
        if (len(names) > 1 and several) or (len(names) == 1 and named and prices):
            wordy = not all(kind_of(name) == NUMBER for name in names)
            merits[row] = (wordy or named, len(names), not all(map(_is_unit, names)), -role, -abs(row - main))
    best = max(merits, key=merits.__getitem__, default=None)
    if best is not None and len(layout.blocks) > 1 and not prices and not _repeats(labels, numeric):
        return None
    return best


def _lacks_date_header(layout: Layout, header: int | None, numeric: list[Column]) -> bool:
    """Whether the header starts with the second column, as R writes a table with row names."""
    table, block = layout.table, layout.blocks[0]
    if header is None or not block.dates or block.dates.column.place:
        return False
    first = table.text(header, 0)
    if not table.separator:
        unnamed = bool(numeric) and not numeric[-1].text(header)
        return unnamed and is_bare(first) and meaning(first).role == Role.OTHER_PRICE
    if not first or _says_date(first) or (table.counts[block.rows] != table.counts[header] + 1).any():
        return False
    if not numeric or numeric[-1].place != table.counts[header]:
        return False
    return table.separator != "," or any("." in shape.text for shape in numeric[0].shapes if shape.number)


def _check_widths(layout: Layout, header: int | None, numeric: list[Column], remarks: Remarks) -> None:
    """Stop where a row's cells cannot be under their headers, as when a comma in a number split it."""
    table = layout.table
    if not table.separator or not numeric:
        return
    rows = reduce(np.union1d, (block.rows for block in layout.blocks))
    counts = table.counts[rows]
    usual = int(np.bincount(counts).argmax())
    named = usual if header is None else int(table.counts[header])
    if header is not None and named < usual and table.separator != "," and table.separator != SPACES:
        named = usual
    last = max((place for place in range(named) if header is None or table.text(header, place)), default=0)
    spilt = np.zeros(len(rows), bool)
    for column in layout.columns:
        if column.place > last:
            spilt |= (column.kinds[rows] == NUMBER) & (counts > named)
    if spilt.any() and (len(layout.blocks) == 1 or counts[spilt].max() > named + 1):
        at = np.argmax(spilt)
        raise XlvarError(
            f"row {rows[at] + 1} has {counts[at]} cells where {named} are expected: "
            "if numbers hold the separator, put them in quotes or separate the cells with semicolons"
        )
    needed = min(usual, numeric[-1].place + 1)
    if table.separator == SPACES:
        short = (counts < max(needed, named)) & (counts > 1)
        if short.any() and (len(numeric) > 1 or named > usual > 2):
            at = np.argmax(short)
            raise XlvarError(
                f"row {rows[at] + 1} has {counts[at]} cells where {max(needed, named)} are expected, and "
                "with spaces between cells it is unclear which are missing: separate them with commas or tabs"
            )
    elif len(cut := rows[counts < needed]) and len(layout.blocks) == 1:
        cut = cut[np.any([column.kinds[cut] == NUMBER for column in numeric], axis=0)]
        if len(cut):
            where = rows_text(cut.tolist())
            remarks.warn(f"Cells are missing from {where}: check that the rest are in place.")
