"""The distribution of Netov and Lomev's residuals: a GPD on either side of a smoothed interior."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from xlvar.base.arrays import Floats
from xlvar.models.garch.filtering import Filter
from xlvar.models.garch.tails import Pareto, TailFitter

_CELLS = 128
_REACH = 4


@dataclass(frozen=True)
class Semiparametric:
    lower: Pareto
    upper: Pareto
    points: Floats
    """From the lower threshold to the upper."""
    levels: Floats
    """The probability of each point or less."""

    def draw(self, rng: np.random.Generator, count: int) -> Floats:
        uniform = 1 - rng.random(count)
        values = np.interp(uniform, self.levels, self.points)
        low, high = np.flatnonzero(uniform < self.levels[0]), np.flatnonzero(uniform > self.levels[-1])
        values[low] = -self.lower.loss(uniform[low] / self.levels[0])
        values[high] = self.upper.loss((uniform[high] - self.levels[-1]) / (1 - self.levels[-1]))
        return values


def _counts_by_cell(ascending: Floats, grid: Floats, step: float) -> Floats:
    """How many values are below a point, as a mean over the cell around each of `grid`.

    A plain count jumps as a value passes a point. That moves a VaR by next to nothing, but swamps its slope.
    """
    edges = np.append(grid - step / 2, grid[-1] + step / 2)
    below = ascending.searchsorted(edges)
    return np.diff(below * edges - np.append(0, np.cumsum(ascending))[below]) / step


def smoothed(ascending: Floats, lower: Pareto, upper: Pareto, by_cell: bool = False) -> Semiparametric:
    """The interior is a Gaussian kernel estimate with Silverman's bandwidth, stretched to meet the tails."""
    size, start, width = len(ascending), -lower.threshold, upper.threshold + lower.threshold
    spread = (ascending[3 * size // 4] - ascending[size // 4]) / 1.349
    step = width / _CELLS
    cells = max(1.06 * spread * size**-0.2 / step, 1.0) if step else 1.0
    margin = int(_REACH * cells)
    grid = start + step * np.arange(-margin, _CELLS + margin + 1)
    # The upper threshold is one of the values, so rounding must not decide whether it is counted there.
    grid[margin + _CELLS] = upper.threshold
    # A kernel estimate of a distribution function is the empirical one, averaged over the kernel.
    weights = np.exp(-0.5 * (np.arange(-margin, margin + 1) / cells) ** 2)
    rising = np.linspace(0, 1, _CELLS + 1)
    if step:
        counts = _counts_by_cell(ascending, grid, step) if by_cell else ascending.searchsorted(grid, "right")
        rising = np.convolve(counts, weights, "valid")
        rising = (rising - rising[0]) / (rising[-1] - rising[0])
    levels = (lower.exceedances + rising * (size - lower.exceedances - upper.exceedances)) / size
    return Semiparametric(lower, upper, grid[margin:-margin], levels)


class Smoother:
    """Makes that distribution for one fit after another, and notes whether both its tails are sound."""

    def __init__(self, tail_share: float, by_cell: bool = False) -> None:
        self._by_cell = by_cell
        self._lower, self._upper = TailFitter(tail_share), TailFitter(tail_share)
        self.sound: list[bool] = []

    def __call__(self, filtered: Filter) -> Iterator[Semiparametric | None]:
        for fit in range(len(filtered.fits.ends)):
            ascending = filtered.shocks(fit)
            lower, upper = self._lower(ascending), self._upper(-ascending[::-1])
            self.sound.append(self._lower.sound[-1] and self._upper.sound[-1])
            yield lower and upper and smoothed(ascending, lower, upper, self._by_cell)
