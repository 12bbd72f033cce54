"""From a table to its series: each with a name, ascending days and one value for each."""

from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np

from xlvar.base.arrays import Floats, Ints
from xlvar.base.progress import checkpoint
from xlvar.data.dates import order_in, read_dates
from xlvar.data.headers import Field
from xlvar.data.numbers import NumberColumn
from xlvar.data.options import ReadOptions
from xlvar.data.ordering import Ordering
from xlvar.data.survey import Survey, survey
from xlvar.data.table import Table
from xlvar.data.vocabulary import Role, is_bare, meaning
from xlvar.data.wording import Remarks, briefly, listed


class Place(NamedTuple):
    """Where a series stands in its table. `rows[i]` holds `days[i]`."""

    column: int
    dates: int
    header: list[int]
    label: str
    rows: Ints
    days: Ints


@dataclass(frozen=True)
class Series:
    name: str
    asset: str
    """The asset's own name, where the table gives one."""
    label: str
    days: Ints
    values: Floats
    """NaN where the table has a date and no value."""
    place: Place | None = None
    """None in a long table, and in one that had to be turned or split."""

    @property
    def generic(self) -> bool:
        """Whether the name is that of a field, such as "Close", and not of an asset."""
        return self.name != self.asset and (
            not self.label or (self.name == self.label and is_bare(self.label))
        )


@dataclass
class Found:
    series: list[Series]
    matched: set[str]
    """Those of the columns asked for that the table has."""
    offered: list[str]
    dated: bool


def read_table(table: Table, options: ReadOptions, remarks: Remarks, stem: str = "") -> Found:
    """The series of a table. `stem` is a file's name, by which its one series may be asked for too."""
    seen = survey(table, options, remarks, stem)
    layout, keys = seen.layout, seen.keys
    found = Found([], seen.matched, seen.offered, layout.blocks[0].dates is not None)
    days, values, ordering = (
        _days(seen, options, remarks),
        _values(seen, options, remarks),
        Ordering(options, remarks),
    )
    for block, block_days in zip(layout.blocks, days, strict=True):
        own = [one for one in seen.chosen if one.block is block]
        for key, part in keys.parts(seen.assets) if keys else [("", slice(None))]:
            checkpoint()
            names = [_name(one, key, seen) for one in own]
            columns = [values[one][part] for one in own]
            sorted_days, columns = ordering.arrange(names, block_days[part], block.rows[part], columns)
            for name, one, column in zip(names, own, columns, strict=True):
                place = None
                if block.dates and layout.table is table and not keys:
                    dates = block.dates.column.place
                    place = Place(one.column.place, dates, seen.header, one.label, block.rows, block_days)
                found.series.append(Series(name, key or one.asset, one.label, sorted_days, column, place))
    ordering.finish()
    return found


def _days(seen: Survey, options: ReadOptions, remarks: Remarks) -> list[Ints]:
    columns = [block.dates for block in seen.layout.blocks if block.dates]
    if not columns:
        remarks.note("There are no dates: the rows are taken to run oldest first.")
        return [np.arange(1, len(seen.layout.blocks[0].rows) + 1)]
    if "seconds" in columns[0].style:
        remarks.note("The dates are Unix times, and were read as days in UTC.")
    in_header = order_in(columns[0].column.text(seen.header[-1])) if seen.header else None
    return read_dates(columns, options.date_order or in_header, remarks)


def _name(one: Field, key: str, seen: Survey) -> str:
    """The header, unless it is the asset that tells the table's series apart."""
    if seen.keys and len(seen.keys.names) > 1:
        return key if len(seen.chosen) == 1 else f"{key} {one.title}"
    if not one.asset or one.alone:
        return one.title
    siblings = sum(other.asset == one.asset for other in seen.chosen)
    return one.asset if siblings == 1 else f"{one.asset} {one.title}"


def _values(seen: Survey, options: ReadOptions, remarks: Remarks) -> dict[Field, Floats]:
    @cache
    def shown_marks() -> set[str]:
        return {
            marks[0] for one in seen.fields if one.numeric and len(marks := one.numbers.possible_marks) == 1
        }

    def evidence(numbers: NumberColumn) -> str | None:
        if options.values == "prices" and (mark := numbers.mark_by_continuity()):
            return mark
        if len(shown_marks()) == 1:
            return next(iter(shown_marks()))
        table = seen.layout.table
        if table.separator == "," and not any(
            "," in numbers.column.shapes[code].text for code in numbers.forms
        ):
            start = table.spans(numbers.column.place)[0][numbers.rows[0]]
            if table.data[start : start + 1] != b'"':
                settled.append("Commas separate the cells, so a point was read as the decimal mark.")
                return "point"
        return None

    values: dict[Field, Floats] = {}
    settled: list[str] = []
    mixed = []
    for one in seen.chosen:
        numbers = one.numbers
        if (options.values == "returns" or meaning(one.label).role == Role.CHANGE) and numbers.skip_letters():
            settled.append("CRSP's letters for a missing return were read as blanks.")
        if options.values == "rates":
            values[one] = numbers.rates(options.decimal)[0]
            continue
        values[one] = numbers.check_percents(numbers.read(options.decimal, evidence))
        if numbers.in_32nds:
            settled.append("The prices were read in 32nds: 99-16+ and 99'165 are 99.515625.")
        if any(form.places.keys() == {"comma"} for form in numbers.forms.values()):
            settled.append("The numbers have a decimal comma.")
        units = {form.unit for form in numbers.forms.values()} - {""}
        if "%" in units:
            settled.append("Per cent signs were read as hundredths: 1.5% is 0.015.")
        if len(units) > 1:
            mixed.append(f"{numbers.name}: the values are in different units ({listed(sorted(units))}).")
    remarks.notes += dict.fromkeys(settled)
    remarks.warnings += briefly(mixed)
    return values
