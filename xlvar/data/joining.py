"""Series from one table or several, side by side by date."""

from dataclasses import replace

import numpy as np
import pandas as pd

from xlvar.base.errors import XlvarError
from xlvar.data.limits import check_cells
from xlvar.data.serials import from_serials, serial_text
from xlvar.data.series import Series
from xlvar.data.wording import Remarks, counted, listed


def named_for_asset(series: list[Series], stem: str) -> list[Series]:
    """A file's series, with the ticker or the file's name in place of a header such as "Close"."""
    renamed = []
    for one in series:
        asset = one.asset or stem
        name = one.name if not one.generic else asset if len(series) == 1 else f"{asset} {one.name}"
        renamed.append(replace(one, name=name, asset=name if one.asset or not one.generic else ""))
    return renamed


def continued(files: list[list[Series]], remarks: Remarks) -> list[Series]:
    """All files' series. Those of one asset become one, if they agree wherever they overlap."""
    result: list[Series] = []
    places: dict[str, int] = {}
    joined = []
    for series in files:
        earlier = dict(places)
        for one in series:
            at = earlier.get(one.name)
            if at is not None and (both := _as_one(result[at], one)):
                result[at] = both
                joined.append(one.name)
            else:
                places.setdefault(one.name, len(result))
                result.append(one)
    if joined:
        remarks.note(f"Continued from one file to the next: {listed(list(dict.fromkeys(joined)))}.")
    return result


def _as_one(first: Series, second: Series) -> Series | None:
    days = np.union1d(first.days, second.days)
    both = np.full((2, len(days)), np.nan)
    for row, one in zip(both, (first, second), strict=True):
        row[np.searchsorted(days, one.days)] = one.values
    shared = ~np.isnan(both).any(axis=0)
    if (both[0, shared] != both[1, shared]).any() or not (shared.any() or (first.asset and second.asset)):
        return None
    return replace(first, days=days, values=np.where(np.isnan(both[0]), both[1], both[0]))


def _distinct_names(series: list[Series], remarks: Remarks) -> list[str]:
    taken = {one.name for one in series}
    counts: dict[str, int] = {}
    names = []
    for one in series:
        name = one.name
        counts[name] = counts.get(name, 0) + 1
        while counts[one.name] > 1 and name in taken:
            name = f"{one.name} ({counts[one.name]})"
            counts[one.name] += name in taken
        taken.add(name)
        names.append(name)
    if repeated := [name for name, count in counts.items() if count > 1]:
        remarks.warn(f"Several series have one name, so the later ones are numbered: {listed(repeated)}.")
    return names


def to_frame(series: list[Series], dated: bool, remarks: Remarks) -> pd.DataFrame:
    """The outer join: every date on which any series has a value, and NaN where another has none."""
    if empty := [one.name for one in series if np.isnan(one.values).all()]:
        if len(empty) == len(series):
            raise XlvarError(f"there are no values in {listed(empty)}")
        remarks.warn(f"Left out for holding no values: {listed(empty, 12)}.")
        series = [one for one in series if not np.isnan(one.values).all()]
    names = _distinct_names(series, remarks)
    calendars = {id(one.days): one.days for one in series}
    days = np.concatenate(list(calendars.values()))
    days = np.flatnonzero(np.bincount(days - days.min())) + days.min()
    check_cells(len(days), len(series))
    values = np.empty((len(series), len(days)))
    for row, one in zip(values, series, strict=True):
        if len(one.days) == len(days):
            row[:] = one.values
        else:
            row[:] = np.nan
            row[np.searchsorted(days, one.days)] = one.values
    missing = np.isnan(values)
    date = serial_text if dated else "day {}".format
    if (blank := missing.all(axis=0)).any():
        first = [date(day) for day in days[blank][:3]]
        remarks.note(
            f"Skipped {counted(int(blank.sum()), 'row')} without a value, starting with {listed(first)}."
        )
        days, values, missing = days[~blank], values[:, ~blank], missing[:, ~blank]
    _note_holes(names, [date(days[0]), date(days[-1])], missing, remarks)
    index = from_serials(days) if dated else pd.Index(days, name="day")
    return pd.DataFrame(values.T, index=index, columns=names, copy=False)


def _note_holes(names: list[str], span: list[str], missing: np.ndarray, remarks: Remarks) -> None:
    series = f"'{names[0]}'" if len(names) == 1 else f"{len(names):,} series ({listed(names, 8)})"
    remarks.notes.insert(0, f"Read {series}: {counted(missing.shape[1], 'day')} from {span[0]} to {span[1]}.")
    holes = [f"{names[at]} lacks {missing[at].sum():,}" for at in np.flatnonzero(missing.any(axis=1))]
    if holes:
        remarks.note(
            f"Some series have no value on some of these days ({listed(holes)}). Nothing is filled in: "
            "a series' returns run between its own days."
        )
