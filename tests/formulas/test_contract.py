"""Released names and argument orders. Stored workbooks depend on them, so these lists only grow."""

from pathlib import Path

import pytest

import xlvar
from xlvar.formulas.reference import manual_page, reference_page
from xlvar.formulas.registry import find, formulas
from xlvar.models import parse_model

TWINS = {
    "HS": "returns confidence window horizon method",
    "BRW": "returns confidence decay window horizon method",
    "EWMA": "returns confidence decay window horizon dist df",
    "NORMAL": "returns confidence window horizon mean",
    "T": "returns confidence df window horizon",
    "CF": "returns confidence window horizon",
    "MC": "returns confidence draws window horizon dist seed",
    "VWHS": "returns confidence decay window horizon",
    "EVT": "returns confidence tail_share window horizon threshold",
    "GARCH": "returns confidence model window horizon",
    "FHS": "returns confidence window horizon",
    "GARCH_EVT": "returns confidence tail_share window horizon",
    "LONGMEM": "returns confidence hurst window horizon draws seed",
    "FORECAST": "returns model confidence horizon",
    "ROLLING": "returns model confidence horizon",
    "PORTFOLIO": "returns positions confidence model horizon gaps",
    "CONTRIBUTIONS": "returns positions confidence model gaps",
    "COVARIANCE": "covariance positions confidence horizon means",
    "BOND": "curve kind coupon maturity frequency face day_count price as_of confidence model horizon",
    "STRESSED": "returns positions confidence window gaps",
}
SIGNATURES = {f"{measure}_{name}": text for name, text in TWINS.items() for measure in ("VAR", "ES")} | {
    "PRICE_RETURNS": "prices kind",
    "BRW_WEIGHTS": "observations decay",
    "BRW_DECAY": "returns confidence last window loss",
    "BRW_DECAY_PROFILE": "returns confidence last window loss",
    "EWMA_VOLATILITY": "returns decay",
    "GARCH_VOLATILITY": "returns model",
    "GARCH_PARAMETERS": "returns model",
    "GPD_PARAMETERS": "returns tail_share threshold",
    "HURST_EXPONENT": "returns method",
    "RETURN_STATS": "returns",
    "NORMALITY_TESTS": "returns",
    "AUTOCORRELATIONS": "returns lags",
    "LJUNG_BOX": "returns lags",
    "ARCH_LM": "returns lags",
    "QQ_POINTS": "returns dist points",
    "VAR_EXCEPTIONS": "returns var",
    "VAR_HITS": "returns var",
    "KUPIEC_LR": "exceptions observations confidence",
    "KUPIEC_P": "exceptions observations confidence",
    "KUPIEC_REGION": "observations confidence significance method",
    "TRANSITION_COUNTS": "returns var",
    "MARKOV_LR": "calm_calm calm_hit hit_calm hit_hit",
    "CHRISTOFFERSEN_IND": "returns var",
    "CHRISTOFFERSEN_IND_P": "returns var",
    "CHRISTOFFERSEN_CC": "returns var confidence",
    "CHRISTOFFERSEN_CC_P": "returns var confidence",
    "VAR_TEST": "returns var test confidence",
    "VAR_BACKTEST": "returns var confidence significance",
    "ES_BACKTEST": "returns var es confidence significance pit tests",
    "LOPEZ_SCORE": "returns var confidence loss",
    "QUANTILE_LOSS": "returns var confidence",
    "FZ_LOSS": "returns var es confidence",
    "VAR_COMPARE": "returns models confidence last",
    "BASEL_ZONE": "exceptions observations confidence",
    "BASEL_MULTIPLIER": "exceptions rules",
    "BASEL_CAPITAL": "var multiplier stressed_var stressed_multiplier",
    "PLA_TEST": "hypothetical theoretical",
    "ES_LIQUIDITY": "es_by_horizon",
    "PORTFOLIO_VALUE": "prices quantities",
    "PORTFOLIO_PNL": "returns positions gaps",
    "COVARIANCE_MATRIX": "returns decay mean gaps",
    "T_PARAMETERS": "returns",
    "GARCH_DRAWS": "returns window draws seed",
    "VAR_CHECK": "returns var confidence es",
    "MC_DRAWS": "observations draws seed",
    "PIT_ROLLING": "returns model",
    "PRICE_HISTORY": "table series days last_date values date_order decimal_mark",
    "VAR_EXCESSES": "returns var",
    "DIEBOLD_MARIANO": "returns var rival_var confidence es rival_es lags",
    "MODEL_CONFIDENCE_SET": "returns var confidence significance es",
    "DIRECTION_TESTS": "returns forecasts significance",
    "BASEL_PROBABILITY": "exceptions observations confidence",
    "BASEL_ZONE_BOUNDS": "observations confidence",
    "BASEL_DESK_LIMITS": "exceptions_99 exceptions_975",
    "CURVE_ZERO": "curve kind term as_of",
    "CURVE_DISCOUNT": "curve kind term as_of",
    "BOND_VALUE": "curve kind coupon maturity frequency face day_count price as_of",
    "BOND_DV01": "curve kind coupon maturity frequency face day_count price as_of",
    "OPTION_VALUE": "call_or_put spot strike years volatility rate dividend",
    "OPTION_GREEKS": "call_or_put spot strike years volatility rate dividend",
    "CASHFLOW_MAP": "years amounts vertices rates covariance volatilities",
    "XLVAR_FINGERPRINT": "table",
    "XLVAR_VERSION": "",
    "XLVAR_MODELS": "",
    "XLVAR_ERRORS": "refresh",
}
GARCH = "dist=t, mean=constant, window=1000, refit=1"
DEFAULTS = {
    "hs": "hs(window=250, method=linear)",
    "brw": "brw(decay=0.99, window=500, method=step)",
    "ewma": "ewma(decay=0.94, window=250, dist=normal, mean=zero)",
    "normal": "normal(window=250, mean=sample)",
    "t": "t(window=500)",
    "cf": "cf(window=500)",
    "mc": "mc(draws=10000, window=250, dist=normal, seed=1)",
    "vwhs": "vwhs(decay=0.94, window=500)",
    "evt": "evt(tail_share=0.1, window=1000)",
    "longmem": "longmem(hurst=whittle, window=1024, draws=1000, seed=1)",
    "garch_mc": "garch_mc(window=1024, draws=1000, seed=1)",
    "fhs": f"fhs({GARCH})",
    "garch_evt": f"garch_evt({GARCH})",
} | {family: f"{family}({GARCH}, tail=model)" for family in ("garch", "gjr", "tgarch", "egarch", "figarch")}


@pytest.mark.parametrize("name", SIGNATURES)
def test_a_function_keeps_its_arguments_in_order(name):
    released = SIGNATURES[name].split()
    parameters = find(name).parameters
    assert [parameter.name for parameter in parameters[: len(released)]] == released
    assert all(parameter.optional for parameter in parameters[len(released) :])


def test_every_function_is_listed():
    assert set(xlvar.formulas.names()) == set(SIGNATURES)


@pytest.mark.parametrize("name", DEFAULTS)
def test_a_model_keeps_its_defaults(name):
    assert parse_model(name) == parse_model(DEFAULTS[name])


def test_every_function_and_argument_has_help_that_fits_the_wizard():
    for declared in formulas():
        for text in (declared.help, *(parameter.help for parameter in declared.parameters)):
            assert 0 < len(text) <= 255, declared.name


def test_every_listed_model_text_parses_back_to_itself():
    header, *rows = xlvar.formulas.call("XLVAR_MODELS")
    assert header == ["model", "description"]
    assert {text.partition("(")[0] for text, _ in rows} >= {*DEFAULTS, "garch_aic", "auto"}
    for text, description in rows:
        assert str(parse_model(text)) == text
        assert description


def test_the_reference_page_is_current():
    page = Path(__file__).parents[2] / "docs" / "functions.md"
    assert page.read_text(encoding="utf-8") == manual_page(), "run: python tasks.py build"


def test_the_help_has_every_detail_and_needs_no_other_page():
    page = reference_page()
    assert "](" not in page
    assert [each.name for each in formulas() if each.details not in page] == []
    assert [p.name for each in formulas() for p in each.parameters if p.arg.help not in page] == []
