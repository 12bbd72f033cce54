"""The value of every formula, so that a file holds right results before any spreadsheet has opened it."""

from collections.abc import Iterator
from functools import cache
from typing import Any, cast

from xlvar.base.cells import Cell
from xlvar.templates.kit.canvas import Canvas, Formula
from xlvar.templates.kit.excel_model import EMPTY, Evaluation, PendingCellsError, parse, to_cell, to_scalar
from xlvar.templates.kit.filled_down import NotPlainError, Step, compile_formula
from xlvar.templates.kit.formula_text import check_formula
from xlvar.templates.kit.workbook import Workbook

Place = tuple[str, int, int]
"""A sheet, and a row and a column that count from 1."""


def _parse(text: str) -> Any:
    check_formula(text)
    return parse(text)


class _Rows(dict[int, dict[int, Any]]):
    """By row and column: a value, or the place of the formula that will give it.

    A row is made when it is first read, since no formula reads the long tables of a report.
    """

    def __init__(self, sheet: Canvas, formulas: dict[Place, Formula]) -> None:
        self.stored = sheet.values
        self.laid_out: dict[int, dict[int, Any]] = {}
        for (row, column), entry in sheet.entries.items():
            if isinstance(held := entry.value, Formula):
                formulas[place := (sheet.name, row + 1, column + 1)] = held
                for below in range(row + 1, row + 1 + held.rows):
                    for beside in range(column + 1, column + 1 + held.columns):
                        self.laid_out.setdefault(below, {})[beside] = place
            elif held is not None:
                self.laid_out.setdefault(row + 1, {})[column + 1] = to_scalar(held)
        self.used = (
            max(max(self.laid_out, default=0), max(self.stored, default=-1) + 1),
            max(
                [0, *map(max, self.laid_out.values()), *(max(row) + 1 for row in self.stored.values() if row)]
            ),
        )

    def __missing__(self, row: int) -> dict[int, Any]:
        cells = self[row] = self.laid_out.get(row, {})
        for column, cell in self.stored.get(row - 1, {}).items():
            cells[column + 1] = to_scalar(cell)
        return cells


class Engine:
    """Calculates cells as they are asked for. The workbook must not change meanwhile."""

    def __init__(self, workbook: Workbook, compiles: bool = True) -> None:
        self._names = workbook.names
        self._sheets = {sheet.name.lower(): sheet.name for sheet in workbook.sheets}
        self._parse = cache(_parse)
        self._compiles = compiles
        self._compiled: dict[tuple[str, int, int, str], Step] = {}
        self._formulas: dict[Place, Formula] = {}
        self._rows = {sheet.name: _Rows(sheet, self._formulas) for sheet in workbook.sheets}
        self.grids: dict[Any, Any] = {}
        """Ranges that have been read whole, and what has been worked out from them."""

    def value(self, sheet: str, row: int, column: int) -> Cell:
        """A cell's value. Rows and columns count from 0."""
        cells = self._rows[sheet][row + 1]
        if type(held := cells.get(column + 1, EMPTY)) is tuple:
            self._settle(held)
        return to_cell(cells.get(column + 1, EMPTY))

    def named(self, name: str) -> Cell:
        """The value of a named cell."""
        reference = self._evaluation("", 1, 1).evaluate(self._parse(self._names[name]))
        area = reference.areas[0]
        return self.value(area.sheet, area.top - 1, area.left - 1)

    def _evaluation(self, sheet: str, row: int, column: int, is_array: bool = False) -> Any:
        return Evaluation(cast("Any", self), sheet, row, column, array=is_array)

    def _settle(self, first: Place) -> None:
        """A stack stands in for recursion, since a chain of formulas may be thousands long."""
        stack, waiting = [first], set()
        while stack:
            place = stack[-1]
            try:
                if place in self._formulas:
                    self._calculate(place)
                waiting.discard(stack.pop())
            except PendingCellsError as pending:
                waiting.add(place)
                if not waiting.isdisjoint(pending.cells):
                    raise ValueError(f"a circular reference at {place}") from None
                stack += reversed(pending.cells)

    def _calculate(self, place: Place) -> None:
        (sheet, top, left), formula = place, self._formulas[place]
        text, shift = formula.copy_of or (formula.text, 0)
        try:
            if not (formula.copy_of and self._compiles):
                raise NotPlainError
            if (key := (sheet, top - shift, left, text)) not in self._compiled:
                self._compiled[key] = compile_formula(
                    self._parse(text[1:]), self._evaluation(*key[:3]), self.cell
                )
            self._rows[sheet][top][left] = self._compiled[key](shift)
        except NotPlainError:
            evaluation = self._evaluation(*place, formula.is_array)
            evaluation.shift = shift
            rows = evaluation.rows_of(self._parse(text[1:]), formula.rows, formula.columns)
            for row, items in enumerate(rows, top):
                self._rows[sheet][row].update(enumerate(items, left))
        del self._formulas[place]

    # What pyOpenVBA's model asks of a workbook.

    epoch_1904 = False

    def sheet_key(self, name: str) -> str | None:
        return self._sheets.get(name.lower())

    def defined_name(self, name: str, sheet: str | None) -> Any:
        text = self._names.get(name.lower())
        return self._parse(text) if text else None

    def used(self, sheet: str) -> tuple[int, int]:
        return self._rows[sheet].used

    def cell(self, sheet: str, row: int, column: int) -> Any:
        if type(held := self._rows[sheet][row].get(column, EMPTY)) is tuple:
            raise PendingCellsError([held])
        return held

    def cells(self, area: Any) -> Iterator[tuple[int, int, Any]]:
        if area not in self.grids:
            rows = self._rows[area.sheet]
            columns = range(area.left, min(area.right, rows.used[1]) + 1)
            found = [
                (row, column, held)
                for row in range(area.top, min(area.bottom, rows.used[0]) + 1)
                for column in columns
                if (held := rows[row].get(column, EMPTY)) is not EMPTY
            ]
            if pending := dict.fromkeys(held for _, _, held in found if type(held) is tuple):
                raise PendingCellsError(list(pending))
            self.grids[area] = found
        return iter(self.grids[area])

    def row_hidden(self, *_: Any) -> bool:
        return False

    row_filtered = subtotal = row_hidden
