"""Long tables, in which a column of tickers says whose price each row holds."""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from xlvar.base.arrays import Ints
from xlvar.base.errors import XlvarError
from xlvar.data.column import NUMBER
from xlvar.data.headers import Field
from xlvar.data.limits import check_cells
from xlvar.data.vocabulary import Role, is_bare, meaning


@dataclass(frozen=True)
class Keys:
    fields: tuple[Field, ...]
    codes: Ints
    """For each of the block's rows, its place in `names`."""
    names: list[str]
    shown: Collection[str]
    """The names that are read unless others are asked for."""

    def parts(self, wanted: Collection[str]) -> Iterator[tuple[str, Ints]]:
        """Each asset with its rows, in the table's order."""
        order = np.argsort(self.codes.astype(np.min_scalar_type(len(self.names))), kind="stable")
        for name, part in zip(self.names, np.split(order, np.cumsum(np.bincount(self.codes))), strict=False):
            if name in (wanted or self.shown):
                yield name, part


def _keys(field: Field, repeated: bool) -> Keys:
    column, rows = field.column, field.block.rows
    codes, firsts = column.distinct(rows)
    # Cells that differ only in their spaces or quotes are one name.
    merged, texts = pd.factorize(np.array(column.texts(firsts), object))
    codes, names = merged.take(codes), texts.tolist()
    if repeated and "" in names[1:] and meaning(field.label).role == Role.TICKER:
        named = codes != names.index("")
        if np.count_nonzero(named) == len(names) - 1:
            # A pivot table shows each ticker once, on the first of its rows.
            codes, names = np.cumsum(named) - 1, [name for name in names if name]
    return Keys((field,), codes, names, set(names))


def _price_field(names: list[str]) -> str | None:
    """The closing price, where the names are those of fields and not of assets."""
    fields = sorted(filter(is_bare, names), key=lambda name: meaning(name).role)
    return fields[0] if len(fields) > len(names) / 2 and meaning(fields[0]).role <= Role.PRICE else None


def _within(assets: Keys, kinds: Keys) -> Keys:
    """Assets that have several rows a day: one for each field, such as PX_LAST, or for each market."""
    codes, pairs = pd.factorize(assets.codes * len(kinds.names) + kinds.codes)
    check_cells(1, len(pairs))
    price = _price_field(kinds.names)
    names, shown = [], set()
    for code, kind_code in zip(*np.divmod(pairs, len(kinds.names)), strict=True):
        asset, kind = assets.names[code], kinds.names[kind_code]
        names.append(asset if kind == price else f"{asset} {kind}")
        if price in (kind, None):
            shown.add(names[-1])
    return Keys(assets.fields + kinds.fields, codes, names, shown)


def _repeats(values: Ints) -> int:
    """How many of these numbers, none of them negative, have occurred before."""
    if values.max() > 20 * len(values):
        return len(values) - len(pd.unique(values))
    seen = np.zeros(values.max() + 1, bool)
    seen[values] = True
    return len(values) - int(np.count_nonzero(seen))


def _holds_codes(field: Field) -> bool:
    """Whether whole numbers could be tickers such as 600111, and not times of day or row numbers."""
    codes = pd.unique(field.values)
    times = not field.label and ((codes % 100 < 60) & (codes % 5 == 0)).all()
    timed = re.search(r"(?i)hour|hr|min|hh|zeit|stunde|heure|hora|seq|bar", field.label)
    return len(codes) <= len(field.block.rows) / 2 and not (times or timed or (codes % 1).any())


def _candidates(fields: list[Field], repeated: bool, many_repeated: bool) -> list[tuple[Role, Field]]:
    """The columns that could name a row's asset, the likeliest first."""
    found = []
    for field in fields:
        role, rest = meaning(field.label)
        named = role in (Role.TICKER, Role.NAME) or (role == Role.LEVEL and not field.numeric)
        whole = not any("." in shape.text for shape in field.column.shapes if shape.number)
        coded = many_repeated and whole and role == Role.UNKNOWN and _holds_codes(field)
        if field.numeric and not coded and not (named and (repeated or (whole and not rest))):
            continue
        timed = any(shape.text.startswith(("0:00", "00:00")) for shape in field.column.shapes)
        if not timed and (named or many_repeated):
            found.append((role if named else Role.UNKNOWN, field))
    return sorted(
        found,
        key=lambda pair: (
            pair[0] != Role.TICKER,
            pair[0] == Role.UNKNOWN,
            pair[0] == Role.UNKNOWN and pair[1].numeric,
        ),
    )


def find_keys(fields: list[Field], days: Ints) -> Keys | None:
    """The column that names the asset of each row, if there is one. `days` numbers the rows' dates from 0."""
    repeats = _repeats(days)

    def separates(keys: Keys) -> bool:
        """A label for each row names assets only if it is headed so, as in a morning's file of one day."""
        count = int(keys.codes.max()) + 1
        is_named = meaning(keys.fields[0].label).role in (Role.TICKER, Role.NAME)
        return (count < len(days) or is_named) and _repeats(days * count + keys.codes) <= repeats / 2

    lone, partial = None, []
    for role, field in _candidates(fields, repeats > 0, repeats > len(days) / 5):
        keys = _keys(field, repeats > 0)
        count = int(keys.codes.max()) + 1
        if count == 1:
            if role != Role.UNKNOWN and keys.names[0] and (not lone or lone.fields[0].numeric):
                lone = keys
        elif not repeats:
            several = role == Role.TICKER and not field.numeric and count <= len(days) / 2
            if several and not lone and "" not in keys.names:
                return _checked(keys, len(days))
        elif separates(keys):
            if price := _price_field(keys.names):
                keys = replace(keys, shown={price})
            return _checked(keys, len(days) - repeats)
        elif count == len(keys.names):
            partial.append((role, keys))
    if partial and partial[0][0] != Role.UNKNOWN:
        for _, kinds in partial[1:]:
            if len(kinds.names) <= 50 and separates(both := _within(partial[0][1], kinds)):
                return _checked(both, len(days) - repeats)
    return lone


def _checked(keys: Keys, days: int) -> Keys:
    check_cells(days, int(keys.codes.max()) + 1)
    field = keys.fields[0]
    if "" in keys.names:
        rows = field.block.rows
        priced = np.any([column.kinds[rows] == NUMBER for column in field.block.columns], axis=0)
        if (nameless := priced & (keys.codes == keys.names.index(""))).any():
            raise XlvarError(f"row {rows[np.argmax(nameless)] + 1} has no name in the column '{field.title}'")
    return keys
