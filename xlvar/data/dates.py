"""The days of a column, with the order of day and month decided from all of it."""

import re
from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np

from xlvar.base.advice import advise
from xlvar.base.arrays import Flags, Floats, Ints
from xlvar.base.errors import XlvarError
from xlvar.data import date_text
from xlvar.data.column import BLANK, DATE, NUMBER, TEXT, Column, shape_of
from xlvar.data.date_text import ORDERS
from xlvar.data.numbers import plain_numbers
from xlvar.data.serials import EPOCH, serial_text, today
from xlvar.data.vocabulary import Role, meaning
from xlvar.data.wording import Remarks, counted, quoted

_ORDER_NAMES = ("day first", "month first", "year first")
_UNIX_EPOCH, _YEAR_1960, _CENTURY = 25_569, 21_916, 36_525
NUMBER_STYLES = {
    "serial": (3_000, 80_000),
    "yymmdd": (101, 991_232),
    "digits": (1_011_900, 31_132_199),
    "seconds": (3e8, 5e9),
    "milliseconds": (3e11, 5e12),
}
"""The ways in which a number may be a date, and the range of each."""
_TERM_SERIALS = (3_654, 109_574)
"""1910 to 2199, so that a bare year is no date."""


def label_of(column: Column, body: Ints | None = None) -> str:
    """The header over a column's dates or numbers: a word for a date above them, or the adjoining text."""
    body = np.flatnonzero(np.isin(column.kinds[:1200], (NUMBER, DATE))) if body is None else body
    above = np.flatnonzero(column.kinds[: body[:3].max(initial=0)] == TEXT)
    labels = [column.text(row) for row in above[::-1][:60].tolist()]
    adjoining = labels[0] if labels and column.kinds[above[-1] + 1] != BLANK else ""
    return next((label for label in labels if meaning(label).role == Role.DATE), adjoining)


class DateColumn:
    """Some rows of a column, to be read as dates. `style` is the way in which a number there is a date.

    A long table repeats its dates, so each distinct cell is read once: `rows[i]` holds cell `codes[i]`, whose
    serial number under an order is `readings[order, code]`, or NaN.
    """

    def __init__(self, column: Column, rows: Ints, style: str, first_year: int = 1950) -> None:
        self.column, self.rows, self.style, self.first_year = column, rows, style, first_year
        self.codes, self.firsts = column.distinct(rows)
        self.readings = np.full((len(ORDERS), len(self.firsts)), np.nan)
        self.held = np.ones(len(self.firsts), bool)
        """The dates that a spreadsheet has converted already: serial numbers, and years first."""
        self.short_years = self.rounded = False
        self.timed = "seconds" in style
        if (written := column.kinds[self.firsts] == DATE).any():
            self._fill(written, column.texts(self.firsts[written]))
        if (numeric := column.kinds[self.firsts] == NUMBER).any():
            self._fill_numbers(numeric, plain_numbers(column, self.firsts[numeric]))

    def within(self, rows: Ints) -> "DateColumn":
        return self if len(rows) == len(self.rows) else DateColumn(self.column, rows, self.style)

    @property
    def cell_days(self) -> Floats:
        """The days under the order that fits best: enough to compare columns and rows by."""
        return self.readings[np.argmin(np.isnan(self.readings).sum(axis=1))]

    @cached_property
    def days(self) -> Floats:
        return self.cell_days.take(self.codes)

    @cached_property
    def label(self) -> str:
        return label_of(self.column, self.rows)

    @property
    def title(self) -> str:
        return quoted(self.label or f"Column {self.column.place + 1}")

    def _fill_numbers(self, cells: Flags, numbers: Floats) -> None:
        style = self.style
        least, most = NUMBER_STYLES.get(style, _TERM_SERIALS)
        numbers = np.where((numbers >= least) & (numbers <= most), numbers, np.nan)
        if style in ("digits", "yymmdd"):
            texts = [f"{number:08.0f}" for number in np.nan_to_num(numbers).tolist()]
            self._fill(cells, texts if style == "digits" else [f"{t[2:4]}-{t[4:6]}-{t[6:]}" for t in texts])
        elif "seconds" not in style:
            self.readings[:, cells] = np.floor(numbers + 1e-7)
        else:
            seconds = numbers / (1 if style == "seconds" else 1000)
            self.readings[:, cells] = seconds // 86_400 + _UNIX_EPOCH
            # Shown as 1.71202E+12 and saved so, a time is out by up to 5,000 seconds.
            self.rounded = bool(np.all(seconds % 10_000 == 0) and np.any((seconds + 5_000) % 86_400 < 10_000))

    def _fill(self, cells: Flags, texts: list[str]) -> None:
        self.timed = any(re.search(r"[T ](1\d|2[0-3]):[03]0", text) for text in texts[:5])
        alike: dict[str, list[int]] = {}
        for at, text in enumerate(texts):
            alike.setdefault(shape_of(text), []).append(at)
        spellings = {shape: spelt for shape in alike if (spelt := date_text.spelling(shape))}
        months = date_text.month_numbers({spelt.month for spelt in spellings.values() if spelt.month})
        for shape, spelt in spellings.items():
            own = np.flatnonzero(cells)[alike[shape]]
            self.readings[:, own] = date_text.readings(
                spelt, [texts[at] for at in alike[shape]], months.get(spelt.month, 0), self.first_year
            )
            self.held[own] = spelt.lengths[0] == 4
            self.short_years |= max(spelt.lengths) <= 2

    def where(self, row: int) -> str:
        return f"row {row + 1}"

    def holds(self, wanted: Flags) -> str:
        row = int(self.firsts[np.argmax(wanted)])
        return f"{self.where(row)} holds {quoted(self.column.text(row))}"

    def check_cells(self) -> None:
        if (hopeless := np.isnan(self.readings).all(axis=0)).any():
            raise XlvarError(f"{self.holds(hopeless)}, which is not a date")


def _steps(days: Floats) -> Floats:
    steps = np.diff(days[~np.isnan(days)])
    return steps[steps != 0]


def _usual_step(days: Floats) -> float:
    steps = np.abs(_steps(days))
    return float(np.median(steps)) if steps.size else 0.0


def in_order(days: Floats) -> bool:
    steps = _steps(days)
    return bool((steps > 0).all() or (steps < 0).all())


def order_of(columns: Sequence[DateColumn], stated: str | None, remarks: Remarks) -> int:
    """The place in ORDERS of the one order that all the dates allow."""
    for column in columns:
        column.check_cells()
    readings = np.hstack([column.readings for column in columns])
    if (readings == readings[0]).all():
        return 0

    def example(cells: Flags) -> str:
        ends = np.cumsum([len(column.firsts) for column in columns])
        return next(c.holds(own) for c, own in zip(columns, np.split(cells, ends), strict=False) if own.any())

    wrong = np.isnan(readings)
    if stated:
        if wrong[order := ORDERS.index(stated)].any():
            raise XlvarError(
                f"{example(wrong[order])}, which is not a date with the {_ORDER_NAMES[order]}: "
                + advise("date_order", "check the date order")
            )
        return order
    # With two-digit years, a wrong reading is often valid too, but it moves by a year from row to row.
    steps = [_usual_step(days) for days in readings]
    daily = [order for order in range(3) if 0 < steps[order] <= 35 and wrong[order].mean() < 0.7]
    sensible = [order for order in range(3) if not daily or steps[order] < 300]
    fitting = [order for order in sensible if not wrong[order].any()]
    if not fitting:
        best = min(sensible, key=lambda order: wrong[order].sum())
        raise XlvarError(
            f"the dates are not all in one order: {example(wrong[best])}, "
            f"but most have the {_ORDER_NAMES[best]}"
        )
    order = fitting[0]
    check_settled(readings, fitting, example)
    for other in daily:
        # One mistyped date must not decide for a short column that runs day by day the other way.
        if wrong[other].sum() == 1 and steps[other] < 5 < steps[order] and readings.shape[1] > 3:
            raise XlvarError(
                f"{example(wrong[other])}, but the other dates seem to have the {_ORDER_NAMES[other]}"
            )
    if order == 2 or (wrong[0] | (readings[0] != readings[1])).any():
        remarks.note(f"The dates have the {_ORDER_NAMES[order]}.")
    return order


def check_settled(readings: Floats, fitting: list[int], example: Callable[[Flags], str]) -> None:
    for rival in fitting[1:]:
        if (differing := readings[rival] != readings[fitting[0]]).any():
            one, other = map(serial_text, readings[[fitting[0], rival], np.argmax(differing)])
            raise XlvarError(
                f"{example(differing)}, which may be {one} or {other}, and no other date settles it: "
                + advise("date_order", f"set the date order to {' or '.join(ORDERS[at] for at in fitting)}")
            )


def swapped_days(days: Floats) -> Floats:
    """With day and month exchanged; NaN where the day is past the 12th."""
    dates = EPOCH + days.astype("timedelta64[D]")
    months, years = dates.astype("datetime64[M]"), dates.astype("datetime64[Y]")
    day, month = (dates - months).astype(np.int64), (months - years).astype(np.int64)
    exchanged = (years.astype("datetime64[M]") + day).astype("datetime64[D]") + month
    return np.where(day < 12, (exchanged - EPOCH).astype(float), np.nan)


def _undo_swaps(column: DateColumn, days: Floats, remarks: Remarks) -> Floats:
    """Mend a paste in which the spreadsheet took 02/01 for the wrong day and left 13/01 as text."""
    swapped = swapped_days(days)
    could_swap = ~np.isnan(swapped)
    mended = np.where(column.held & could_swap, swapped, days)
    if np.abs(_steps(mended)).sum() >= np.abs(_steps(days)).sum() and (column.held.all() or in_order(days)):
        return days
    changed = mended != days
    if column.held.any() and not column.held.all() and (column.held == could_swap).all():
        if np.abs(_steps(mended)).sum() >= np.abs(_steps(days)).sum():
            return days
        at = np.argmax(changed)
        remarks.warn(
            f"A spreadsheet had exchanged day and month in {counted(int(changed.sum()), 'date')}, and left "
            "those past the 12th as text. They were read as first written: "
            f"row {column.firsts[at] + 1} is {serial_text(mended[at])}, not {serial_text(days[at])}."
        )
        return mended
    if column.held.all() and could_swap.all() and in_order(days):
        if _usual_step(mended) < 5:
            remarks.warn(
                f"The dates are a month apart, but would be daily with day and month exchanged: is row "
                f"{column.firsts[np.argmax(changed)] + 1} really {serial_text(days[np.argmax(changed)])}?"
            )
    elif not in_order(days) and _looks_swapped(column, days, swapped):
        raise XlvarError(
            "the dates are out of order, as if a spreadsheet had exchanged day and month in some of them: "
            "import the original file in place of pasting or re-saving it"
        )
    return days


def _looks_swapped(column: DateColumn, days: Floats, swapped: Floats) -> bool:
    """Whether converted dates stand far from a neighbour to which their exchanged selves are close."""
    swapped = np.where(column.held, swapped, np.nan)
    fixed = np.where(np.isnan(swapped) | (swapped == days), days, np.nan)
    mended = (np.abs(swapped[1:] - fixed[:-1]) <= 4) | (np.abs(swapped[:-1] - fixed[1:]) <= 4)
    leaps = np.abs(np.diff(days)) > 15
    return bool((mended & leaps).any() and _usual_step(fixed) < 5)


def _mend_century(days: Floats, remarks: Remarks) -> Floats:
    """Two-digit years below 50 are of this century, unless the history plainly starts before 1950."""
    if days.min() < _YEAR_1960:
        days[days > today() + 366] -= _CENTURY
    remarks.note(
        f"Two-digit years were read as {serial_text(days.min())[:4]} to {serial_text(days.max())[:4]}."
    )
    return days


def _check_time_zone(days: Floats, remarks: Remarks) -> None:
    """Midnight in Frankfurt or Tokyo, given in UTC, falls on the day before."""
    saturdays, sundays, *_, fridays = np.bincount(days.astype(np.int64) % 7, minlength=7)
    if sundays > 1 and not (fridays or saturdays):
        remarks.warn(
            "The dates have times and run from Sunday to Thursday. Unless the market trades on those days, a "
            "time zone has moved each back by a day, and the series will not line up with others."
        )


def order_in(label: str) -> str | None:
    """The order that a header such as "Date (dd/mm/yyyy)" states."""
    found = re.search(r"(dd|tt|jj)\W?mm\W?[yja]{2}|(mm\W?dd\W?yy)|(yy\W?mm\W?dd)", label.lower())
    return ORDERS[found.lastindex - 1] if found and found.lastindex else None


def read_dates(columns: Sequence[DateColumn], stated: str | None, remarks: Remarks) -> list[Ints]:
    """The serial numbers of each column. One order holds for them all."""
    order = order_of(columns, stated, remarks)
    found = []
    for column in columns:
        days = column.readings[order].copy()
        if column.rounded and len(days) > 1:
            raise XlvarError(
                f"{column.holds(column.held)}, a Unix time that a spreadsheet has rounded, so that its day "
                "is not known: use the original file"
            )
        if column.short_years:
            days = _mend_century(days, remarks)
        if column.timed:
            _check_time_zone(days, remarks)
        found.append(_undo_swaps(column, days, remarks).astype(np.int64).take(column.codes))
    return found
