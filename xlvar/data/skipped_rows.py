"""The rows that hold no dated value: which are titles or notes, and which may be lost prices."""

import re

import numpy as np

from xlvar.base.errors import XlvarError
from xlvar.data.column import DATE, NUMBER, TEXT
from xlvar.data.headers import Field, grouped
from xlvar.data.layout import Block, Layout
from xlvar.data.vocabulary import Role, meaning
from xlvar.data.wording import Remarks, counted, quoted, rows_text

_PAGE_BREAK = re.compile(r"\b(page|p[aá]gina|seite|sayfa|stran\w*|strona|cont'?d|continued)\b", re.IGNORECASE)


def account_for_rows(layout: Layout, header: list[int], chosen: list[Field], remarks: Remarks) -> None:
    """Say which rows were passed over, and stop at one that has a value and a spoilt date."""
    skipped = layout.filled.copy()
    skipped[header] = False
    for block in layout.blocks:
        skipped[block.rows] = False
    for own in grouped(chosen, lambda one: id(one.block)):
        _check_undated_rows(layout, own[0].block, own, header, remarks)
    if len(rows := np.flatnonzero(skipped)):
        first = next(filter(None, (column.text(rows[0]) for column in layout.columns)), "")
        remarks.note(f"Skipped as titles or notes: {rows_text(rows.tolist())} ({quoted(first)}).")
    if not header:
        remarks.note("There is no header row.")


def _check_undated_rows(
    layout: Layout, block: Block, fields: list[Field], header: list[int], remarks: Remarks
) -> None:
    if block.dates is None:
        return
    dates, outside = block.dates.column, layout.filled.copy()
    outside[block.rows] = outside[: header[-1] + 1 if header else 0] = False
    rows = np.flatnonzero(outside)
    if not len(rows):
        return
    kinds = np.array([one.column.kinds[rows] for one in fields])
    within = (rows > block.rows[0]) & (rows < block.rows[-1])
    unplaced: list[int] = []
    lost = 0
    for row in rows[(kinds == NUMBER).any(axis=0)].tolist():
        text = dates.text(row)
        inside = block.rows[0] < row < block.rows[-1]
        adjoining = row in (block.rows[0] - 1, block.rows[-1] + 1)
        runs_on = row - 1 in unplaced[-1:]
        if (inside and re.search(r"\d|^#", text)) or (
            adjoining and re.match(r"\d+\W(?!day)\w+\W|\w+ \d+,|#[A-Z]|(19|20)\d{6}$", text)
        ):
            raise XlvarError(f"row {row + 1} holds {quoted(text)}, which is not a date")
        lost += dates.kinds[row] != TEXT or bool(re.match(r"\d+\W\d", text))
        if inside or ((adjoining or runs_on) and dates.kinds[row] not in (TEXT, DATE)):
            unplaced.append(row)
    if lost > max(10, len(block.rows)):
        raise XlvarError(f"most rows have a value but no date in {block.dates.title}: give each row its date")
    if lost > max(10, len(block.rows) / 10, len(unplaced)):
        remarks.warn(f"Left out for standing apart from the dated rows: {counted(lost, 'row')} with values.")
    if unplaced:
        remarks.warn(f"Left out for having a value but no date: {rows_text(unplaced)}.")
    for row in rows[within & (kinds == TEXT).all(axis=0)].tolist():
        if header and all(
            one.column.text(row) == one.column.text(top) for one in fields for top in header[:1]
        ):
            _check_same_title(layout, block, header[0], row)
            continue
        if meaning(dates.text(row)).role == Role.DATE:
            raise XlvarError(
                f"a second table, with other headers, starts in row {row + 1}: give it its own file"
            )


def _check_same_title(layout: Layout, block: Block, header: int, repeat: int) -> None:
    """A header that comes again starts a new page of the table, unless it stands under another title."""

    def title(rows: range) -> str:
        return " ".join(filter(None, (column.text(row) for row in rows for column in layout.columns)))

    def words(text: str) -> set[str]:
        return set(re.findall(r"[^\W\d]+", text.casefold()))

    start = int(block.rows[np.searchsorted(block.rows, repeat) - 1]) + 1
    first, later = title(range(header)), title(range(start, repeat))
    if words(first) and words(later) - words(first) and not _PAGE_BREAK.search(later):
        raise XlvarError(
            f"a second table, titled {quoted(later)}, starts in row {repeat + 1}: give it its own file, "
            "add a column of tickers, or delete that title if the series is the same"
        )
