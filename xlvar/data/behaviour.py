"""What a series' numbers show it to be, whatever its header says."""

import numpy as np

from xlvar.base.arrays import Flags, Floats

SAMPLE = 300
"""How many of a series' last values show what it is."""


def is_noise(values: Floats) -> bool:
    """Whether a series moves about as much as it is large, as returns and P&L do and prices do not."""
    values = values[-SAMPLE:][np.nan_to_num(values[-SAMPLE:]) != 0]
    if len(values) < 5:
        return bool(values.min(initial=0) < 0 and np.abs(values).max() < 0.2)
    # Von Neumann's ratio is 2 for returns, give or take 2 / sqrt(n), and near 0 for a spread that wanders.
    wanders = np.mean(np.diff(values) ** 2) < min(1, 2 - 6 / len(values) ** 0.5) * values.var()
    sizes, signed = np.abs(values), np.mean(np.diff(values < 0)) > 0.2
    if wanders and values.min() < 0:
        return False
    return bool(np.median(np.abs(np.diff(sizes))) > (0.2 if signed else 0.6) * np.median(sizes))


def changes_sign(values: Floats) -> bool:
    """Whether the sign changes often."""
    return bool(np.count_nonzero(np.diff(values < 0)) > (len(values) - 1) / 5)


def is_whole(values: Floats) -> bool:
    return not (values % 1).any()


def is_count(values: Floats) -> bool:
    return bool((np.abs(np.diff(values)) == 1).all())


def is_steady(values: Floats) -> bool:
    """Whether a series moves by little from day to day, as a price does and a volume does not."""
    return bool(len(values) < 5 or np.median(np.abs(np.diff(values))) < 0.1 * np.median(values))


def is_large(values: Floats) -> bool:
    """Whether a series lies above any run of returns, even in per cent."""
    return bool(len(values) > 1 and values.min() > 0 and np.median(values) > 5)


def is_tally(values: Floats) -> bool:
    """Whether a series is sorted returns, their ranks or their exceptions."""
    if len(values) < 4:
        return False
    if abs(values[1] - values[0]) == 1 and is_count(values):
        return len(values) > 20 or bool(values.min() <= 1)
    if values.min() > 0:
        return False
    steps = np.diff(values)
    ranked = ((steps >= 0).all() or (steps <= 0).all()) and values.min() < 0 < values.max()
    return bool(ranked or np.isin(values, (0, 1)).all())


def is_change(values: Floats) -> bool:
    """Whether a series is noise, and not the price of electricity, which is as wild but larger."""
    if not len(values) or values.min() > min(5, max(values.max() / 1.5, 0)):
        return False
    return is_noise(values) and not (is_large(values) or (len(values) > 30 and np.quantile(values, 0.25) > 5))


def is_bar(opening: Floats, high: Floats, low: Floats, close: Floats) -> bool:
    """Whether four series are one asset's open, high, low and close."""
    inside = (high >= np.maximum(opening, close)) & (low <= np.minimum(opening, close))
    crossing = (opening < close).any() and (opening > close).any()
    near = np.nanmedian(high - low) < 0.2 * np.nanmedian(close)
    return bool(near and (inside.all() or (crossing and inside.mean() > 0.9)))


def returns_among(table: Floats) -> Flags:
    """`[i, j]`: whether row i of a table, in any unit, holds the returns of row j. Gaps are NaN."""
    found = np.zeros((len(table), len(table)), bool)
    with np.errstate(all="ignore"):
        y, has_y = _standardised(np.diff(np.log(table)))
        # A return stands beside the later of its two prices, which may be the upper or the lower row.
        for part in (table[:, 1:], table[:, :-1]):
            x, has_x = _standardised(part)
            count, x_sum, y_sum = has_x @ has_y.T, x @ has_y.T, has_x @ y.T
            spread = (count * (x**2 @ has_y.T) - x_sum**2) * (count * (has_x @ y.T**2) - y_sum**2)
            unexplained = 1 - np.minimum((count * (x @ y.T) - x_sum * y_sum) ** 2 / spread, 1)
            # The second bound is about the chance of such a fit between unrelated series.
            found |= (
                (spread > 1e-12)
                & (unexplained < 0.004)
                & (unexplained ** (count / 2 - 1) < 1e-8)
                & (count > 3)
            )
    np.fill_diagonal(found, False)
    return found


def _standardised(rows: Floats) -> tuple[Floats, Floats]:
    """Each row with mean 0 and length 1, and 1 where it has a value. One jump proves nothing."""
    held = np.isfinite(rows)
    rows = np.where(held, rows, 0)
    centred = held * (rows - rows.sum(1, keepdims=True) / held.sum(1, keepdims=True))
    scaled = centred / np.linalg.norm(centred, axis=1, keepdims=True)
    return np.where(np.abs(scaled).max(axis=1, keepdims=True) < 0.9, scaled, 0), held.astype(float)
