"""GARCH, GJR, threshold GARCH and EGARCH: v' = omega + alpha size + gamma sign + beta v.

| family     | v            | size             | sign          |
| GARCH, GJR | variance     | e^2              | e^2 if e < 0  |
| TGARCH     | volatility   | abs(e)           | -e if e < 0   |
| EGARCH     | log variance | abs(z) - E abs(z) | z            |

The day before the first has the window's mean squared residual as its variance, and average news.
`corner` rounds abs() within that distance of zero, for the optimiser; forecasts use 0.
"""

import math

from xlvar.base.arrays import Floats
from xlvar.kernels.garch.compiling import fused_kernel
from xlvar.kernels.garch.layout import (
    ADJOINT,
    ALPHA,
    AR,
    BETA,
    CARRY,
    E_AR,
    E_MU,
    EGARCH,
    F_Z,
    F_ZZ,
    GAMMA,
    GJR,
    L_EE,
    L_V,
    MU,
    OMEGA,
    ONES,
    PRECISION,
    RESIDUAL,
    SPARE_A,
    SPARE_B,
    STATE,
    TGARCH,
    Z_V,
    ZEROS,
    Z,
)
from xlvar.kernels.garch.sums import dot, project

MEAN_SIZE = math.sqrt(2 / math.pi)
"""E abs(z) for a normal z."""


@fused_kernel
def news_of(family: int, shock: float, corner: float) -> tuple[float, float, float, float, float, float]:
    """Size and sign, their derivatives by the shock, and their second derivatives."""
    if family <= GJR:
        down = 1.0 if shock < 0 else 0.0
        return shock * shock, down * shock * shock, 2 * shock, 2 * down * shock, 2.0, 2 * down
    size, slope, bend = abs(shock), math.copysign(1.0, shock), 0.0
    if size < corner:
        # The compiler works out both branches on every day, and a division would be the slowest step.
        bend = 1 / corner
        size, slope = (shock * shock * bend + corner) / 2, shock * bend
    if family == TGARCH:
        return size, (size - shock) / 2, slope, (slope - 1) / 2, bend, bend / 2
    return size - MEAN_SIZE, shock, slope, 1.0, bend, 0.0


@fused_kernel
def _presample(family: int, square: float) -> tuple[float, float, float, float]:
    """The state at the variance `square`, its two derivatives by that, and the mean size per unit state."""
    if family <= GJR:
        return square, 1.0, 0.0, 1.0
    if family == TGARCH:
        root = math.sqrt(square)
        return root, 0.5 / root, -0.25 / (root * square), MEAN_SIZE
    return math.log(square), 1 / square, -1 / (square * square), 0.0


@fused_kernel
def _log_states(
    theta: tuple[float, float, float, float], residuals: Floats, corner: float, v: Floats, precision: Floats
) -> None:
    """EGARCH from `v[0]` on, in terms of the power -v / 2.

    Each day's exp() waits for the one before, so all but one multiplication is kept out of their way.
    """
    omega, alpha, gamma, beta = theta
    level, power = -0.5 * (omega - alpha * MEAN_SIZE), -0.5 * v[0]
    for day in range(len(residuals)):
        residual = residuals[day]
        known, weight = level + beta * power, -0.5 * (alpha * abs(residual) + gamma * residual)
        today = precision[day] = math.exp(power)
        power = known + weight * today
        if abs(residual) * today < corner:
            size, sign = news_of(EGARCH, residual * today, corner)[:2]
            power = known - 0.5 * (alpha * (size + MEAN_SIZE) + gamma * sign)
        v[day + 1] = -2 * power
    precision[len(residuals)] = math.exp(power)


@fused_kernel
def states(
    family: int, theta: Floats, residuals: Floats, square: float, corner: float, v: Floats, precision: Floats
) -> None:
    """The state and 1 / volatility of each residual's day, and of the day after the last."""
    omega, alpha, gamma, beta = theta[OMEGA], theta[ALPHA], theta[GAMMA], theta[BETA]
    before, _, _, mean_size = _presample(family, square)
    state = v[0] = omega + (mean_size * (alpha + gamma / 2) + beta) * before
    days = len(residuals)
    if family == EGARCH:
        _log_states((omega, alpha, gamma, beta), residuals, corner, v, precision)
        return
    for day in range(days):
        news = news_of(family, residuals[day], corner)
        state = v[day + 1] = (omega + alpha * news[0] + gamma * news[1]) + beta * state
    for day in range(days + 1):
        precision[day] = 1 / (v[day] if family == TGARCH else math.sqrt(v[day]))


@fused_kernel
def differentiate(
    family: int, theta: Floats, work: Floats, days: int, square: float, corner: float, cross: Floats
) -> None:
    """Fill the rows of dv, and bring in what the second derivatives of v add to the Hessian.

    Those are never formed. The adjoint, which is the whole likelihood's derivative by tomorrow's state,
    weighs the curvature of each step: into F_Z, F_ZZ and L_EE where it is by the shock, and into
    `cross`, which the caller adds to its own transpose, where it is by a parameter.
    """
    alpha, gamma, beta = theta[ALPHA], theta[GAMMA], theta[BETA]
    residuals, v, precision, z_v = work[RESIDUAL, :days], work[STATE], work[PRECISION], work[Z_V]
    before, slope, bend, mean_size = _presample(family, square)
    persistence = mean_size * (alpha + gamma / 2) + beta
    square_mu, square_ar = 2 * dot(residuals, work[E_MU]) / days, 2 * dot(residuals, work[E_AR]) / days
    mu, ar = persistence * slope * square_mu, persistence * slope * square_ar
    omega, size, sign, memory = 1.0, mean_size * before, mean_size * before / 2, before
    shocks = work[Z] if family == EGARCH else work[RESIDUAL]
    for day in range(days):
        work[MU, day], work[AR, day], work[OMEGA, day] = mu, ar, omega
        work[ALPHA, day], work[GAMMA, day], work[BETA, day] = size, sign, memory
        news = news_of(family, shocks[day], corner)
        impact, carry = alpha * news[2] + gamma * news[3], beta
        if family == EGARCH:
            impact, carry = impact * precision[day], beta + impact * z_v[day]
        work[CARRY, day] = carry
        mu, ar = carry * mu - impact, carry * ar + impact * work[E_AR, day]
        omega, memory = carry * omega + 1, carry * memory + v[day]
        size, sign = carry * size + news[0], carry * sign + news[1]

    adjoint, by_size, by_sign = work[ADJOINT, :days], work[SPARE_A, :days], work[SPARE_B, :days]
    later = 0.0
    for day in range(days - 1, -1, -1):
        adjoint[day] = later
        later = work[L_V, day] + work[CARRY, day] * later
    f_z, f_zz, l_ee = work[F_Z], work[F_ZZ], work[L_EE]
    for day in range(days):
        news = news_of(family, shocks[day], corner)
        by_size[day], by_sign[day] = adjoint[day] * news[2], adjoint[day] * news[3]
        l_ee[day] = adjoint[day] * (alpha * news[4] + gamma * news[5])
    for day in range(days if family == EGARCH else 0):
        f_z[day] += alpha * by_size[day] + gamma * by_sign[day]
        f_zz[day] += l_ee[day]
        l_ee[day] = 0.0

    shock_v, shock_e = (z_v, precision) if family == EGARCH else (work[ZEROS], work[ONES])
    project(work, by_size, by_sign, shock_v, shock_e, cross[ALPHA:])
    for i in range(6):
        cross[BETA, i] += dot(adjoint, work[i])
    for i in range(2):
        square_i = square_ar if i else square_mu
        cross[ALPHA, i] += later * slope * square_i * mean_size
        cross[GAMMA, i] += later * slope * square_i * mean_size / 2
        cross[BETA, i] += later * slope * square_i
        for j in range(2):
            second = 2 * dot(work[E_MU + i, :days], work[E_MU + j]) / days
            outer = square_i * (square_ar if j else square_mu)
            cross[i, j] += later * persistence * (slope * second + bend * outer) / 2
