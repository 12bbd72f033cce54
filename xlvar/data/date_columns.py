"""Which columns hold dates, and which of several is the one that dates the prices."""

import numpy as np
import pandas as pd

from xlvar.base.advice import advise
from xlvar.base.arrays import Flags, Floats, Ints
from xlvar.base.errors import XlvarError
from xlvar.data.column import DATE, NUMBER, TEXT, Column
from xlvar.data.dates import NUMBER_STYLES, DateColumn, label_of
from xlvar.data.numbers import plain_numbers
from xlvar.data.vocabulary import Role, date_rank, is_bare, meaning

_SAMPLE = 50_000
"""How many of a column's numbers show whether they are dates."""


def _inside(numbers: Floats, style: str) -> Flags:
    least, most = NUMBER_STYLES[style]
    return (numbers >= least) & (numbers <= most)


def _dated_rows(column: Column, style: str) -> Ints:
    rows, dated = np.flatnonzero(column.kinds == NUMBER), column.kinds == DATE
    dated[rows] = _inside(plain_numbers(column, rows), style)
    return np.flatnonzero(dated)


def date_columns(columns: list[Column], stated: Column | None = None) -> list[DateColumn]:
    """The columns that hold dates, as text or as numbers, each with all its dated rows."""
    found, numeric = [], []
    for column in columns:
        if any(shape.kind == DATE for shape in column.shapes):
            numbers, rows = column.tally[NUMBER], _dated_rows(column, "serial")
            early = np.count_nonzero(column.kinds[np.argmax(column.kinds == DATE) :] == TEXT)
            if column.tally[DATE] > numbers / 4 and len(rows) > numbers and len(rows) >= early / 10:
                found.append(DateColumn(column, rows, "serial"))
                continue
        numeric.append(column)
    # A few dates in a title do not make a column of dates.
    longest = max((np.count_nonzero(column.kinds == NUMBER) for column in columns[:50]), default=0)
    least = min(3, max([longest, *(one.column.tally[DATE] for one in found)]) / 4)
    found = [one for one in found if one.column.tally[DATE] >= least or _is_named(one.column)]
    likely = [column for column in numeric if column in (*numeric[:2], stated) or _could_be_days(column)]
    for column in sorted(likely, key=_is_named, reverse=True):
        # A few dates in a side table do not keep the first column from being the dates.
        firm = [one for one in found if one.column.tally[DATE] not in range(1, longest // 4)]
        leading = not firm and (column in numeric[:2] or column is columns[-1])
        if style := _number_style(column, leading, column is stated, firm):
            found.append(DateColumn(column, _dated_rows(column, style), style))
    return sorted(found, key=lambda one: one.column.place)


def _is_named(column: Column) -> bool:
    return meaning(label_of(column)).role == Role.DATE


def _could_be_days(column: Column) -> bool:
    """A quick look, which spares nearly every column of prices a closer one."""
    if column.numbers is not None and (column.numbers >= 3_000).any():
        return True
    return any(shape.text.startswith("00000") for shape in column.shapes)


def _number_style(column: Column, leading: bool, stated: bool, found: list[DateColumn]) -> str | None:
    """How a column's numbers are dates, if they are. An index near 45,000 must not pass for serials."""
    rows = np.flatnonzero(column.kinds == NUMBER)[:_SAMPLE]
    if not len(rows):
        return None
    numbers = plain_numbers(column, rows)
    label = label_of(column, rows[numbers >= min(3_000, np.nanmax(numbers, initial=0))])
    named = stated or (meaning(label).role == Role.DATE and "time" not in label.lower().split()[1:])
    for style in NUMBER_STYLES:
        inside = _inside(numbers, style)
        if inside.mean() < (0.5 if named and style != "yymmdd" else 0.75) or (
            style == "yymmdd" and (found or not named or numbers.max() < 80_000)
        ):
            continue
        if style != "serial" and (numbers[inside] % 1).any():
            continue
        # 201112 may as well be December 2011.
        if style == "yymmdd" and ((numbers // 10_000 == 20) & (numbers % 100 <= 12)).all():
            continue
        # A few hundred cells show that a volume of eight digits is no date.
        if np.isnan(DateColumn(column, rows[inside][:: len(rows) // 400 + 1], style).days).mean() > 0.1:
            continue
        days = DateColumn(column, rows[inside], style).days
        if np.ptp(days) == 0 and len(days) > 2 and found:
            continue
        if named:
            return style
        steps = np.diff(days)
        steps = steps[steps != 0]
        times = np.unique(np.round(numbers[inside] % 1, 6))
        if not steps.size or (style == "serial" and (times.size > 2 or np.nanmin(days) <= 10_000)):
            continue
        one_way = max((steps > 0).mean(), (steps < 0).mean())
        daily = np.mean(np.abs(steps) <= 4) > 0.7 and np.mean(np.abs(steps) == 1) > 0.4
        if is_bare(label) and not (daily and len(days) >= 20):
            continue
        in_place = leading or (style != "serial" and not found)
        if in_place and one_way > 0.85 and (daily or (one_way == 1 and np.median(np.abs(steps)) <= 31)):
            return style
        steady = one_way == 1 and daily and len(steps) == len(days) - 1
        if found and steady and (len(days) >= 15 or np.isin(days, found[0].days).mean() > 0.5):
            return style
    return None


def best_dates(rivals: list[DateColumn]) -> DateColumn:
    """Of columns that date the same rows, the best by completeness, name and distinctness."""
    longest = max(len(one.rows) for one in rivals)
    rivals = [one for one in rivals if len(one.rows) > longest / 2]
    rivals = [one for one in rivals if date_rank(one.label)] or rivals
    if len(rivals) == 1:
        return rivals[0]
    distinct = {one: len(pd.unique(one.days)) for one in rivals}
    # One date in every row is that of the report.
    rivals = [one for one in rivals if distinct[one] > 1] or rivals
    scores = {
        one: (
            len(one.rows) > 0.98 * longest,
            date_rank(one.label),
            distinct[one] > 0.9 * max(distinct.values()),
        )
        for one in rivals
    }
    best = max(rivals, key=lambda one: (scores[one], len(one.rows)))
    for rival in rivals:
        rows, own, other = np.intersect1d(best.rows, rival.rows, return_indices=True)
        beaten = scores[best] != scores[rival] and np.greater_equal(scores[best], scores[rival]).all()
        if not beaten and (differing := np.abs(best.days[own] - rival.days[other]) > 0).any():
            raise XlvarError(
                f"the dates in {best.title} and in {rival.title} differ, first in row "
                f"{rows[np.argmax(differing)] + 1}, and neither is plainly the right one: "
                + advise("date_column", "name the column that dates the prices")
            )
    return best
