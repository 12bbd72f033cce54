"""Analysts' own sheets: prices with weights, statistics and workings around them."""

import csv
import itertools

import numpy as np
import pandas as pd
import pytest
import xlsxwriter

from xlvar.data import ReadOptions, read_cells, read_files

NAMES = ["AAA", "BBB", "CCC"]
COVARIANCE = [["AAA", 1.4e-4, 2e-5, 3e-5], ["BBB", 2e-5, 1.5e-4, -1e-5], ["CCC", 3e-5, -1e-5, 1.2e-4]]
VALUED = pd.Timestamp("2024-04-03")
SIDE_TABLES = {
    "weights across": [["Holding", *NAMES], ["Weight", 0.3, 0.3, 0.4]],
    "weights down": [["Asset", "Weight"], ["AAA", 0.3], ["BBB", 0.3], ["CCC", 0.4]],
    "weights alone": [["Weights"], [0.3], [0.3], [0.4]],
    "weights under names": [["w1", "w2", "w3"], [0.3, 0.3, 0.4]],
    "covariance": [["Covariance", *NAMES], *COVARIANCE],
    "covariance under a title": [["Covariance matrix"], [None, *NAMES], *COVARIANCE],
    "statistics": [["Mean", 0.0004], ["St. dev.", 0.012], ["1-day VaR", 27_900.5], ["Confidence", "99%"]],
    "stacked": [["Portfolio value"], [50_000], [None], ["Horizon"], [10]],
    "positions": [
        ["Ticker", "Shares", "Price", "Value"],
        ["AAA", 100, 50.3, 5030],
        ["BBB", 500, 85.3, 42_650],
    ],
    "settings": [["Valuation date", VALUED], ["Amount", 45_000], ["Level", 0.99]],
    "worst days": [["Date", "Loss"], [VALUED + pd.Timedelta(days=6), 310.5], [VALUED, 290.25]],
    "two tables": [["Asset", "Weight"], ["AAA", 0.6], ["BBB", 0.4], [None], [None, *NAMES], *COVARIANCE],
}


def prices(days):
    moves = np.random.default_rng(days).normal(0, 0.012, (days, 3))
    index = pd.bdate_range("2024-04-01", periods=days, name="date", unit="ns")
    return pd.DataFrame((np.exp(moves.cumsum(axis=0)) * [50, 85, 120]).round(2), index, NAMES)


def rows_of(frame):
    body = ([day, *(None if pd.isna(v) else v for v in row)] for day, *row in frame.itertuples())
    return [["Date", *frame.columns], *body]


def placed(*tables):
    """One sheet of tables, each given with its top row and left column."""
    cells = {
        (top + row, left + column): cell
        for top, left, table in tables
        for row, line in enumerate(table)
        for column, cell in enumerate(line)
    }
    rows, columns = (range(min(at), max(at) + 1) for at in zip(*cells, strict=True))
    return [[cells.get((row, column)) for column in columns] for row in rows]


def read(rows, medium, folder, **options):
    options, path = ReadOptions(**options), folder / "own"
    if medium == "paste":
        start = pd.Timestamp("1899-12-30")
        serials = [[(c - start).days if isinstance(c, pd.Timestamp) else c for c in row] for row in rows]
        return read_cells(serials, options)
    if medium == "xlsx":
        with xlsxwriter.Workbook(path, {"default_date_format": "dd/mm/yyyy", "in_memory": True}) as book:
            sheet = book.add_worksheet()
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
    else:
        texts = [[c.date() if isinstance(c, pd.Timestamp) else c for c in row] for row in rows]
        for row in texts if medium == "ragged csv" else ():
            while row and row[-1] is None:
                row.pop()
        with path.open("w", newline="") as file:
            csv.writer(file).writerows(texts)
    return read_files([path], options)


def corner(where, side, main, gap, lower):
    return {
        "right": (lower, len(main[0]) + gap),
        "left": (lower, -max(map(len, side)) - gap),
        "above": (-len(side) - gap, lower),
        "below": (len(main) + gap, lower),
    }[where]


def check(reading, expected, case=""):
    pd.testing.assert_frame_equal(reading.frame, expected, check_freq=False, check_exact=True, obj=str(case))


@pytest.mark.parametrize(
    "medium",
    ["csv", "paste", *(pytest.param(name, marks=pytest.mark.slow) for name in ("xlsx", "ragged csv"))],
)
@pytest.mark.parametrize("where", ["right", "left", "above", "below"])
@pytest.mark.parametrize("kind", SIDE_TABLES)
def test_a_side_table_is_left_out_and_that_is_said(kind, where, medium, tmp_path):
    side = SIDE_TABLES[kind]
    for gap, lower, (days, step) in itertools.product((0, 1), (0, 1), ((12, 1), (40, -1))):
        frame = prices(days)
        main = rows_of(frame[::step])
        rows = placed((0, 0, main), (*corner(where, side, main, gap, lower), side))
        reading = read(rows, medium, tmp_path)
        check(reading, frame, (gap, lower, days))
        assert any(note.startswith(("Left out", "Skipped", "Took")) for note in reading.notes)


WORKINGS = {
    "log returns": lambda p: np.log(p).diff().round(6).add_prefix("r_"),
    "the same headers": lambda p: p.pct_change().round(6),
    "per cent": lambda p: (100 * p.pct_change()).round(2).add_suffix(" %"),
    "no headers": lambda p: p.pct_change().set_axis([None] * 3, axis=1),
    "ratios": lambda p: (p / p.shift()).add_suffix(" rel"),
    "squares": lambda p: (p.pct_change() ** 2).add_suffix(" sq"),
    "P&L": lambda p: (p.diff() @ [100, 200, 50]).to_frame("Portfolio"),
    "sorted": lambda p: p[[]].assign(Sorted=np.sort(p.AAA.pct_change()), k=range(1, len(p) + 1)),
    "statistics": lambda p: pd.DataFrame(
        {"AAA drawdown": p.AAA / p.AAA.cummax() - 1, "EWMA vol": p.AAA.pct_change().ewm(span=30).std()}
    ),
    "exceptions": lambda p: (p[["AAA"]].pct_change() < -0.01).astype(int).add_suffix(" hit"),
}


@pytest.mark.parametrize("medium", ["csv", "paste"])
@pytest.mark.parametrize("kind", WORKINGS)
def test_workings_beside_the_prices_are_no_prices(kind, medium, tmp_path):
    for days, gap, dated, step in itertools.product((15, 60), (0, 1), (0, 1), (1, -1)):
        frame = prices(days)
        beside = [row[1 - dated :] for row in rows_of(WORKINGS[kind](frame)[::step])]
        rows = placed((0, 0, rows_of(frame[::step])), (0, 4 + gap, beside), (-1, 0, [["Prices"]]))
        rows[0][4 + gap] = "Workings"
        check(read(rows, medium, tmp_path), frame, (days, gap, dated, step))


def test_a_column_or_the_returns_can_be_asked_for(tmp_path):
    frame = prices(20)
    returns = frame.pct_change().round(6)
    rows = placed((0, 0, rows_of(frame)), (0, 5, rows_of(returns)), (0, 10, SIDE_TABLES["covariance"]))
    reading = read(rows, "xlsx", tmp_path)
    assert "Left out as a side table or notes: columns K-N." in reading.notes
    assert "Left out as returns or other workings: 'AAA', 'BBB', 'CCC'." in reading.notes
    check(read(rows, "xlsx", tmp_path, columns="BBB"), frame[["BBB"]])
    check(read(rows, "xlsx", tmp_path, values="returns"), returns[1:])


def test_returns_below_the_prices_are_left_out_with_a_warning(tmp_path):
    frame = prices(30)
    reading = read(placed((0, 0, rows_of(frame)), (33, 0, rows_of(frame.pct_change()[1:]))), "csv", tmp_path)
    check(reading, frame)
    assert "29 rows with values" in reading.warnings[0]


@pytest.mark.parametrize("step", [1, -1])
@pytest.mark.parametrize("held", [slice(0, 5), slice(-1, None), slice(10, 14), slice(None, None, 5)])
@pytest.mark.parametrize("gap", [0, 1])
def test_a_short_series_is_no_side_table(held, step, gap, tmp_path):
    frame = prices(40)
    frame["CCC"] = frame["CCC"][held]
    rows = [[*row[:3], *[None] * gap, row[3], None] for row in rows_of(frame[::step])]
    rows[0][-1], rows[7][-1] = "Note", "strike"
    check(read(rows, "csv", tmp_path), frame)


def test_spreads_pegs_and_alike_assets_are_kept(tmp_path):
    frame = prices(60).assign(Peg=1.9558, Twin=lambda p: p.AAA * 2, Basis=lambda p: p.AAA - p.AAA.median())
    check(read(rows_of(frame), "paste", tmp_path), frame)


@pytest.mark.parametrize("name", ["ASML Holding", "Alpha Bank", "Beta", "VAR", "Equal Weight Fund", "Rank"])
@pytest.mark.parametrize("held", [slice(None), slice(-10, None)])
def test_an_asset_may_have_a_statistic_s_word_in_its_name(name, held, tmp_path):
    frame = prices(40).assign(CCC=lambda p: p.CCC[held]).rename(columns={"CCC": name})
    check(read(rows_of(frame[::-1]), "csv", tmp_path), frame)


def test_a_simulation_longer_than_the_history_is_a_side_table(tmp_path):
    trials = [["Trial", "Simulated"], *enumerate(prices(200).AAA, 1)]
    check(read(placed((0, 0, rows_of(prices(30))), (0, 5, trials)), "xlsx", tmp_path), prices(30))


def test_returns_in_a_long_table_are_no_prices(tmp_path):
    frame = prices(30)
    rows = [[day, name, frame.at[day, name], move] for (day, name), move in frame.diff()[1:].stack().items()]
    check(read([["Date", "Ticker", "px", "move"], *rows], "csv", tmp_path), frame[1:])


def test_an_implied_volatility_and_a_credit_spread_are_series_but_a_volume_is_not(tmp_path):
    frame = prices(30)
    frame["AAA vol"], frame["BBB spread"] = (frame.BBB / 4).round(2), (frame.CCC / 100).round(3)
    volumes = {"CCC vol": np.random.default_rng(1).lognormal(3, 0.5, 30)}
    check(read(rows_of(frame.assign(**volumes)), "csv", tmp_path), frame)


@pytest.mark.parametrize("kind", ["log returns", "the same headers", "per cent", "ratios", "exceptions"])
@pytest.mark.parametrize(("days", "filled"), [(7, 7), (40, 12), (800, 250)])
def test_workings_that_are_short_or_stop_early_are_no_prices(kind, days, filled, tmp_path):
    frame = prices(days)
    if kind == "ratios":
        # Only the prices beside them show what numbers near 1 are.
        filled = max(filled, days - 100)
    beside = [row[1:] for row in rows_of(WORKINGS[kind](frame)[:filled])]
    check(read(placed((0, 0, rows_of(frame)), (0, 4, beside)), "csv", tmp_path), frame)


def test_no_price_is_taken_for_a_return_where_the_returns_are_incomplete(tmp_path):
    frame = prices(40)
    returns = frame[["AAA", "BBB"]].pct_change().round(6).add_prefix("r_")[1:20]
    check(read(rows_of(frame.join(returns)), "csv", tmp_path, values="returns"), returns)


@pytest.mark.parametrize(
    "names", [["LOW", "VAR", "Index"], ["Gold price", "OPEN", "NET"], ["BID", "VOL", "Total Return Fund"]]
)
def test_tickers_that_are_the_words_of_a_vendor_s_fields_are_assets(names, tmp_path):
    frame = prices(40).set_axis(names, axis=1)
    check(read(rows_of(frame), "csv", tmp_path), frame)


def test_returns_beside_a_money_market_rate_are_all_kept_and_called_returns(tmp_path):
    frame = (100 * prices(80).pct_change()).round(2)[1:]
    frame["RF"] = frame.index.month / 200
    reading = read(rows_of(frame), "csv", tmp_path)
    check(reading, frame)
    assert "these look like returns" in reading.warnings[0]


@pytest.mark.parametrize("medium", ["csv", "xlsx"])
def test_the_tickers_of_a_side_table_do_not_divide_the_rows(medium, tmp_path):
    frame = prices(60)
    holdings = [["Ticker", "Bought", "Shares"], *([n, frame.index[9 * i], 100] for i, n in enumerate(NAMES))]
    rows = placed((0, 0, rows_of(frame)), (0, 5, holdings))
    check(read(rows, medium, tmp_path), frame)
    check(read(rows, medium, tmp_path, columns="AAA"), frame[["AAA"]])


def test_the_worst_days_under_a_title_alone_cost_no_price(tmp_path):
    frame = prices(60)
    worst = rows_of(frame.pct_change().nsmallest(5, "AAA"))[1:]
    check(read([*rows_of(frame), [], ["Worst days"], *worst], "xlsx", tmp_path), frame)


def test_matrices_that_fill_most_rows_are_a_side_table(tmp_path):
    frame = prices(30)
    names = [f"S{number}" for number in range(12)]
    matrix = [[None, *names], *([name, *np.linspace(0.1, 0.9, 12)] for name in names)]
    check(read(placed((0, 0, rows_of(frame)), (0, 5, matrix), (15, 5, matrix)), "xlsx", tmp_path), frame)


def test_ranks_sorted_copies_and_a_worked_volatility_are_left_out(tmp_path):
    frame = prices(400)
    returns = frame.pct_change().round(6)[1:]
    extras = {"No": range(1, 401), "Sorted prices": np.sort(frame.AAA), "r": returns.AAA}
    worked = frame.assign(**extras, Volatility=returns.AAA.rolling(20).std()).rename(columns={"No": "k"})
    check(read(rows_of(worked), "csv", tmp_path), frame)
    check(read(rows_of(returns.assign(up=np.sort(returns.AAA))), "csv", tmp_path, values="returns"), returns)


def test_a_wild_price_that_is_sometimes_negative_is_kept(tmp_path):
    frame = prices(200).assign(Power=np.random.default_rng(1).normal(30, 25, 200).round(2))
    check(read(rows_of(frame), "csv", tmp_path), frame)


def test_a_yield_that_crosses_zero_is_not_told_to_drop_its_minus(tmp_path):
    frame = prices(40).assign(Bund=np.linspace(-0.39, 0.39, 40).round(2) * [*[1] * 38, 1.1, 1])
    reading = read(rows_of(frame[["Bund"]]), "csv", tmp_path)
    assert "use price differences" in reading.warnings[0]


def test_candles_without_a_header_give_their_close(tmp_path):
    close = prices(40).AAA
    starts = (close.index - pd.Timestamp("1970-01-01")).days * 86_400_000
    rows = [
        [start, last, max(last, now) + 0.2, min(last, now) - 0.2, now, 900.5, start + 86_399_999, 7e5 + now]
        for start, last, now in zip(starts, close.shift().bfill(), close, strict=True)
    ]
    check(read(rows, "csv", tmp_path), close.to_frame("Column 5"))
