"""From a fit to VaR and ES: one day, several days, failed fits and shared ones."""

from functools import cache

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import integrate, stats

import xlvar
from tests.support.garch import ARCH_DISTS, DISTS, FAMILIES, arch_model, parameters
from tests.support.markets import market_returns
from tests.support.plain_models import clustered
from tests.support.series import prices
from xlvar.base.cache import FITS
from xlvar.base.errors import FitError, RangeError
from xlvar.formulas import call
from xlvar.models import Query, parse_model
from xlvar.models.garch import fitting

ARCH_ORDER = ("mu", "ar1", "omega", "alpha", "phi", "gamma", "d", "beta", "df", "shape", "skew")


@cache
def market():
    """GJR returns in per cent, which end on a bad day."""
    truth = [0.04, 0.2, 0.04, 0.03, 0.12, 0.87, 7, -0.15]
    simulated = arch_model(None, "gjr", "skewt", "ar1", seed=3).simulate(truth, 2500)["data"]
    return np.r_[simulated, -2.5]


def fixed_in_arch(family, dist, seed=None):
    found = parameters(market(), f"{family}(dist={dist}, mean=ar1)")[0]
    values = [found[name] for name in ARCH_ORDER if name in found]
    return arch_model(market(), family, dist, "ar1", seed).fix(values)


def tomorrow(family, dist="t", confidence=0.99, horizon=1, more=""):
    model = parse_model(f"{family}(dist={dist}, mean=ar1, window={len(market())}{more})")
    return model.tomorrow(market(), confidence, horizon)


@pytest.mark.parametrize("dist", DISTS)
@pytest.mark.parametrize("family", FAMILIES)
def test_var_and_es_are_archs_at_the_same_parameters(family, dist):
    fixed = fixed_in_arch(family, dist)
    ahead, peer = fixed.forecast(), ARCH_DISTS[dist]()
    shape = fixed.params.to_numpy()[len(fixed.params) - peer.num_params :]
    mean, volatility = ahead.mean.iloc[0, 0], np.sqrt(ahead.variance.iloc[0, 0])
    quantile = peer.ppf(0.01, shape)
    beyond = peer.partial_moment(1, quantile, shape) / 0.01
    assert_allclose(tomorrow(family, dist), -(mean + volatility * np.array([quantile, beyond])), rtol=1e-5)


def test_the_skewed_t_holds_on_both_sides_of_its_mode():
    fixed, peer = fixed_in_arch("gjr", "skewt"), ARCH_DISTS["skewt"]()
    ahead, shape = fixed.forecast(), np.array([fixed.params["eta"], fixed.params["lambda"]])
    mirrored = parse_model(f"gjr(dist=skewt, mean=ar1, window={len(market())})").tomorrow(-market(), 0.5)
    # The mirror image's lower half is this upper half, which holds the mode.
    upper = integrate.quad(lambda p: peer.ppf(p, shape), 0.5, 1)[0] / 0.5
    expected = ahead.mean.iloc[0, 0] + np.sqrt(ahead.variance.iloc[0, 0]) * np.r_[peer.ppf(0.5, shape), upper]
    assert_allclose(mirrored, expected, rtol=1e-4)


def test_tails_come_from_the_standardised_residuals():
    fixed, model = fixed_in_arch("gjr", "t"), "gjr(mean=ar1)"
    ahead = fixed.forecast()
    mean, volatility = ahead.mean.iloc[0, 0], np.sqrt(ahead.variance.iloc[0, 0])
    z = fixed.resid[1:] / np.ravel(call("GARCH_VOLATILITY", market(), model)[1:])
    losses = np.sort(-z)[::-1]
    empirical = [-np.quantile(z, 0.01), losses[:25].mean()]
    assert_allclose(tomorrow("fhs"), volatility * np.array(empirical) - mean, rtol=1e-6)
    shape, _, scale = stats.genpareto.fit(losses[:250] - losses[250], floc=0)
    pareto = stats.genpareto(shape, losses[250], scale)
    figures = np.array([pareto.isf(0.1), pareto.expect(lb=pareto.isf(0.1), conditional=True)])
    assert_allclose(tomorrow("garch_evt"), volatility * figures - mean, rtol=1e-3)


@pytest.mark.parametrize("family", ["garch", "gjr", "figarch"])
def test_simulated_sums_have_the_analytic_mean_and_variance(family):
    fixed, days = fixed_in_arch(family, "normal"), 10
    ahead, ar = fixed.forecast(horizon=days), fixed.params["y[1]"]
    # A day's shock reaches the sum through that day's return and each later one.
    reach = np.cumsum(ar ** np.arange(days))[::-1]
    model = parse_model(f"{family}(dist=normal, mean=ar1, window={len(market())})")
    filtered = model.plan.filter(market(), np.array([len(market())]))
    sums = filtered.simulate(0, len(market()), np.random.default_rng(1).standard_normal, 200_000, days)
    assert sums.var() == pytest.approx(reach**2 @ ahead.residual_variance.iloc[0], rel=0.015)
    assert sums.mean() == pytest.approx(ahead.mean.iloc[0].sum(), abs=4 * stats.sem(sums))


@pytest.mark.parametrize(
    ("family", "dist"), [("gjr", "t"), ("tgarch", "skewt"), ("egarch", "ged"), ("garch", "normal")]
)
def test_a_ten_day_var_is_that_of_archs_simulation(family, dist):
    ahead = fixed_in_arch(family, dist, seed=1).forecast(horizon=10, method="simulation", simulations=100_000)
    sums = np.sort(ahead.simulations.values[0].sum(axis=1))
    found = tomorrow(family, dist, 0.975, 10, ", draws=200000")
    assert_allclose(found, [-sums[2500], -sums[:2500].mean()], rtol=0.025)


@pytest.mark.parametrize("model", ["fhs", "garch_evt"])
def test_paths_from_the_residuals_are_near_those_from_the_true_distribution(model):
    expected = tomorrow("gjr", "skewt", 0.975, 10, ", draws=100000")
    assert_allclose(tomorrow(model, "skewt", 0.975, 10, ", draws=100000"), expected, rtol=0.06)


def test_between_refits_the_parameters_stay_and_the_variance_moves():
    returns = market()[:1060]
    rolled = xlvar.rolling(returns, "garch(dist=normal, refit=50)")["var"].to_numpy()
    for day in (1000, 1050):
        assert rolled[day] == pytest.approx(xlvar.var(returns[:day], "garch(dist=normal)"))
    found, z = parameters(returns[:1000], "garch(dist=normal)")[0], stats.norm.ppf(0.99)
    variance = ((rolled[1000:1050] + found["mu"]) / z) ** 2
    shocks = returns[1000:1049] - found["mu"]
    assert_allclose(variance[1:], found["omega"] + found["alpha"] * shocks**2 + found["beta"] * variance[:-1])


@pytest.mark.parametrize(
    ("name", "text"), [("sax", "garch(window=500)"), ("CSCO", "tgarch(window=500)"), ("HUF", "gjr")]
)
def test_a_warm_start_finds_what_a_single_forecast_finds(name, text):
    """The first two often have a likelihood with two peaks."""
    share = name == "CSCO"
    series = (
        np.log(prices("dow29_adjusted")[name]).diff().to_numpy()[1:]
        if share
        else market_returns(name, "2000")
    )
    returns, model = series[:2300], parse_model(text)
    rolled = model.forecast(returns, Query((0.99,), 1700)).var[0]
    single = np.array(
        [model.forecast(returns[:day], Query((0.99,), day)).var.item() for day in range(1700, 2301, 4)]
    )
    # Where the day's own fit fails, a rolling run may still have an earlier one.
    fitted = ~np.isnan(single)
    assert fitted.sum() > 100
    assert_allclose(rolled[::4][fitted], single[fitted], rtol=1e-4)


def halted():
    """Windows of 100 returns that hold nothing but zeros end on days 400 to 430."""
    return np.r_[clustered(1, 300), np.zeros(130), clustered(2, 200)]


@pytest.mark.parametrize("family", [*FAMILIES, "garch_aic", "fhs", "garch_evt"])
def test_a_failed_fit_is_counted_and_the_run_goes_on(family):
    model = parse_model(f"{family}(window=100, refit=10)")
    made = model.forecast(halted(), Query((0.99,), 300))
    assert made.failed_fits >= 4
    assert "GARCH needs returns that vary" in made.trouble
    assert np.isnan(made.var[0, 100:131]).all()
    assert np.isfinite(made.var[0, -100:]).all()
    assert made.var[0, -1] == pytest.approx(model.tomorrow(halted(), 0.99).var, rel=1e-4)
    with pytest.raises(FitError, match="GARCH needs returns that vary"):
        model.tomorrow(halted()[:420], 0.99)


STILL = {
    "suspended": lambda: np.r_[clustered(5, 1000), np.zeros(40)],
    "seldom traded": lambda: clustered(5, 1000) * (np.random.default_rng(1).random(1000) < 0.2),
    "pegged": lambda: np.random.default_rng(4).choice([-1e-4, 0, 0, 0, 0, 0, 1e-4], 1000),
}


@pytest.mark.parametrize("series", STILL)
@pytest.mark.parametrize("family", FAMILIES)
def test_a_volatility_that_collapses_on_still_days_is_no_fit(family, series):
    """The likelihood is highest at a VaR of a thousandth of a usual move, or less."""
    with pytest.raises(FitError, match="Leave out days without trading"):
        parse_model(family).tomorrow(STILL[series](), 0.99)


@pytest.mark.parametrize("model", ["fhs", "garch_evt", "garch_mc"])
@pytest.mark.parametrize("horizon", [1, 10])
def test_the_break_of_a_peg_does_not_swamp_the_es(model, horizon):
    returns = np.r_[clustered(5, 1100) / 100, -0.15, 2 * clustered(5, 5)]
    var, es = parse_model(model).tomorrow(returns, 0.99, horizon)
    assert 0 < var < es < 4 * var


@pytest.mark.parametrize("model", ["garch", "gjr", "tgarch", "fhs", "garch_evt", "garch_mc"])
def test_a_forecast_of_calm_on_the_day_after_a_devaluation_is_refused(model):
    returns = np.r_[np.random.default_rng(0).normal(0, 1e-4, 1200), -0.15]
    assert xlvar.var(returns[:-1], model) == pytest.approx(2.326e-4, rel=0.2)
    with pytest.raises(FitError, match="has not followed the latest returns"):
        xlvar.var(returns, model)
    assert xlvar.var(returns, "auto") > 0.02


@pytest.mark.parametrize("family", [*FAMILIES, "garch_aic"])
def test_the_end_of_the_francs_floor_gives_no_wild_figure(family):
    """The euro fell by 16% on 15 January 2015. The next day EGARCH's own variance is beyond all reason."""
    returns = market_returns("CHF", end="2015-01-23")
    for end in range(len(returns) - 6, len(returns) + 1):
        var, es = parse_model(family).tomorrow(returns[:end], 0.99)
        assert 0 < var <= es < 6 * np.abs(returns).max()
        assert var < 3 * np.abs(returns).max()


def test_a_backtest_reports_the_failed_fits():
    tables = xlvar.backtest(halted(), ["garch(window=100, dist=normal)"], jobs=1)
    assert tables["summary"]["failed_fits"].item() >= 31
    assert 400 < tables["summary"]["observations"].item() <= 530 - 11
    assert "thin trading" in tables["notes"].to_csv()


def test_a_run_that_would_take_hours_is_refused():
    with pytest.raises(RangeError, match="refit less often"):
        xlvar.rolling(clustered(1, 100_000), "garch(window=all)")


def test_a_confidence_beyond_the_paths_is_refused():
    with pytest.raises(FitError, match="needs at least 1,000 draws"):
        xlvar.var(market(), "garch(draws=500)", 0.999, horizon=2)


@pytest.fixture
def fitted(monkeypatch):
    """The specification of each run of fits that is really made."""
    made, estimate = [], fitting._estimate
    monkeypatch.setattr(fitting, "_estimate", lambda *given: made.append(given[0]) or estimate(*given))
    FITS.clear()
    return made


def test_formulas_on_the_same_data_fit_once(fitted):
    returns = market()[:800]
    for name in ("VAR_GARCH", "ES_GARCH"):
        assert call(name, returns, 0.99, "gjr") > call(name, returns, 0.95, "gjr")
        assert call(name, returns, 0.99, "gjr", None, 10) > 0
    for name in ("GARCH_PARAMETERS", "GARCH_VOLATILITY"):
        assert isinstance(call(name, returns, "gjr"), list)
    for name in ("VAR_FHS", "ES_GARCH_EVT"):
        assert call(name, returns) > 0
    assert len(fitted) == 1
    assert call("VAR_GARCH", np.r_[returns[:-1], 0.1], 0.99, "gjr") > 0
    assert len(fitted) == 2


def test_models_and_levels_in_a_backtest_share_their_fits(fitted):
    models = ["gjr", "fhs", "garch_evt", "garch_mc", "longmem", "longmem(hurst=rs)", "garch_aic"]
    tables = xlvar.backtest(market(), models, [0.95, 0.99], last=20, jobs=2)
    assert len(tables["summary"]) == 14
    # The twelve candidates of garch_aic, of which gjr is one, and the paper's AR(1)-GJR.
    assert len(fitted) == len(set(fitted)) == 13


@pytest.mark.parametrize("text", ["gjr(window=all)", "egarch(dist=skewt, window=all)"])
def test_a_long_windows_many_warm_starts_find_what_a_single_forecast_finds(text):
    returns, model = market_returns("GBP")[:4900], parse_model(text)
    rolled = model.forecast(returns, Query((0.99,), 4700)).var[0]
    single = [model.tomorrow(returns[:day], 0.99).var for day in range(4700, 4901, 10)]
    assert_allclose(rolled[::10], single, rtol=1e-6)


def test_a_shared_fit_gives_the_figures_of_a_fresh_one():
    FITS.clear()
    fresh = xlvar.rolling(market()[:1030], "garch_evt")
    assert_array_equal(xlvar.rolling(market()[:1030], "garch_evt"), fresh)


def test_a_long_run_of_garch_aic_chooses_as_each_days_full_search_does():
    returns, model = market_returns("GBP")[-1150:], parse_model("garch_aic")
    rolled = model.forecast(returns, Query((0.99,), 1000)).var[0]
    single = [model.tomorrow(returns[:day], 0.99).var for day in range(1003, 1151, 7)]
    assert_allclose(rolled[3::7], single, rtol=1e-4)
