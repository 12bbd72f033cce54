"""Dates among a position's terms, such as maturities, which run in no order."""

import re
from collections.abc import Sequence

import numpy as np

from xlvar.base.arrays import Floats
from xlvar.base.cells import Cell
from xlvar.base.errors import XlvarError
from xlvar.data.column import MISSING, NUMBER, Column
from xlvar.data.dates import DateColumn, check_settled, order_of, swapped_days
from xlvar.data.options import ReadOptions
from xlvar.data.table import table_of
from xlvar.data.wording import Remarks


class _Terms(DateColumn):
    """A column of a table of positions. `top` is the user's number for the first cell."""

    def __init__(self, cells: Sequence[Cell], name: str, top: int, first_year: int) -> None:
        digits = [f"{c:.0f}" if isinstance(c, int | float) and c > 10**7 else c for c in (*cells, None)]
        column = Column(table_of([[cell] for cell in digits]), 0)
        super().__init__(column, np.flatnonzero(column.kinds > MISSING), "term", first_year)
        eight = np.array([shape.text == "0" * 8 for shape in column.shapes])[column.codes[self.firsts]]
        self._fill(eight, column.texts(self.firsts[eight]))
        self.name, self.top = name, top

    def where(self, row: int) -> str:
        return f"row {row + self.top} of {self.name}"


def parse_dates(
    cells: Sequence[Cell],
    date_order: str | None = None,
    name: str = "the column",
    first_row: int = 1,
    beside: Sequence[Cell] = (),
    first_year: int = 1980,
) -> Floats:
    """The serial numbers of a column of dates in any spelling and order, NaN where a cell is missing.

    The dates `beside`, from the table's other columns, help to settle whether day or month comes first.
    A two-digit year lies in the hundred years from `first_year`.
    """
    own, others = (_Terms(part, name, first_row, first_year) for part in (cells, beside))
    own.check_cells()
    shapes = [shape.text for shape in own.column.shapes]
    # Of years in two digits, only 27-02-15 may lead while another order fits.
    leading = any(re.match("00-00?-00?(?!0)", shape) for shape in shapes)
    orders = [order for order in range(3) if not np.isnan(own.readings[order]).any()]
    if stated := ReadOptions(date_order=date_order).date_order:
        orders = [order_of([own], stated, Remarks())]
    elif not orders:
        best = int(np.isnan(own.readings).sum(axis=1).argmin())
        raise XlvarError(f"the dates are not all in one order: {own.holds(np.isnan(own.readings[best]))}")
    elif not leading:
        orders = [order for order in orders if order < 2] or orders
    faults = np.isnan(others.readings).sum(axis=1)
    orders = [order for order in orders if faults[order] == faults.min()] or orders
    check_settled(own.readings, orders, own.holds)
    days, converted = own.readings[orders[0]], own.column.kinds[own.firsts] == NUMBER
    swapped, left = swapped_days(days), (own.readings[0] != own.readings[1]) & ~converted
    halved = left.any() and (converted == ~np.isnan(swapped)).all()
    if halved and (doubtful := converted & (swapped != days)).any():
        raise XlvarError(
            f"{own.holds(doubtful)} as a date and {own.holds(left)} as text, as if a spreadsheet had "
            "exchanged day and month where it could: check the dates, and write them all as 2024-01-31"
        )
    serials = np.full(len(cells), np.nan)
    serials[own.rows] = days[own.codes]
    return serials
