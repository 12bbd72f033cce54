"""Fits over a run of windows, shared between all that ask for the same ones."""

from dataclasses import dataclass

import numpy as np

from xlvar.base.arrays import Flags, Floats, Ints
from xlvar.base.cache import FITS, fingerprint
from xlvar.base.errors import RangeError
from xlvar.base.progress import checkpoint
from xlvar.kernels.garch.forecast import count_exceptions
from xlvar.kernels.garch.layout import PARAMETERS
from xlvar.kernels.garch.likelihood import workspace
from xlvar.kernels.garch.search import fit_windows
from xlvar.models.garch.distributions import fitted_distribution
from xlvar.models.garch.specification import Specification, search_space
from xlvar.models.soundness import FIT_TAIL, too_many

MAX_FITTED_RETURNS = 3_000_000_000
_CHUNK_RETURNS = 200_000
_TRUSTED_FITS, _TRUSTED_SHARE = 25, 0.015
"""Warm starts follow a full search for this many fits, or until this share of a long window is new."""
_HEAT_DAYS, _FAR_BEHIND = 50, 8
"""In days, and in log-likelihood: see `_contending`."""


@dataclass(frozen=True)
class Fits:
    """One row for each fit, which read the returns from `begins` up to, and without, `ends`."""

    candidates: tuple[Specification, ...]
    chosen: Ints
    begins: Ints
    ends: Ints
    thetas: Floats
    failed: int
    """How many more were tried in vain."""

    def specification(self, fit: int) -> Specification:
        return self.candidates[self.chosen[fit]]


def _refuted(
    specification: Specification, returns: Floats, ends: Ints, longest: int, thetas: Floats
) -> Flags:
    """Whether a fit's VaR for the days of its own window is exceeded far too often.

    Many equal returns make that the likeliest fit: a narrow peak on them, and every move a wild draw.
    """
    levels = (
        np.zeros(len(ends)) - fitted_distribution(specification.dist, thetas).risk(np.array([FIT_TAIL]))[0][0]
    )
    lag = int(specification.mean == "ar1")
    exceptions = count_exceptions(specification.codes[0], lag, thetas, returns, ends, longest, levels)
    return too_many(exceptions, np.minimum(ends, longest) - float(lag))


def _estimate(
    specification: Specification, returns: Floats, ends: Ints, longest: int
) -> tuple[Floats, Floats]:
    thetas, logliks = np.zeros((len(ends), PARAMETERS)), np.zeros(len(ends))
    work, warm = workspace(longest), np.zeros(PARAMETERS + 1)
    space = search_space(specification)
    trusted = max(_TRUSTED_FITS, int(_TRUSTED_SHARE * min(ends[0], longest) / np.diff(ends).max(initial=1)))
    chunk = max(1, _CHUNK_RETURNS // longest)
    for first in range(0, len(ends), chunk):
        checkpoint()
        rows = slice(first, first + chunk)
        out = thetas[rows], logliks[rows]
        fit_windows(specification.codes, *space, returns, ends[rows], longest, trusted, work, warm, *out)
        found = first + np.flatnonzero(~np.isnan(logliks[rows]))
        logliks[found[_refuted(specification, returns, ends[found], longest, thetas[found])]] = np.nan
    return thetas, logliks


def _shared(specification: Specification, returns: Floats, ends: Ints, longest: int) -> tuple[Floats, Floats]:
    """Keyed by the returns that the fits read, wherever in a series those lie."""
    skipped = max(0, ends[0] - longest)
    read, ends = returns[skipped : ends[-1]], ends - skipped
    longest = int(min(longest, len(read)))
    key = ("garch", specification, longest, fingerprint(read), fingerprint(ends.astype(float)))
    return FITS.get(key, lambda: _estimate(specification, read, ends, longest))


def _contending(
    candidates: tuple[Specification, ...], returns: Floats, ends: Ints, longest: int
) -> list[Ints]:
    """For each candidate, the places in `ends` at which it could be the best.

    On a long window most are far behind for years. So all are fitted every few days, and between two such
    days only those that were near the best on either, or had no fit.
    """
    places, stride = np.arange(len(ends)), _HEAT_DAYS // int(np.diff(ends).max(initial=1))
    if len(candidates) == 1 or stride < 10 or len(ends) <= 2 * stride:
        return [places] * len(candidates)
    heats = np.append(places[:-1:stride], places[-1])
    merits = np.array(
        [_shared(each, returns, ends[heats], longest)[1] - len(each.names) for each in candidates]
    )
    is_behind = merits < np.fmax.reduce(merits) - _FAR_BEHIND
    between = np.minimum(places // stride, len(heats) - 2)
    return [places[~(own[between] & own[between + 1])] for own in is_behind]


def fit(candidates: tuple[Specification, ...], returns: Floats, ends: Ints, longest: int) -> Fits:
    """For each of `ends`, the candidate with the lowest AIC on the up to `longest` returns before it."""
    begins = np.maximum(ends - longest, 0)
    if np.sum(ends - begins) > MAX_FITTED_RETURNS:
        raise RangeError(
            f"{len(ends):,} fits on up to {ends[-1] - begins[-1]:,} returns each are too many: "
            "shorten the window, or refit less often, as in refit=20"
        )
    best, chosen = np.full(len(ends), -np.inf), np.zeros(len(ends), dtype=np.int64)
    thetas = np.zeros((len(ends), PARAMETERS))
    for number, rows in enumerate(_contending(candidates, returns, ends, longest)):
        if len(rows):
            estimates, logliks = _shared(candidates[number], returns, ends[rows], longest)
            merit = logliks - len(candidates[number].names)
            better = merit > best[rows]
            rows = rows[better]
            best[rows], chosen[rows], thetas[rows] = merit[better], number, estimates[better]
    good = best > -np.inf
    return Fits(candidates, chosen[good], begins[good], ends[good], thetas[good], int(np.sum(~good)))
