"""Where in a table the dates and the numbers stand."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cached_property, reduce

import numpy as np

from xlvar.base.advice import advise
from xlvar.base.arrays import Flags, Ints
from xlvar.base.errors import XlvarError
from xlvar.data.behaviour import is_noise
from xlvar.data.column import BLANK, DATE, MISSING, NUMBER, TEXT, Column
from xlvar.data.date_columns import best_dates, date_columns
from xlvar.data.dates import DateColumn, label_of
from xlvar.data.numbers import plain_numbers
from xlvar.data.options import ReadOptions
from xlvar.data.reshaping import RESHAPINGS
from xlvar.data.splitting import split_text
from xlvar.data.table import Table
from xlvar.data.vocabulary import Role, date_rank, meaning
from xlvar.data.wording import Remarks, listed, quoted, spelt_alike


class NoTableError(XlvarError):
    """Nothing here is laid out as dated numbers."""


@dataclass(frozen=True, eq=False)
class Block:
    """A column of dates, and the columns that it dates. A terminal's export has one for each asset."""

    dates: DateColumn | None
    rows: Ints
    columns: list[Column]


@dataclass(frozen=True)
class Layout:
    table: Table
    columns: list[Column]
    """Those that are not empty."""
    blocks: list[Block]

    @cached_property
    def filled(self) -> Flags:
        """The rows that are not empty."""
        return _rows_with(self.columns, np.not_equal, BLANK)

    @property
    def top(self) -> int:
        return min(int(block.rows[0]) for block in self.blocks)

    def without(self, columns: Collection[Column]) -> "Layout":
        blocks = [replace(one, columns=[c for c in one.columns if c not in columns]) for one in self.blocks]
        blocks = [block for block in blocks if block.columns]
        kept = {column for one in blocks for column in (one.dates and one.dates.column, *one.columns)}
        return Layout(self.table, [c for c in self.columns if c in kept], blocks) if columns else self


def _rows_with(columns: list[Column], test: np.ufunc, kind: int) -> Flags:
    return reduce(np.logical_or, (test(column.kinds, kind) for column in columns), np.array(False))


def find_layout(table: Table, options: ReadOptions, remarks: Remarks) -> Layout:
    columns = _filled_columns(table)
    if len(columns) == 1 and columns[0].tally[TEXT] > columns[0].tally[NUMBER]:
        table = split_text("\n".join(columns[0].text(row) for row in range(table.height)).encode())
        columns = _filled_columns(table)
        remarks.note("Each row stood in a single cell, and was split.")
    if not columns:
        raise NoTableError("it is empty")
    stated = _stated_dates(columns, options.date_column)
    dated = date_columns(columns, stated)
    for reshape, note in RESHAPINGS.items():
        if not (dated or stated) and (reshaped := reshape(table, columns)):
            table, columns = reshaped, _filled_columns(reshaped)
            dated = date_columns(columns)
            remarks.note(note)
    others = [column for column in columns if all(column is not one.column for one in dated)]
    if stated in others:
        raise NoTableError(f"the column '{options.date_column}' holds no dates")
    layout, numeric = Layout(table, columns, []), _rows_with(others, np.equal, NUMBER)
    if not numeric.any() and dated:
        row = int(np.argmax(dated[0].column.kinds == DATE))
        texts = [column.text(row) for column in others if column.kinds[row] == TEXT]
        example = f" (row {row + 1} holds {quoted(texts[-1])})" if texts else ""
        raise NoTableError(f"it has dates, but no numbers beside them{example}")
    bodies = [body for dates in dated if (body := _body(dates, others, layout.filled, numeric))]
    if not numeric.any() or (dated and not bodies):
        raise NoTableError("it holds no rows of dates and numbers")
    if dated:
        return replace(layout, blocks=_blocks(bodies, others, stated, remarks))
    rows = np.flatnonzero(numeric)
    # So xlvar itself writes a table without dates.
    numbered = label_of(columns[0]).lower() == "day" and len(columns) > 1 and table.height > 32
    if not (options.undated or (numbered and (np.diff(plain_numbers(columns[0], rows)) >= 1).all())):
        raise NoTableError(
            "it has no column of dates with a day, a month and a year, such as 2024-01-31: "
            + advise("undated", "add one, or say that the rows have no dates and run oldest first")
        )
    rows = rows[0] + np.flatnonzero(layout.filled[rows[0] : rows[-1] + 1])
    return replace(layout, blocks=[Block(None, rows, others)])


def _filled_columns(table: Table) -> list[Column]:
    columns = (Column(table, place) for place in range(table.width))
    return [column for column in columns if column.kinds.any()]


def _stated_dates(columns: list[Column], wanted: str | None) -> Column | None:
    if not wanted:
        return None
    names = {column: label_of(column) for column in columns}
    for column in columns:
        if spelt_alike(str(wanted)) in (spelt_alike(names[column]), str(column.place + 1)):
            return column
    raise NoTableError(f"there is no column '{wanted}', only {listed([*filter(None, names.values())], 45)}")


def _blocks(
    dated: list[DateColumn], others: list[Column], stated: Column | None, remarks: Remarks
) -> list[Block]:
    """Each column of dates that has prices of its own, with them. Of any that stand together, one leads."""
    places = [column.place for column in others if (column.kinds == NUMBER).any()]
    longest = max(dated, key=lambda one: (len(one.rows), date_rank(one.label)))
    groups: dict[int, list[DateColumn]] = {}
    for one in dated:
        if one is longest or _may_lead(one, longest):
            groups.setdefault(int(np.searchsorted(places, one.column.place)), []).append(one)
    if len(groups) == 1 or list(groups) == [0, len(places)] or _is_long(longest):
        groups = {0: dated}
    leaders = (
        [one for one in dated if one.column is stated] if stated else [*map(best_dates, groups.values())]
    )
    if not leaders:
        raise NoTableError("it holds no rows of dates and numbers")
    if len(leaders) == 1 and (unused := [one.title for one in dated if one.title != leaders[0].title]):
        remarks.note(f"Took the dates in {leaders[0].title}, and not those in {listed(unused)}.")
    starts = [one.column.place for one in leaders]
    dates_follow = places[0] < starts[0] and places[-1] < starts[-1]
    owners = np.clip(
        np.searchsorted(starts, [c.place for c in others]) - (not dates_follow), 0, len(starts) - 1
    )
    owned = [[others[at] for at in np.flatnonzero(owners == owner)] for owner in range(len(starts))]
    return [Block(one, one.rows, own) for one, own in zip(leaders, owned, strict=True) if own]


def _is_long(dates: DateColumn) -> bool:
    return len(np.unique(dates.days)) <= len(dates.rows) / 2


def _may_lead(dates: DateColumn, longest: DateColumn) -> bool:
    """Whether a further column of dates is that of another series, and not a term or a side table's."""
    if not date_rank(dates.label) or _is_long(dates) or len(dates.rows) <= np.ptp(dates.rows) / 2:
        return False
    # A candle's closing time falls on the day of its opening time.
    if "seconds" in dates.style and not dates.label and np.array_equal(dates.days, longest.days):
        return False
    steps = np.abs(np.diff(dates.days))
    regular = len(steps) > 2 and np.median(steps) <= 31 and np.median(np.abs(steps - np.median(steps))) <= 1
    alike = dates.label == longest.label and dates.rows[0] == longest.rows[0] and steps.max(initial=0) <= 4
    return len(dates.rows) > min(len(longest.rows) / 2, 30) or regular or alike


def _body(dates: DateColumn, others: list[Column], filled: Flags, numeric: Flags) -> DateColumn | None:
    """The dated rows, without a date in the title above the header or in a note at the foot."""
    column, rows = dates.column, dates.rows
    if not numeric[rows].any():
        return None
    first, last = rows[numeric[rows]][[0, -1]]
    beside = sorted(others, key=lambda other: abs(other.place - column.place - 0.1))
    most = max(other.count(NUMBER, rows) for other in beside[:50])
    values = next(other for other in beside if other.count(NUMBER, rows) > most / 2)
    undated = filled.copy()
    undated[rows] = False
    wordy = np.flatnonzero(undated & (values.kinds == TEXT))
    if len(wordy) and wordy[0] > first and np.searchsorted(rows, wordy[0]) <= min(3, len(rows) // 4):
        first = wordy[0]
    for row in wordy[wordy > first][:3].tolist():
        heading = meaning(column.text(row)).role == Role.DATE
        earlier = [(column.text(one), values.text(one)) for one in wordy[wordy < row].tolist()]
        share = 1 / 4 if any(column.text(row) == text for text, _ in earlier) else 1 / 2
        if heading and (column.text(row), values.text(row)) not in earlier:
            first = row if np.searchsorted(rows, row) < len(rows) * share else first
    # Dated rows with no value yet belong to the body, as far back as the nearest row of text.
    breaks = np.flatnonzero(
        undated[: first + 1] & (column.kinds[: first + 1] + values.kinds[: first + 1] > 0)
    )
    rows = rows[rows > (breaks[-1] if len(breaks) else -1)]
    rows = rows[(rows <= last) | (values.kinds[rows] <= MISSING) | (rows == last + 1)]
    return _without_foot(dates.within(rows), values) if len(rows) else None


def _without_foot(dates: DateColumn, values: Column) -> DateColumn:
    """Without what stands apart below: the worst days, the returns, or an amount that passes for a date."""
    rows, kinds = dates.rows, dates.column.kinds
    for end in (np.flatnonzero(np.diff(rows) > 1)[-20:] + 1).tolist():
        own, below = dates.days[:end], dates.days[end:]
        gap = range(rows[end - 1] + 1, rows[end])
        above = {values.text(row) for row in range(max(rows[0] - 5, 0), rows[0])}
        headed = [values.text(row) for row in gap if kinds[row] == values.kinds[row] == TEXT]
        small = len(below) <= min(end / 3, 30)
        if TEXT in kinds[gap] and np.isin(below, own).mean() > 0.5:
            upper, lower = (plain_numbers(values, part) for part in (rows[:end], rows[end:]))
            losses = (lower < 0).any() and not (upper < 0).any()
            other = losses or not above.issuperset(headed[-1:])
            if (small and other) or (is_noise(lower) and not is_noise(upper)):
                return dates.within(rows[:end])
        far = np.abs(below - np.clip(below, own.min(), own.max())).min() > 366
        if small and far and len(below) < 8 and (kinds[rows[end:]] == NUMBER).all():
            return dates.within(rows[:end])
    return dates
