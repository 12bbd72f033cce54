"""The log-likelihood of a window, with its exact gradient and Hessian."""

import math

import numpy as np

from xlvar.base.arrays import Floats
from xlvar.kernels.garch import density, figarch, recursions
from xlvar.kernels.garch.compiling import fused_kernel, inlined_kernel, summing_kernel
from xlvar.kernels.garch.layout import (
    ALPHA,
    AR,
    BETA,
    E_AR,
    E_MU,
    EGARCH,
    F_Z,
    F_Z_SHAPE,
    F_Z_SKEW,
    F_ZZ,
    FIGARCH,
    GAMMA,
    GED,
    L_E,
    L_EE,
    L_V,
    MU,
    NORMAL,
    OMEGA,
    ONES,
    PARAMETERS,
    PRECISION,
    RESIDUAL,
    RETURN,
    ROWS,
    SHAPE,
    SKEW,
    STATE,
    TGARCH,
    Z_V,
    Z,
)
from xlvar.kernels.garch.sums import NOTHING, chain, dot, plus, project, sum_of_logs

Spec = tuple[int, int, int]
"""Family, distribution, and the number of parameters in the mean: 0, 1 or 2."""


MEMORY = 400
"""Days after which a volatility has all but forgotten its start."""


def workspace(window: int) -> Floats:
    # Rows a multiple of 4096 bytes apart would compete for the same lines of the processor's cache.
    work = np.zeros((ROWS, window // 16 * 16 + 24))
    work[ONES], work[E_MU] = 1.0, -1.0
    return work


@summing_kernel
def load(window: Floats, means: int, work: Floats) -> tuple[int, float, float, float]:
    """Put a window into `work` in units of its spread, so that the returns' own unit does not matter.

    Gives the number of days in the likelihood (AR(1) spends the first return as a lag), that unit,
    and in it the mean and the mean absolute deviation.
    """
    lag = 1 if means == 2 else 0
    days = len(window) - lag
    returns = window[lag:]
    centre = dot(returns, work[ONES]) / days if means else 0.0
    squares = sizes = 0.0
    for day in range(days):
        squares += (returns[day] - centre) * (returns[day] - centre)
        sizes += abs(returns[day] - centre)
    unit = math.sqrt(squares / days)
    scale = 1 / unit
    for day in range(days):
        work[RETURN, day] = returns[day] * scale
    for day in range(days * lag):
        work[E_AR, day] = -window[day] * scale
    return days, unit, centre * scale, sizes * scale / days


@fused_kernel
def _log_slope(family: int, precision: float) -> float:
    """k, the derivative of log volatility by the state."""
    return 0.5 if family == EGARCH else precision if family == TGARCH else 0.5 * precision * precision


@summing_kernel
def _add_derivatives(family: int, work: Floats, days: int, gradient: Floats, hessian: Floats) -> None:
    """The gradient and the Hessian's lower triangle by the first six parameters, through dv and de.

    All in one pass, since a long window's rows do not fit the processor's cache.
    """
    # The derivative of k is -bend k^2.
    bend = 0.0 if family == EGARCH else 1.0 if family == TGARCH else 2.0
    slope = mu = ar = omega = alpha = gamma = beta = NOTHING
    for day in range(days):
        z, r, f_z, f_zz = work[Z, day], work[PRECISION, day], work[F_Z, day], work[F_ZZ, day]
        k = _log_slope(family, r)
        l_vv, l_ve = k * k * (z * (z * f_zz + (1 + bend) * f_z) + bend), -k * r * (z * f_zz + f_z)
        by_state = chain(work, day, l_vv, l_ve)
        by_residual = chain(work, day, l_ve, work[L_EE, day] + f_zz * r * r)
        slope = plus(slope, 1.0, chain(work, day, work[L_V, day], work[L_E, day]))
        mu = plus(plus(mu, work[MU, day], by_state), -1.0, by_residual)
        ar = plus(plus(ar, work[AR, day], by_state), work[E_AR, day], by_residual)
        omega, alpha = plus(omega, work[OMEGA, day], by_state), plus(alpha, work[ALPHA, day], by_state)
        gamma, beta = plus(gamma, work[GAMMA, day], by_state), plus(beta, work[BETA, day], by_state)
    triangle = (mu[0], *ar[:2], *omega[:3], *alpha[:4], *gamma[:5], *beta)
    for i in range(6):
        gradient[i] += slope[i]
        for j in range(i + 1):
            hessian[i, j] += triangle[i * (i + 1) // 2 + j]


@inlined_kernel
def _density(dist: int, theta: Floats, z: Floats, work: Floats, gradient: Floats, hessian: Floats) -> float:
    if dist == NORMAL:
        return density.normal(z, work)
    if dist == GED:
        return density.ged(z, work, theta[SHAPE], gradient, hessian)
    return density.skewt(z, work, theta[SHAPE], theta[SKEW], gradient, hessian)


@fused_kernel
def evaluate(
    spec: Spec,
    theta: Floats,
    work: Floats,
    days: int,
    corner: float,
    floor: float,
    gradient: Floats,
    hessian: Floats,
) -> float:
    """The log-likelihood of the loaded window. The derivatives are finished only if it is above `floor`."""
    family, dist, means = spec
    residuals, z, z_v = work[RESIDUAL, :days], work[Z, :days], work[Z_V]
    v, precision, returns, e_ar = work[STATE], work[PRECISION], work[RETURN], work[E_AR]
    mu, ar = theta[MU], theta[AR]
    for day in range(days):
        residuals[day] = returns[day] - mu + ar * e_ar[day]
    square = dot(residuals, residuals) / days
    if family == FIGARCH:
        figarch.states(theta, residuals, square, v, precision)
    else:
        recursions.states(family, theta, residuals, square, corner, v, precision)
    for day in range(days):
        z[day] = residuals[day] * precision[day]

    for i in range(PARAMETERS):
        gradient[i] = 0.0
        for j in range(PARAMETERS):
            hessian[i, j] = 0.0
    value = -dot(v[:days], work[ONES]) / 2 if family == EGARCH else sum_of_logs(precision[:days])
    value += _density(dist, theta, z, work, gradient, hessian)
    if not floor < value < math.inf:
        return -math.inf

    f_z, l_v, l_e = work[F_Z], work[L_V], work[L_E]
    for day in range(days):
        k = _log_slope(family, precision[day])
        z_v[day] = -z[day] * k
        l_v[day] = f_z[day] * z_v[day] - k
    for day in range(days):
        l_e[day] = f_z[day] * precision[day]
    cross = np.zeros((PARAMETERS, PARAMETERS))
    if family == FIGARCH:
        figarch.differentiate(theta, work, days, square, means, cross)
    else:
        recursions.differentiate(family, theta, work, days, square, corner, cross)
    _add_derivatives(family, work, days, gradient, hessian)
    if dist != NORMAL:
        project(work, work[F_Z_SHAPE, :days], work[F_Z_SKEW], z_v, precision, hessian[SHAPE:])
    for i in range(PARAMETERS):
        for j in range(i + 1):
            hessian[j, i] = hessian[i, j] = hessian[i, j] + cross[i, j] + cross[j, i]
    return value


@inlined_kernel
def add_last_day(spec: Spec, theta: Floats, work: Floats, days: int, corner: float, gradient: Floats) -> None:
    """Add the gradient of the loaded window's last day, as far as its last `MEMORY` days show it."""
    tail, unused = np.zeros((ROWS, MEMORY + 8)), np.zeros((PARAMETERS + 1, PARAMETERS))
    for row in (ONES, E_MU, E_AR, RETURN):
        for day in range(MEMORY):
            tail[row, day] = work[row, days - MEMORY + day]
    evaluate(spec, theta, tail, MEMORY, corner, -math.inf, unused[0], unused[1:])
    for i, slope in enumerate(chain(tail, MEMORY - 1, tail[L_V, MEMORY - 1], tail[L_E, MEMORY - 1])):
        gradient[i] += slope
    _density(spec[1], theta, tail[Z, MEMORY - 1 : MEMORY], tail, gradient, unused[1:])
