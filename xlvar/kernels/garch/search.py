"""Maximum likelihood over a run of windows, each started from the optimum of the one before.

A warm start finds the nearest peak, and a forecast must not depend on the day on which a run began.
So a warm start is used only for a while after all fixed starts met on one clear peak. Otherwise the window
gets the search that a single forecast gets, from those starts.
"""

import math

import numpy as np

from xlvar.base.arrays import Floats, Ints
from xlvar.kernels.garch.compiling import inlined_kernel
from xlvar.kernels.garch.layout import (
    BETA,
    EGARCH,
    GED,
    MU,
    OMEGA,
    PARAMETERS,
    PRECISION,
    RETURN,
    SHAPE,
    TGARCH,
)
from xlvar.kernels.garch.likelihood import MEMORY, Spec, add_last_day, evaluate, load
from xlvar.kernels.garch.newton import newton_step
from xlvar.kernels.jit import kernel

# How far from zero abs() is rounded, for EGARCH and TGARCH. Any less, and the mean would have many peaks.
_CORNER_Z, _CORNER_RESIDUAL = 0.002, 0.01
_MOST_STEPS = 150
_CONVERGED = 1e-9
# At a clear peak each step squares the error, so the one that is still taken ends far below _CONVERGED.
_WARM_CONVERGED = 1e-7
_STALLED = 1e-4
_SAME_PEAK = 1e-5
_WARM_STEPS = 6
_SHOCK, _CALM = 1.0, 0.05
# On real series a second peak comes up almost only where volatility clusters weakly, or df is near 2.
_CLEAR_GAIN = 15.0
_CLEAR_DF = 2.5


@kernel
def rescale(family: int, theta: Floats, factor: float) -> None:
    """Change the parameters to those of the returns times `factor`."""
    theta[MU] *= factor
    if family == EGARCH:
        theta[OMEGA] += 2 * math.log(factor) * (1 - theta[BETA])
    else:
        theta[OMEGA] *= factor if family == TGARCH else factor * factor


@kernel
def _has_collapsed(work: Floats, days: int) -> bool:
    """Whether, on a day without a move, nine in ten of the window's moves exceed three volatilities.

    The likelihood of such days grows without end as the volatility shrinks, and the VaR goes with it.
    """
    precision = 0.0
    for day in range(days):
        if work[RETURN, day] == 0:
            precision = max(precision, work[PRECISION, day])
    moves = beyond = 0
    for day in range(days):
        moves += work[RETURN, day] != 0
        beyond += abs(work[RETURN, day]) * precision > 3
    return beyond > 0.9 * moves


@inlined_kernel
def _climb(
    spec: Spec,
    free: Ints,
    constraints: Floats,
    work: Floats,
    days: int,
    corner: float,
    is_warm: bool,
    room: Floats,
) -> tuple[float, bool]:
    """Take `room[0]` to the nearest peak. Gives its height, or -inf, and whether it is concave there.

    A warm start gives up at the first sign that the likelihood has changed its shape.
    """
    theta, trial, step, gradient, hessian = room[0], room[1], room[2], room[3], room[4:]
    value = evaluate(spec, theta, work, days, corner, -math.inf, gradient, hessian)
    for _ in range(0 if value == -math.inf else _WARM_STEPS if is_warm else _MOST_STEPS):
        concave = newton_step(theta, gradient, hessian, free, constraints, step)
        rise = 0.0
        for i in free:
            rise += gradient[i] * step[i]
        if not math.isfinite(rise) or (is_warm and (rise > _SHOCK or not concave)):
            break
        if rise < (_WARM_CONVERGED if is_warm else _CONVERGED):
            for i in range(PARAMETERS if concave else 0):
                theta[i] += step[i]
            return (value + rise / 2 if is_warm else value), concave
        share, reached = 1.0, -math.inf
        while reached == -math.inf and share * rise > _CONVERGED / 100:
            for i in range(PARAMETERS):
                trial[i] = theta[i] + share * step[i]
            reached = evaluate(
                spec, trial, work, days, corner, value + 1e-4 * share * rise, gradient, hessian
            )
            share *= 0.3
        if reached == -math.inf:
            return (value if rise < _STALLED and not is_warm else -math.inf), False
        value = reached
        for i in range(PARAMETERS):
            theta[i] = trial[i]
    return -math.inf, False


@inlined_kernel
def _foresee(
    spec: Spec, free: Ints, constraints: Floats, work: Floats, days: int, corner: float, room: Floats
) -> None:
    """Move a warm start to where one new day will put the peak, which spares a pass over a long window.

    `room` still holds the last step, the gradient and the Hessian of the window without that day.
    """
    theta, step, gradient, hessian = room[0], room[2], room[3], room[4:]
    for i in free:
        for j in free:
            gradient[i] += hessian[i, j] * step[j]
    add_last_day(spec, theta, work, days, corner, gradient)
    rise = 0.0 if newton_step(theta, gradient, hessian, free, constraints, step) else math.inf
    for i in free:
        rise += gradient[i] * step[i]
    for i in range(PARAMETERS if rise < _CALM else 0):
        theta[i] += step[i]


@inlined_kernel
def _stands_out(
    spec: Spec, peak: Floats, height: float, work: Floats, days: int, volatility: float, room: Floats
) -> bool:
    """Whether the peak is far above the likelihood of a constant volatility of about this size."""
    clear = spec[1] == GED or peak[SHAPE] < 1 / _CLEAR_DF
    flat = room[0]
    for tried in range(3):
        for i in range(PARAMETERS):
            flat[i] = 0.0 if OMEGA <= i <= BETA else peak[i]
        flat[OMEGA] = 0.0 if spec[0] == EGARCH else 1.0
        rescale(spec[0], flat, volatility * 1.15**tried)
        flat[MU] = peak[MU]
        floor = height - _CLEAR_GAIN
        clear &= evaluate(spec, flat, work, days, 0.0, floor, room[3], room[4:]) < floor
    return clear


@kernel
def fit_windows(
    spec: Spec,
    free: Ints,
    constraints: Floats,
    starts: Floats,
    returns: Floats,
    ends: Ints,
    longest: int,
    trusted_fits: int,
    work: Floats,
    warm: Floats,
    thetas: Floats,
    logliks: Floats,
) -> None:
    """Fit the up to `longest` returns before each of `ends`. A failed fit has a log-likelihood of NaN.

    `warm` passes from call to call: the last optimum, then how many more fits may start from it.
    """
    family, room = spec[0], np.zeros((4 + PARAMETERS, PARAMETERS))
    theta, was_warm = room[0], False
    for fit in range(len(ends)):
        days, unit, centre, spread = load(returns[max(0, ends[fit] - longest) : ends[fit]], spec[2], work)
        corner = _CORNER_RESIDUAL * spread if family == TGARCH else _CORNER_Z
        volatility = spread * math.sqrt(math.pi / 2)
        best, agreeing, trusted = -math.inf, 0, 0.0
        for start in range(-1 if warm[-1] > 0 else 0, len(starts)):
            for i in range(PARAMETERS):
                theta[i] = warm[i] if start < 0 else starts[start, i]
            rescale(family, theta, 1 / unit if start < 0 else volatility)
            if start >= 0:
                theta[MU] = centre
            elif family != EGARCH:
                theta[OMEGA] = max(theta[OMEGA], constraints[0, -1])
            if start < 0 and was_warm and 5 * MEMORY < ends[fit] == ends[fit - 1] + 1 <= longest:
                _foresee(spec, free, constraints, work, days, corner, room)
            value, concave = _climb(spec, free, constraints, work, days, corner, start < 0, room)
            was_warm = start < 0 and concave
            if _has_collapsed(work, days):
                continue
            if value > best + _SAME_PEAK:
                best, agreeing = value, 0
                for i in range(PARAMETERS):
                    thetas[fit, i] = theta[i]
            if start < 0 and concave:
                trusted = warm[-1] - 1
                break
            agreeing += concave and value > best - _SAME_PEAK
        if agreeing == len(starts) and _stands_out(spec, thetas[fit], best, work, days, volatility, room):
            trusted = trusted_fits
        logliks[fit] = best - days * math.log(unit) if best > -math.inf else math.nan
        rescale(family, thetas[fit], unit)
        for i in range(PARAMETERS):
            warm[i] = thetas[fit, i]
        warm[-1] = trusted
