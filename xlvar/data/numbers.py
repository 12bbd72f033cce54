"""The numbers of a column, with the decimal mark decided from all of it."""

import re
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from xlvar.base.advice import advise
from xlvar.base.arrays import Flags, Floats, Ints
from xlvar.base.cells import Cell
from xlvar.base.checks import MAX_MAGNITUDE
from xlvar.base.errors import RangeError, XlvarError
from xlvar.data.column import DATE, MAX_DIGITS, NUMBER, Column
from xlvar.data.number_text import NumberForm, from_32nds, number_of
from xlvar.data.options import ReadOptions
from xlvar.data.table import table_of
from xlvar.data.wording import quoted
from xlvar.kernels.cells import quotients

MARKS = ("point", "comma")
_EXACT_POWERS = range(23)


class NumberColumn:
    """Some rows of a column, to be read as numbers. `first_row` is the user's number for the table's top."""

    def __init__(self, column: Column, rows: Ints, name: str, first_row: int = 1) -> None:
        self.column, self.rows, self.name, self.first_row = column, rows, name, first_row
        self.codes = column.codes.take(rows)
        shapes = column.shapes
        used = np.flatnonzero(np.bincount(self.codes)).tolist()
        self.in_32nds = False
        self.texts = [shapes[code].text for code in used if shapes[code].kind >= DATE]
        self.forms: dict[int, NumberForm] = {code: form for code in used if (form := shapes[code].number)}

    def skip_letters(self) -> bool:
        """Take CRSP's letters for a missing return as blanks, if they are the only text."""
        letters = bool(self.texts) and all(re.fullmatch(r"\.?[A-ESTP]", text) for text in self.texts)
        self.texts = [] if letters else self.texts
        return letters

    def _holds(self, wanted: Any) -> str:
        row = int(self.rows[np.argmax(wanted)])
        return f"row {row + self.first_row} of {self.name} holds {quoted(self.column.text(row))}"

    def _against(self, mark: str) -> Any:
        """The cells that cannot have this decimal mark, or None if there are none."""
        found = None
        for code, form in self.forms.items():
            if mark not in form.places:
                cells = self.codes == code
            elif form.ambiguous and form.places[mark] == min(form.places.values()):
                cells = self.codes == code
                if not form.has_exponent:
                    # No number with a thousands mark starts with a zero.
                    cells &= self.column.digits[self.rows] < 10 ** (form.digits - 1)
            else:
                continue
            if cells.any():
                found = cells if found is None else found | cells
        return found

    @cached_property
    def possible_marks(self) -> list[str]:
        return [mark for mark in MARKS if self._against(mark) is None]

    @cached_property
    def plain(self) -> Floats:
        """The cells that are numbers under the first mark that fits, and NaN for all others."""
        return self.values((*self.possible_marks, "point")[0])

    def read(self, decimal: str | None, evidence: Callable[["NumberColumn"], str | None]) -> Floats:
        """The values, NaN where one is missing. `evidence` is asked where both marks fit the column."""
        if self.texts:
            raise XlvarError(f"{self._holds(self.column.kinds[self.rows] >= DATE)}, which is not a number")
        marks, stated = self.possible_marks, decimal if decimal in MARKS else None
        if stated and stated not in marks:
            raise XlvarError(
                f"{self._holds(self._against(stated))}, which is not a number with a decimal {stated}: "
                + advise("decimal", "check the decimal mark")
            )
        if not marks:
            raise XlvarError(
                f"the decimal mark changes within a column: {self._holds(self._against('comma'))}, "
                f"but {self._holds(self._against('point'))}"
            )
        unclear = [code for code, form in self.forms.items() if form.ambiguous]
        mark = stated or (evidence(self) if len(marks) > 1 and unclear else marks[0])
        if mark is None:
            raise XlvarError(
                f"{self._holds(np.isin(self.codes, unclear))}, and no cell shows whether that mark is for "
                f"decimals or thousands: {advise('decimal', 'set the decimal mark to point or comma')}"
            )
        values = self.plain if mark == marks[0] else self.values(mark)
        self._read_32nds(values, decimal)
        if (huge := np.abs(values) > MAX_MAGNITUDE).any():
            raise RangeError(f"{self._holds(huge)}, which is too large to be meant")
        return values

    def _read_32nds(self, values: Floats, decimal: str | None) -> None:
        """Put bond prices in place of the values of their digits, unless those are Swiss thousands."""
        codes = [code for code, form in self.forms.items() if form.in_32nds]
        if not codes:
            return
        cells = np.isin(self.codes, codes)
        swiss = decimal != "32nds" and not any(any(self.forms[code].places.values()) for code in codes)
        # No bond that is quoted so costs 11, as the SMI would.
        unlike = (values[cells] % 1000 >= 320) | (values[cells] < 40_000)
        if swiss and (decimal or unlike.any() or not (values[cells] % 50).any()):
            return
        places, firsts = self.column.distinct(self.rows[cells])
        prices = np.array(from_32nds(self.column.texts(firsts)))[places]
        if swiss and (np.isnan(prices).any() or (values[~cells] > 1000).any()):
            return
        if swiss and len(firsts) < 8:
            raise XlvarError(
                f"{self._holds(cells)}, which may be thousands or a price in 32nds: "
                + advise("decimal", "set the decimal mark to point, or to 32nds")
            )
        values[cells], self.in_32nds = prices, True
        if (wrong := cells & np.isnan(values)).any():
            raise XlvarError(f"{self._holds(wrong)}, which is not a number, nor a price in 32nds")

    def check_percents(self, values: Floats) -> Floats:
        """The values, unless only some of them have a per cent sign."""
        percents = [code for code, form in self.forms.items() if form.unit == "%"]
        if percents and len(percents) < len(self.forms):
            plain = np.isin(self.codes, list(self.forms.keys() - percents)) & (values != 0)
            if plain.any():
                raise XlvarError(f"{self._holds(plain)}, without the per cent sign that other rows have")
        return values

    def mark_of_small(self) -> str:
        """The decimal mark of numbers that are too small for a thousands mark."""
        return MARKS[any("," in self.column.shapes[code].text for code in self.forms)]

    def rates(self, decimal: str | None) -> tuple[Floats, Flags]:
        """The values in per cent, and the cells that say so."""
        values = self.read(decimal, NumberColumn.mark_of_small)
        marked = np.isin(self.codes, [code for code, form in self.forms.items() if form.unit == "%"])
        if (formatted := self.column.table.percents) is not None:
            marked |= formatted[self.rows, self.column.place]
        return np.where(marked, (values * 100).round(13), values), marked

    def values(self, mark: str) -> Floats:
        """The cells that are numbers under this mark, and NaN for all others."""
        divisors = np.full(len(self.column.shapes), np.nan)
        one_by_one = []
        for code, form in self.forms.items():
            if mark not in form.places:
                continue
            if form.has_exponent or form.digits > MAX_DIGITS or form.places[mark] not in _EXACT_POWERS:
                one_by_one.append(code)
            else:
                divisors[code] = form.sign * float(10 ** form.places[mark])
        values = quotients(self.column.digits.take(self.rows), divisors.take(self.codes))
        if one_by_one:
            for at in np.flatnonzero(np.isin(self.codes, one_by_one)).tolist():
                values[at] = number_of(self.column.text(self.rows[at]), self.forms[self.codes[at]], mark)
        if self.column.numbers is not None:
            held = self.column.numbers[self.rows]
            values = np.where(np.isnan(held), values, held)
        return values

    def mark_by_continuity(self) -> str | None:
        """The mark under which a price such as "1,012" is near a neighbour such as "987"."""
        point, comma = (self.values(mark)[self.column.kinds[self.rows] == NUMBER] for mark in MARKS)
        joints = np.flatnonzero(np.diff(point == comma))
        with np.errstate(all="ignore"):
            near = [(np.abs(np.log(v[joints + 1] / v[joints])) < 0.5).all() for v in (point, comma)]
        return MARKS[near.index(True)] if sum(near) == 1 else None


def plain_numbers(column: Column, rows: Ints) -> Floats:
    return NumberColumn(column, rows, "").plain


def _lone(cells: Sequence[Cell], name: str, first_row: int) -> NumberColumn:
    column = Column(table_of([[cell] for cell in (*cells, None)]), 0)
    return NumberColumn(column, np.arange(len(cells)), name, first_row)


def parse_numbers(
    cells: Sequence[Cell],
    decimal: str | None = None,
    name: str = "the column",
    first_row: int = 1,
    bond_prices: bool = False,
) -> Floats:
    """The numbers of one column, NaN where a cell is missing. Other text, or an unclear mark, is an error.

    `bond_prices` are per 100 of face, so that 110'165 is in 32nds and 99.125 has a decimal point.
    """
    numbers, decimal = _lone(cells, name, first_row), ReadOptions(decimal=decimal).decimal
    if bond_prices:
        return numbers.read("32nds", NumberColumn.mark_of_small)
    return numbers.check_percents(numbers.read(decimal, lambda _: None))


def parse_rates(
    cells: Sequence[Cell], decimal: str | None = None, name: str = "the column", first_row: int = 1
) -> tuple[Floats, Flags]:
    """A column of rates in per cent, and which cells were written or formatted as percentages.

    4.25, "4.25%" and a cell that shows 4.25% all give 4.25. A plain 0.0425 stays 0.0425, and is not marked.
    """
    return _lone(cells, name, first_row).rates(ReadOptions(decimal=decimal).decimal)
