"""Reading wide and long tables, checks included, against pandas.read_csv on the clean file."""

import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.harness import Result, best_time, peak_megabytes
from xlvar.base.arrays import Floats
from xlvar.data import read_files

DAYS, ASSETS = 5_000, 500
TARGET = "under 3 times pandas"


def _lines(prices: Floats, number: str, separator: str, day: str) -> list[str]:
    dates = pd.bdate_range("2005-01-03", periods=len(prices)).strftime(day)
    header = separator.join(["Date", *(f"S{place:03d}" for place in range(prices.shape[1]))])
    row = (separator + number) * prices.shape[1]
    return [
        header,
        *(date + row.format(*values) for date, values in zip(dates, prices.tolist(), strict=True)),
    ]


def _clean(path: Path, prices: Floats, number: str) -> Path:
    path.write_text("\n".join(_lines(prices, number, ",", "%Y-%m-%d")), encoding="utf-8")
    return path


def _continental(path: Path, prices: Floats) -> Path:
    """A title, semicolons, 1.234,5678, day first, newest first, Windows line ends and a code page."""
    header, *rows = _lines(prices, "{:,.4f}", ";", "%d/%m/%Y")
    body = "\r\n".join(reversed(rows)).translate(str.maketrans(".,", ",."))
    path.write_bytes(f"Schlusskurse in €\r\n\r\n{header}\r\n{body}\r\nQuelle: Börse\r\n".encode("cp1252"))
    return path


def _long_tables(folder: Path, prices: Floats) -> Iterator[tuple[str, Path]]:
    days, assets = prices.shape
    close, dates = prices.T.ravel(), np.tile(pd.bdate_range("2005-01-03", periods=days), assets)
    codes = np.repeat(600_000 + 7 * np.arange(assets), days)
    table = pd.DataFrame({"date": dates, "ticker": [f"S{code}" for code in codes], "close": close})
    quotes = {name: (close * ratio).round(4) for name, ratio in (("open", 1), ("high", 1.01), ("low", 0.99))}
    volume = np.random.default_rng(2).integers(10**5, 3 * 10**7, len(close))
    for job, rows, day in (
        ("a row for each day and ticker", table, "%Y-%m-%d"),
        ("the same with open, high, low and volume", table.assign(**quotes, volume=volume), "%Y-%m-%d"),
        ("rows of three numbers", table.assign(ticker=codes), "%Y%m%d"),
    ):
        rows.to_csv(folder / "long.csv", index=False, date_format=day)
        yield job, folder / "long.csv"


def _compare(job: str, path: Path, clean: Path, prices: Floats) -> Result:
    peer, _ = best_time(partial(pd.read_csv, clean))
    ours, reading = best_time(partial(read_files, [path]))
    assert np.array_equal(reading.frame.to_numpy(), prices)
    megabytes = peak_megabytes(partial(read_files, [path]))
    note = f"{path.stat().st_size / 2**20:.0f} MB file; peak {megabytes:.0f} MB"
    return Result(
        f"Read {len(prices):,} days x {ASSETS} assets, {job}", ours, "pandas.read_csv", peer, TARGET, note
    )


def run() -> Iterator[Result]:
    generator = np.random.default_rng(1)
    walks = np.exp(np.cumsum(generator.normal(0, 0.015, (DAYS, ASSETS)), axis=0))
    exact = walks * generator.uniform(20, 400, ASSETS)
    rounded = exact.round(4)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        clean = _clean(folder / "clean.csv", rounded, "{:.4f}")
        yield _compare("clean CSV", clean, clean, rounded)
        yield _compare("continental export", _continental(folder / "export.csv", rounded), clean, rounded)
        full = _clean(folder / "full.csv", exact, "{!r}")
        yield _compare("17 digits", full, full, exact)
        half = _clean(folder / "half.csv", rounded[: DAYS // 2], "{:.4f}")
        yield _compare("clean CSV", half, half, rounded[: DAYS // 2])
        for job, path in _long_tables(folder, rounded[:2_000]):
            yield _compare(job, path, path, rounded[:2_000])
