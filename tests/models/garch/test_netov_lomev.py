"""Algorithms 1 and 2: `garch_mc` and `longmem`."""

from functools import cache

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import signal, special, stats

import xlvar
from tests.support.plain_models import clustered
from tests.support.series import log_returns
from xlvar.base.errors import FitError
from xlvar.formulas import call
from xlvar.models import Query, parse_model
from xlvar.models.garch.semiparametric import smoothed
from xlvar.models.garch.tails import Pareto, TailFitter
from xlvar.models.longmem import integrate

DAYS = 1966
FILTERED = ("garch_mc", "longmem(hurst=rs)", "longmem(hurst=whittle)", "longmem(hurst=wavelet)")
# Exceptions of Algorithm 2 with Whittle's estimator: in Table 1, and by an independent program.
WHITTLE = {"bet": (22, 24), "xu100": (22, 19), "sofix": (17, 17)}


@cache
def paper_run(name, model):
    """The exceptions, and the p-values of Kupiec's test and of conditional coverage."""
    returns = log_returns(name, end="2014-03-31").to_numpy()
    var = parse_model(model).forecast(returns, Query((0.99,), len(returns) - DAYS)).var[0, :-1]
    assert np.isfinite(var).all()
    return [
        call(test, returns[-DAYS:], var) for test in ("VAR_EXCEPTIONS", "KUPIEC_P", "CHRISTOFFERSEN_CC_P")
    ]


@pytest.mark.parametrize("name", WHITTLE)
def test_algorithm_2_has_about_the_papers_exceptions(name):
    count, (printed, independent) = paper_run(name, "longmem(hurst=whittle)")[0], WHITTLE[name]
    # Other draws move a count by about two, and the paper's prices are not quite these.
    assert count == pytest.approx(independent, abs=2)
    assert count == pytest.approx(printed, abs=4)


@pytest.mark.parametrize("name", WHITTLE)
@pytest.mark.parametrize("model", FILTERED)
def test_the_filtered_models_mostly_pass_conditional_coverage(name, model):
    _, kupiec, conditional = paper_run(name, model)
    assert kupiec >= 0.05
    # On Istanbul adjacent exceptions put all four just below 5%. The paper rejects Algorithm 1 there.
    assert conditional >= (0.01 if name == "xu100" else 0.05)


def test_with_many_draws_algorithm_1_is_the_gpd_tail_of_its_filter():
    returns = clustered(1, 1024)
    simulated = parse_model("garch_mc(draws=1000000)").tomorrow(returns, 0.99)
    assert_allclose(
        simulated, parse_model("garch_evt(mean=ar1, window=1024)").tomorrow(returns, 0.99), rtol=0.01
    )


def test_the_draws_follow_the_residuals_in_the_interior_and_both_tails():
    truth = stats.nct(6, -0.5)
    ascending = truth.ppf((np.arange(2000) + 0.5) / 2000)
    source = smoothed(ascending, TailFitter(0.1)(ascending), TailFitter(0.1)(-ascending[::-1]))
    draws = source.draw(np.random.default_rng(1), 400_000)
    levels = np.array([0.01, 0.05, 0.1, 0.3, 0.5, 0.7, 0.9, 0.95, 0.99])
    assert_allclose(special.ndtri(truth.cdf(np.quantile(draws, levels))), special.ndtri(levels), atol=0.03)


@pytest.mark.parametrize("d", [-0.3, 0, 0.2, 0.49])
def test_the_filter_undoes_a_fractional_difference(d):
    values, lags = np.random.default_rng(1).standard_normal(300), np.arange(300)
    differenced = signal.lfilter(special.binom(d, lags) * (-1.0) ** lags, 1, values)
    assert_allclose(integrate(differenced, d), values, atol=1e-10)


def test_memory_widens_the_draws_as_theory_says():
    lags = np.arange(3000)
    noise = np.random.default_rng(2).standard_normal(6000)
    returns = 0.01 * signal.fftconvolve(noise, special.binom(-0.2, lags) * (-1.0) ** lags, "valid")[-1024:]
    d = call("HURST_EXPONENT", returns) - 0.5
    assert d == pytest.approx(0.2, abs=0.06)
    plain, remembering = (
        np.diff(parse_model(f"{name}(draws=200000)").forecast(returns, Query((0.5, 0.9), 1024)).var[:, 0])
        for name in ("garch_mc", "longmem")
    )
    # The standard deviation of ARFIMA(0, d, 0), in units of that of its innovations (Hosking 1981).
    assert remembering / plain == pytest.approx(
        np.sqrt(special.gamma(1 - 2 * d)) / special.gamma(1 - d), rel=0.03
    )
    assert remembering > 1.02 * plain


@pytest.mark.parametrize("name", ["garch_mc", "longmem"])
def test_the_seed_decides_the_draws(name):
    returns = clustered(1, 1024)
    assert (
        xlvar.var(returns, name)
        == xlvar.var(returns, f"{name}(seed=1)")
        != xlvar.var(returns, f"{name}(seed=2)")
    )
    with pytest.raises(FitError, match="needs at least 10,000 draws"):
        xlvar.var(returns, name, 0.9999)


def test_longmem_moves_smoothly_with_the_returns():
    """A marginal VaR is the slope of the figure, so the slope must not depend on the step."""
    returns, other = clustered(3, 1024), clustered(4, 1024)
    model = parse_model("longmem").for_slopes()

    def slope(step):
        up, down = (model.tomorrow(returns + change * other, 0.99).var for change in (step, -step))
        return (up - down) / (2 * step)

    assert_allclose([slope(1e-6), slope(1e-5)], slope(1e-4), rtol=0.01)


def test_the_smoothed_interior_does_not_depend_on_the_last_bit():
    ascending = np.sort(np.random.default_rng(1).standard_t(5, 1000))

    def levels(values):
        tails = Pareto(-values[100], 100, 0.1, 0.5), Pareto(values[-101], 100, 0.1, 0.5)
        return smoothed(values, *tails).levels

    for scale in np.linspace(0.9, 1.1, 40):
        assert_allclose(levels(scale * ascending), levels(ascending), rtol=1e-12)
