"""Sums over the days of a window, written so that the compiler can use vector instructions."""

import math

from xlvar.base.arrays import Floats
from xlvar.kernels.garch.compiling import summing_kernel
from xlvar.kernels.garch.layout import E_AR

_BLOCK = 16

Six = tuple[float, float, float, float, float, float]
"""A number for each parameter of the mean and the variance. Unlike an array, it stays in registers."""
NOTHING = (0.0, 0.0, 0.0, 0.0, 0.0, 0.0)


@summing_kernel
def dot(first: Floats, second: Floats) -> float:
    total = 0.0
    for day in range(len(first)):
        total += first[day] * second[day]
    return total


@summing_kernel
def sum_of_logs(values: Floats) -> float:
    """Takes one logarithm for a block of values, each of which must be within 1e19 of 1."""
    blocks = len(values) // _BLOCK
    total, rest = 0.0, 1.0
    for block in range(blocks):
        product = 1.0
        for place in range(_BLOCK):
            product *= values[block * _BLOCK + place]
        total += math.log(product)
    for place in range(blocks * _BLOCK, len(values)):
        rest *= values[place]
    return total + math.log(rest)


@summing_kernel
def chain(work: Floats, day: int, by_state: float, by_residual: float) -> Six:
    """by_state dv + by_residual de on one day."""
    return (
        by_state * work[0, day] - by_residual,
        by_state * work[1, day] + by_residual * work[E_AR, day],
        by_state * work[2, day],
        by_state * work[3, day],
        by_state * work[4, day],
        by_state * work[5, day],
    )


@summing_kernel
def plus(total: Six, weight: float, part: Six) -> Six:
    return (
        total[0] + weight * part[0],
        total[1] + weight * part[1],
        total[2] + weight * part[2],
        total[3] + weight * part[3],
        total[4] + weight * part[4],
        total[5] + weight * part[5],
    )


@summing_kernel
def project(
    work: Floats, first: Floats, second: Floats, by_state: Floats, by_residual: Floats, out: Floats
) -> None:
    """Add the weighted sum of `chain` to `out[0]` for `first`, and to `out[1]` for `second`."""
    one = other = NOTHING
    for day in range(len(first)):
        change = chain(work, day, by_state[day], by_residual[day])
        one, other = plus(one, first[day], change), plus(other, second[day], change)
    for i in range(6):
        out[0, i] += one[i]
        out[1, i] += other[i]
