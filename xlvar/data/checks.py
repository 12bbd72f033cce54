"""Looking over series for what would spoil a risk figure. Nothing is repaired."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from xlvar.base.advice import advise
from xlvar.base.arrays import Floats, Ints
from xlvar.data.behaviour import changes_sign
from xlvar.data.returns import use_differences
from xlvar.data.serials import serial_text, to_serials, today
from xlvar.data.wording import briefly, counted, listed

STALE_DAYS = 6
GAP_DAYS = 10
JUMP = 1.4
"""A price that is multiplied or divided by this much in a day. The smallest usual split is 3 for 2."""
_FLAGGED = (
    "They fit their neighbours without the minus, which CRSP uses to flag a bid-ask average: if so, remove it"
)
_MISSING_CODES = (-66, -77, -88, -99, -99.99, -999, -9999)
"""What CRSP and other research files write for a missing return."""

_Dates = Callable[[int], str]


def check_frame(frame: pd.DataFrame, values: str) -> list[str]:
    """Warnings about dated prices, returns or amounts, each with its dates."""
    dated = isinstance(frame.index, pd.DatetimeIndex)
    days = to_serials(frame.index).astype(np.int64)
    date: _Dates = serial_text if dated else "day {}".format
    found: dict[object, list[str]] = {}
    whole = _calendar(days, date) if dated else ""
    weekends = dated and bool((days % 7 < 2).any())
    for name, series in zip(frame.columns, frame.to_numpy().T, strict=True):
        own, holes = days, np.isnan(series)
        if holes.any():
            own, series = days[~holes], series[~holes]
        faults = {"calendar": _calendar(own, date) if dated and own is not days else ""}
        if faults["calendar"] == whole:
            faults = {}
        if len(series) == 1 and len(days) > 2:
            faults["single"] = f"there is only one value, on {date(own[0])}."
        if values == "prices":
            faults |= _price_faults(own, series, date, weekends)
        elif values == "returns" and (marked := np.isin(series, _MISSING_CODES)).any():
            faults["marker"] = f"{series[marked][0]:g} on {date(own[marked][0])} may mark a missing value."
        for kind, fault in faults.items():
            if fault:
                found.setdefault(kind, []).append(f"{name}: {fault}")
    warnings = [f"{frame.columns[0] if frame.shape[1] == 1 else 'All series'}: {whole}"] if whole else []
    if dated and days[-1] > today() + 1:
        warnings.append(f"The dates run into the future, to {date(days[-1])}.")
    if values == "prices" and (bar := _bar(frame)):
        warnings.append(
            f"{listed(bar)} look like the open, high, low and close of one asset: "
            f"{advise('columns', 'name the close')}."
        )
    return warnings + [warning for kind in found.values() for warning in briefly(kind)]


def _bar(frame: pd.DataFrame) -> list[str]:
    """Four neighbours of which two always enclose the other two, about a day's move apart."""
    for first in range(frame.shape[1] - 3 if frame.shape[1] <= 12 else 0):
        four = frame.iloc[:, first : first + 4].dropna()
        if len(four) < 10:
            continue
        low, one, other, high = four.to_numpy().T[np.argsort(four.mean().to_numpy())]
        inside = (high >= np.maximum(one, other)) & (low <= np.minimum(one, other))
        crossing = min(np.mean(one < other), np.mean(one > other)) > 0.2
        if inside.mean() > 0.97 and crossing and np.median(high - low) < 5 * np.median(np.abs(np.diff(one))):
            return list(four.columns)
    return []


def _calendar(days: Ints, date: _Dates) -> str:
    steps = np.diff(days)
    if not len(steps) or steps.max() <= 4:
        return ""
    if len(steps) > 2 and np.count_nonzero(steps > 4) > len(steps) / 2:
        return (
            f"the dates are typically {np.median(steps):.0f} days apart, so a VaR from them is for that "
            "period and not for a day."
        )
    gaps = np.flatnonzero(steps > GAP_DAYS)
    if not len(gaps):
        return ""
    longest = gaps[np.argsort(-steps[gaps], kind="stable")]
    spans = [f"{date(days[at])} to {date(days[at + 1])} ({steps[at]} days)" for at in longest[:3]]
    return (
        f"{counted(len(gaps), 'long gap')} without a value: {listed(spans)}{' and others' * (len(gaps) > 3)}."
    )


def _price_faults(days: Ints, prices: Floats, date: _Dates, weekends: bool) -> dict[str, str]:
    faults = {}
    if prices.min() <= 0:
        if _look_like_returns(prices):
            advice = advise("values", "say that the data are returns")
            return {"sign": f"these look like returns, not prices. If so, {advice}."}
        low = np.flatnonzero(prices <= 0)
        cases = [f"{prices[at]:g} on {date(days[at])}" for at in low[:3]]
        advice = _FLAGGED if _signs_are_flags(prices) else use_differences()
        count = counted(len(low), "price")
        faults["sign"] = f"{count} at or below zero, which gives no return: {listed(cases)}. {advice}."
        days, prices = days[prices > 0], prices[prices > 0]
    if len(prices) < 2:
        return faults
    ratios = prices[1:] / prices[:-1]
    same = ratios == 1
    if np.count_nonzero(same) >= STALE_DAYS:
        faults["stale"] = _stale(days, same, date)
        weekend = days[1:] % 7 < 2
        if weekends and weekend.sum() >= 4 and same[weekend].mean() > 0.9:
            faults["filled"] = (
                f"weekends repeat Friday's price (first on {date(days[1:][weekend][0])}). These are zero "
                "returns that lower the VaR: delete the weekend rows."
            )
    if ratios.max() >= JUMP or ratios.min() <= 1 / JUMP:
        jumps = np.flatnonzero((ratios >= JUMP) | (ratios <= 1 / JUMP))
        largest = np.sort(jumps[np.argsort(-np.abs(np.log(ratios[jumps])))[:3]])
        cases = [
            f"{prices[at]:.8g} to {prices[at + 1]:.8g} on {date(days[at + 1])}{_likeness(ratios[at])}"
            for at in largest
        ]
        causes = "a split, a redenomination or a slip"
        faults["jump"] = f"{counted(len(jumps), 'jump')} to check for {causes}: {'; '.join(cases)}."
    return faults


def _look_like_returns(values: Floats) -> bool:
    """Whether many values are negative, and the sign changes often."""
    return bool(np.mean(values < 0) > 1 / 4) and changes_sign(values) and not _signs_are_flags(values)


def _signs_are_flags(prices: Floats) -> bool:
    """Whether the prices run smoothly once their minus signs are taken off."""
    turns = np.flatnonzero(prices[1:] * prices[:-1] < 0)
    if not len(turns):
        return False
    ratios = -prices[turns + 1] / prices[turns]
    # A yield that wanders through zero is within a few days' moves of it.
    clear = np.abs(prices[turns]) > 3 * np.median(np.abs(np.diff(np.abs(prices))))
    return bool(np.mean(clear & (ratios < 1.2) & (ratios > 1 / 1.2)) > 0.8)


def _stale(days: Ints, same: np.ndarray, date: _Dates) -> str:
    starts, ends = np.flatnonzero(np.diff(same, prepend=False, append=False)).reshape(-1, 2).T
    lengths = ends - starts
    at = int(np.argmax(lengths))
    if lengths[at] < STALE_DAYS:
        return ""
    others = int(np.count_nonzero(lengths >= STALE_DAYS)) - 1
    return (
        f"the price is unchanged for {lengths[at]:,} days running, from {date(days[starts[at]])} to "
        f"{date(days[ends[at]])}{', and in ' + counted(others, 'more run') if others else ''}. "
        "Stale prices lower the VaR."
    )


def _likeness(ratio: float) -> str:
    factor = max(ratio, 1 / ratio)
    power = round(np.log10(factor))
    if power >= 2 and abs(np.log(factor / 10.0**power)) < 0.1:
        return f" (a factor near {10**power:,})"
    for split, name in ((1.5, "3-for-2"), (round(factor), f"{round(factor)}-for-1")):
        if split <= 50 and abs(factor / split - 1) < 0.05:
            return f" (like a {name} {'split' if ratio < 1 else 'reverse split'})"
    return ""
