"""Peaks over a threshold: the generalised Pareto fit, and the tail that it gives.

`worst` is the smallest returns of a sample, ascending. A threshold is a loss.
"""

import math

import numpy as np

from xlvar.base.arrays import Floats
from xlvar.kernels.empirical import REACHED, share_at_or_below, smallest, tail_depth
from xlvar.kernels.jit import kernel

LEAST_EXCEEDANCES = 10
# At a shape of 1 the ES is infinite. From here on it is over five times the VaR, and mostly noise.
MAX_SHAPE = 0.8


@kernel
def _profile(excesses: Floats, unit: float, ratio: float) -> tuple[float, float, float]:
    """The best scale for shape / scale = `ratio`, and two derivatives of the mean log-likelihood there."""
    level = slope = bend = 0.0
    for excess in excesses:
        y = excess / unit
        u = ratio * y
        # f = log(1 + u) / u and its derivatives; the closed forms cancel near zero.
        if abs(u) < 2e-3:
            f = 1 - u * (1 / 2 - u * (1 / 3 - u * (1 / 4 - u / 5)))
            f1 = -1 / 2 + u * (2 / 3 - u * (3 / 4 - u * (4 / 5 - u * 5 / 6)))
            f2 = 2 / 3 - u * (3 / 2 - u * 12 / 5)
        else:
            inverse, shrink = 1 / u, 1 / (1 + u)
            f = math.log1p(u) * inverse
            f1 = (shrink - f) * inverse
            f2 = -(shrink * shrink + 2 * f1) * inverse
        level += y * f
        slope += y * y * f1
        bend += y * y * y * f2
    scale, slope, bend = level / len(excesses), slope / len(excesses), bend / len(excesses)
    first = -slope / scale - scale - ratio * slope
    second = (slope / scale) ** 2 - bend / scale - 2 * slope - ratio * bend
    return scale, first, second


@kernel
def fit_gpd(excesses: Floats) -> tuple[float, float]:
    """Shape and scale by maximum likelihood, from positive excesses; NaN if they are all alike.

    The likelihood is profiled down to one variable, shape / scale (Grimshaw 1993). Below a shape
    of -1 it is unbounded, so a fit that finds no maximum ends there, at the uniform distribution.
    """
    largest, least, total, squares = 0.0, math.inf, 0.0, 0.0
    for excess in excesses:
        largest, least = max(largest, excess), min(least, excess)
    if not least < largest * (1 - 1e-9):
        return math.nan, math.nan
    for excess in excesses:
        total += excess / largest
        squares += (excess / largest) ** 2
    mean, square = total / len(excesses), squares / len(excesses)
    # The method of moments gives the start. In units of the largest excess the ratio is above -1.
    ratio = max((square - 2 * mean * mean) / (mean * square), -0.8)
    low, high = -1.0, math.inf
    for _ in range(200):
        scale, first, second = _profile(excesses, largest, ratio)
        if first > 0 or ratio * scale < -1:
            low = ratio
        else:
            high = ratio
        step = -first / second
        if not (second < 0 and low <= ratio + step <= high):
            step = (min(high, 5 * low + 6) + low) / 2 - ratio
        if abs(step) <= 1e-11 * (1 + ratio):
            break
        # A long step down could pass over the maximum, into the unbounded part.
        ratio += max(step, -0.5 * (1 + ratio))
    if ratio * scale < -1 + 1e-6 or ratio < -1 + 1e-12:
        return -1.0, largest
    return ratio * scale, scale * largest


@kernel
def tail_count(tail_share: float, size: int) -> int:
    """How many of `size` returns are in the tail. The threshold is the loss of the next."""
    return int(tail_share * size / REACHED)


@kernel
def fit_tail(worst: Floats, threshold: float) -> tuple[float, float, int, bool]:
    """Shape, scale, the number of losses above the threshold, and whether the fit is sound."""
    count = 0
    excesses = np.empty(len(worst))
    # Prices that move in ticks give equal returns that differ by rounding: those are ties.
    while count < len(worst) and -worst[count] - threshold > 1e-9 * abs(threshold):
        excesses[count] = -worst[count] - threshold
        count += 1
    if count < LEAST_EXCEEDANCES:
        return math.nan, math.nan, count, False
    shape, scale = fit_gpd(excesses[:count])
    return shape, scale, count, shape < MAX_SHAPE


@kernel
def gpd_survival(excess: float, shape: float, scale: float) -> float:
    """The probability of passing an excess."""
    u = shape * excess / scale
    if u <= -1:
        return 0.0
    return math.exp(-math.log1p(u) / shape if u else -excess / scale)


@kernel
def gpd_excess(survival: float, shape: float, scale: float) -> float:
    """The excess that is passed with this probability."""
    depth = -math.log(survival)
    return scale * (math.expm1(shape * depth) / shape if shape else depth)


@kernel
def gpd_tail(
    worst: Floats, size: int, threshold: float, exceedances: int, shape: float, scale: float, tail: float
) -> tuple[float, float]:
    """VaR and ES of `size` returns: GPD beyond the threshold, the returns themselves short of it."""
    mass = tail * size
    if mass * REACHED <= exceedances:
        excess = gpd_excess(min(mass / exceedances, 1.0), shape, scale)
        return threshold + excess, threshold + (excess + scale) / (1 - shape)
    boundary = math.ceil(mass * REACHED) - 1
    var = 0.0 - worst[boundary]
    beyond = exceedances * (threshold + scale / (1 - shape) - var)
    for place in range(exceedances, boundary):
        beyond += worst[boundary] - worst[place]
    return var, var + beyond / mass


@kernel
def gpd_share(
    values: Floats, level: float, threshold: float, exceedances: int, shape: float, scale: float
) -> float:
    """The probability of the return `level` or less, under the distribution of `gpd_tail`."""
    if -level > threshold:
        return exceedances / len(values) * gpd_survival(-level - threshold, shape, scale)
    return share_at_or_below(values, level)


@kernel
def rolling_gpd(
    returns: Floats,
    window: int,
    start: int,
    end: int,
    tails: Floats,
    tail_share: float,
    fixed_threshold: float,
    last_good: Floats,
) -> Floats:
    """Rows: VaR for each tail, ES for each, the realised return's probability, and 1 for a failed fit.

    The threshold is `fixed_threshold` unless that is NaN. `last_good` carries a shape and a scale from
    call to call. A day's fit is the day before's if no return entered or left the tail.
    """
    figures = np.empty((2 * len(tails) + 2, end - start))
    room = np.empty(window)
    worst = room[:0]
    threshold, exceedances, sound = math.nan, 0, False
    by_share, count, depth = math.isnan(fixed_threshold), 0, 0
    for day in range(start, end):
        sample = returns[max(0, day - window) : day]
        size = len(sample)
        has_moved = day == start or sample[-1] <= worst[-1]
        has_moved = has_moved or (day > window and returns[day - 1 - window] <= worst[-1])
        if has_moved or day <= window:
            before, count = count, tail_count(tail_share, size)
            if not by_share:
                count = round(size * share_at_or_below(sample, -fixed_threshold))
            depth = min(count + 1, size)
            for tail in tails:
                depth = max(depth, tail_depth(tail, size))
            # The tail of a growing window also deepens now and then.
            has_moved = has_moved or count != before or depth != len(worst)
        if has_moved:
            worst = room[:depth]
            smallest(sample, worst)
            threshold = -worst[count] if by_share else fixed_threshold
            shape, scale, exceedances, sound = fit_tail(worst, threshold)
            if sound:
                last_good[0], last_good[1] = shape, scale
        shape, scale, today = last_good[0], last_good[1], figures[:, day - start]
        for row in range(len(tails)):
            var, es = gpd_tail(worst, size, threshold, exceedances, shape, scale, tails[row])
            today[row], today[len(tails) + row] = var, es
        realised = returns[day] if day < len(returns) else 0.0
        today[-2], today[-1] = gpd_share(sample, realised, threshold, exceedances, shape, scale), not sound
        if math.isnan(shape):
            today[:-1] = math.nan
    return figures
