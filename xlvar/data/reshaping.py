"""Tables that must be rearranged before they have a column of dates."""

import re

import numpy as np

from xlvar.base.errors import XlvarError
from xlvar.data.column import DATE, MISSING, Column, kind_of
from xlvar.data.date_text import month_numbers
from xlvar.data.dates import label_of
from xlvar.data.table import Table, table_of
from xlvar.data.vocabulary import DATE_PARTS, fold

_TOP = 60
"""How many rows are searched for a row of dates or months."""
_YEAR = re.compile(r"\b(?:19|20)\d\d\b")


def _parts_joined(table: Table, columns: list[Column]) -> Table | None:
    labels = {fold(label_of(column)): column.place for column in columns[:20]}
    parts = [next((labels[word] for word in words if word in labels), -1) for words in DATE_PARTS]
    if -1 in parts:
        return None
    grid = table.grid()
    for number, row in enumerate(grid):
        texts = [table.text(number, place) for place in parts]
        row[parts[0]], row[parts[1]], row[parts[2]] = "-".join(filter(None, texts)), None, None
    return table_of(grid)


def _turned(table: Table, columns: list[Column]) -> Table | None:
    for row in range(min(table.height, _TOP)):
        texts = [table.text(row, place) for place in range(min(table.width, 12))]
        steps = np.abs(np.diff([int(text) for text in texts if re.fullmatch("[2-6][0-9]{4}", text)]))
        serials = len(steps) > 3 and 0 < steps.min() <= steps.max() < 6
        if serials or sum(kind_of(text) == DATE for text in texts) >= max(2, len(texts) / 2):
            return table_of(list(zip(*table.grid(), strict=True)))
    return None


def _unstacked(table: Table, columns: list[Column]) -> Table | None:
    """A grid of days by months, or one for each year, as a column. The title gives the year and the name."""
    months: dict[int, int] = {}
    year, name, rows = "", "", []
    for row in range(table.height):
        texts = [column.text(row) for column in columns[:20]]
        left = [text for text in texts[: min(months, default=0)] if text]
        if left and re.fullmatch(r"\d\d?", left[-1]):
            if not (year := next(filter(_YEAR.fullmatch, left), year)):
                raise XlvarError("it is a grid of days by months, but names no year: put that in a title")
            cells = {month: table.cell(row, columns[at].place) for at, month in months.items()}
            rows += [
                [f"{year}-{m:02}-{left[-1]:0>2}", c] for m, c in cells.items() if kind_of(str(c)) > MISSING
            ]
            continue
        known = month_numbers(words := [fold(text).strip(".") for text in texts])
        if len(known) > 1:
            months = {at: known[word] for at, word in enumerate(words) if word in known}
        elif row > _TOP and not months:
            break
        title = next((text for text in texts[:2] if _YEAR.search(text) and kind_of(text) != DATE), "")
        if title and (len(known) > 1 or not any(texts[2:])):
            year, name = _YEAR.findall(title)[0], name or _YEAR.sub("", title).strip(" -–:,()")
    return table_of([["Date", name or "Value"], *sorted(rows, key=lambda row: str(row[0]))]) if rows else None


RESHAPINGS = {
    _parts_joined: "The dates were put together from the columns of year, month and day.",
    _turned: "The dates run across the top, so the table was turned: its columns count as rows.",
    _unstacked: "The days run down and the months across, and were put in one column.",
}
