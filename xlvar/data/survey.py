"""The one step that finds the table in a sheet, scores its columns, and says which it took and left."""

import numpy as np
import pandas as pd

from xlvar.data.choosing import choose
from xlvar.data.column import NUMBER
from xlvar.data.dates import label_of
from xlvar.data.headers import Field, grouped, read_headers
from xlvar.data.layout import Layout, NoTableError, find_layout
from xlvar.data.long_tables import find_keys
from xlvar.data.options import ReadOptions
from xlvar.data.scoring import score, side_columns, strays
from xlvar.data.skipped_rows import account_for_rows
from xlvar.data.table import Table
from xlvar.data.vocabulary import Role, is_bare, meaning
from xlvar.data.wording import Remarks, columns_text, counted, listed, quoted, spelt_alike


class Survey:
    """A layout's fields, and those of them to read. `stem` is a file's name, which may name its series."""

    def __init__(self, layout: Layout, options: ReadOptions, stem: str) -> None:
        self.layout, self.remarks = layout, Remarks()
        fields, self.header = read_headers(layout, self.remarks)
        dates = layout.blocks[0].dates
        days = (
            pd.factorize(dates.cell_days, use_na_sentinel=False)[0].take(dates.codes)
            if dates
            else layout.blocks[0].rows
        )
        self.keys = keys = find_keys(fields, days) if len(layout.blocks) == 1 else None
        self.fields = [one for one in fields if not keys or one not in keys.fields]
        self.matched: set[str] = set()
        """Those of the columns asked for that the table has."""
        self.assets: set[str] = set()
        """The assets asked for."""
        chosen = self._asked_for(options, stem)
        if not chosen and (self.matched or not options.columns):
            chosen = choose(score(self.fields), options.values, keys is not None)
        self.chosen = [one for one in chosen if keys or not self.assets or one.asset in self.assets]

    def _asked_for(self, options: ReadOptions, stem: str) -> list[Field]:
        named: list[Field] = []
        titles = grouped(self.fields, lambda one: spelt_alike(one.title))
        by_title = {spelt_alike(group[0].title): group for group in titles}
        known = {one.asset for one in self.fields} | set(self.keys.names if self.keys else [])
        by_asset = {spelt_alike(asset): asset for asset in known if asset}
        for wanted in options.columns:
            word = spelt_alike(wanted)
            if word in by_title:
                named += [one for one in by_title[word] if one.title == wanted] or by_title[word]
            elif word in by_asset:
                self.assets.add(wanted if wanted in known else by_asset[word])
            elif numbered := [one for one in self.fields if word == str(one.column.place + 1)]:
                named += numbered
            elif not stem or word != spelt_alike(stem):
                continue
            self.matched.add(wanted)
        return list(dict.fromkeys(named))

    @property
    def offered(self) -> list[str]:
        """The names by which series may be asked for."""
        names = [getattr(one, name) for name in ("title", "asset") for one in self.fields if one.numeric]
        return [name for name in dict.fromkeys([*names, *(self.keys.names if self.keys else [])]) if name]


def survey(table: Table, options: ReadOptions, remarks: Remarks, stem: str) -> Survey:
    """The dated block of a table, without its side tables and workings. Neither goes if it is asked for."""
    whole = find_layout(table, options, remarks)
    side = [column for block in whole.blocks for column in side_columns(block, whole.columns)]
    if side and (asked := {spelt_alike(name) for name in options.columns}):
        asked -= {spelt_alike(label_of(column)) for column in whole.columns if column not in side}
        side = [c for c in side if asked.isdisjoint((spelt_alike(label_of(c)), str(c.place + 1)))]
    found = Survey(whole.without(side), options, stem)
    if side:
        remarks.note(f"Left out as a side table or notes: {columns_text([column.place for column in side])}.")
    if len(found.chosen) > 1 and options.values in ("prices", "returns"):
        keys = found.keys
        part = keys.codes == np.bincount(keys.codes).argmax() if keys else slice(None)
        astray = strays(found.chosen, part, options.values)
        kept = {one.title for one in found.chosen if one not in astray}
        if astray := [one for one in astray if not options.columns or one.title in kept]:
            what = (
                "prices beside their returns" if options.values == "returns" else "returns or other workings"
            )
            remarks.note(f"Left out as {what}: {listed([quoted(one.title) for one in astray], 12)}.")
            # Their headers would be taken for those of further assets, so all is surveyed again without them.
            found = Survey(found.layout.without({one.column for one in astray}), options, stem)
    remarks.add(found.remarks)
    if not found.chosen and not options.columns:
        raise NoTableError("it has dates, but no column of numbers beside them")
    if found.chosen:
        account_for_rows(found.layout, found.header, found.chosen, remarks)
        _account_for_columns(found, bool(options.columns), remarks)
    return found


def _account_for_columns(found: Survey, asked: bool, remarks: Remarks) -> None:
    chosen, keys, taken = found.chosen, found.keys, set(found.chosen)
    left = [one for one in found.fields if one not in taken]
    if keys and len(keys.names) > 1:
        by = " and ".join(quoted(one.title) for one in keys.fields)
        remarks.note(f"The rows were divided by {by} into {counted(len(keys.shown), 'asset')}.")
        if hidden := [name for name in keys.names if name not in keys.shown and not asked]:
            remarks.note(f"Left out for not being the closing price: {listed(hidden)}.")
    if len(blocks := {one.block for one in chosen}) > 1:
        remarks.note(f"The table has {len(blocks)} columns of dates, each for the prices beside it.")
    titles = list(dict.fromkeys(quoted(one.title) for one in chosen))
    others = list(dict.fromkeys(quoted(one.title) for one in left if one.label or one.numeric))
    if others or keys or any(one.asset for one in chosen):
        unused = [title for title in others if title not in titles]
        remarks.note(
            f"Took the column{'s' * (len(titles) > 1)} {listed(titles)}"
            + (f", and not {listed(unused, 8)}." if unused else ".")
        )
    if lost := [one for one in left if not (asked or one.numeric) and _was_meant_as_series(one, chosen)]:
        names = [one.full_name for one in lost]
        remarks.warn(f"Left out for holding no numbers, or mostly other text: {listed(names, 12)}.")


def _was_meant_as_series(one: Field, chosen: list[Field]) -> bool:
    """Whether a column without numbers stands where a series was expected, as a failed download leaves it."""
    kinds = one.column.kinds[one.block.rows]
    role = meaning(one.label).role
    if is_bare(one.label):
        return role <= Role.PRICE and not any(c.asset == one.asset and c.block is one.block for c in chosen)
    wide = not is_bare(chosen[0].label) and "flag" not in one.label.lower()
    failed = (
        (kinds < NUMBER).all() or (kinds == NUMBER).any() or one.column.text(one.block.rows[0])[:1] == "#"
    )
    return bool(one.label and wide and failed)
