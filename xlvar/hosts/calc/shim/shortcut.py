"""The one formula that is answered without the worker: a plain `=VAR_HS(returns, confidence)`.

People fill it down thousands of rows, and there the way to the worker costs many times the quantile itself.
The shortcut takes only data that no check of the worker's would refuse, and gives the same figure to the
last bit. Any other call, and so every refusal, is the worker's.
"""

from __future__ import annotations

from typing import Any

_LEAST_RETURNS = 20


def plain_var_hs(returns: Any, confidence: Any, *options: Any) -> float | None:
    """The VaR of a column of numbers, or None if the worker must be asked."""
    confidence = 0.99 if confidence is None else confidence
    if type(returns) is not tuple or len(returns) < _LEAST_RETURNS or options.count(None) < len(options):
        return None
    try:
        # Only the losses are sorted. An error value, which is NaN, or a vast gain lands among them,
        # and a text or a blank cannot be compared.
        ordered = [cell for (cell,) in returns if cell < -1e-20 or not cell < 1e20]
        is_fraction = 0.5 <= confidence <= 0.9999
    except (TypeError, ValueError):
        return None
    size = len(returns)
    # With a quarter of them negative, they are not price levels.
    # A last return of zero or a total loss may come from an empty cell.
    if not is_fraction or len(ordered) <= size // 4 or returns[-1][0] in (0, -1, -100):
        return None
    ordered.sort()
    if not (sum(ordered) > -1e20 and ordered[-1] < 0):
        return None
    rank = round(1 - confidence, 12) * (size - 1)
    below = int(rank)
    if below + 1 >= len(ordered):
        ordered = sorted([cell for (cell,) in returns])
    return 0.0 - (ordered[below] + (rank - below) * (ordered[below + 1] - ordered[below]))
