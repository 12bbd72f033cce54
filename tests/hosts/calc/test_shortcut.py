"""The extension's shortcut for VAR_HS must never differ from the worker."""

import math

import numpy as np
import pytest

from xlvar.formulas import call
from xlvar.hosts.calc.shim.shortcut import plain_var_hs

RETURNS = (0.01 * np.random.default_rng(3).standard_t(4, 250)).tolist()


def column(values):
    return tuple((value,) for value in values)


def test_the_figure_is_the_workers_to_the_last_bit():
    random = np.random.default_rng(4)
    for confidence in [None, 0.5, 0.93, 0.95, 0.975, 0.99, 0.9999] * 30:
        values = random.standard_t(3, random.integers(60, 600)).round(random.integers(1, 9))
        values = np.append(values, 1) * 10.0 ** random.integers(-12, 12)
        figure = plain_var_hs(column(values.tolist()), confidence, None, None, None)
        assert figure == call("VAR_HS", column(values.tolist()), confidence)
        assert figure == pytest.approx(
            -np.quantile(values, 1 - (confidence or 0.99)), 1e-9, 1e-12 * values[-1]
        )


@pytest.mark.parametrize(
    "arguments",
    [
        (column(RETURNS), 0.01),
        (column(RETURNS), 99.0),
        (column(RETURNS), 0.0),
        (column(RETURNS), "0.99"),
        (column(RETURNS), ((0.99,), (0.95,))),
        (column(RETURNS), 0.99, 100.0, None, None),
        (column(RETURNS), 0.99, None, None, "step"),
        (column(["DAX", *RETURNS]), 0.99),
        (column([*RETURNS, ""]), 0.99),
        (column([math.nan, *RETURNS]), 0.99),
        (column([*RETURNS[:100], math.nan, *RETURNS[100:]]), 0.99),
        (column([*RETURNS, math.nan]), 0.99),
        (column([1e60, *RETURNS]), 0.99),
        (column([-1e60, *RETURNS]), 0.99),
        (column([math.inf, *RETURNS]), 0.99),
        (column([1e60, -1e60, *RETURNS]), 0.99),
        (column([*RETURNS, *[0.0] * 30]), 0.99),
        (column([*RETURNS, -1.0]), 0.99),
        (column((100 * np.exp(np.cumsum(RETURNS))).tolist()), 0.99),
        (column([value * 1e-60 for value in RETURNS]), 0.99),
        (tuple((value, value) for value in RETURNS), 0.99),
        (column(RETURNS[:1]), 0.99),
        (0.01, 0.99),
        (None, None),
    ],
)
def test_anything_unusual_is_left_to_the_worker(arguments):
    assert plain_var_hs(*arguments) is None
