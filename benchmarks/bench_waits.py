"""What a user waits for while a workbook or a report is written, in CPU time of whole processes.

The prices are the ECB's. `XLVAR_TEST_DATA` may name a folder whose `series/` holds the files of
docs/performance.md, which cannot be passed on.
"""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.harness import Result
from xlvar.data import sample_prices

REPEATS = 3


def _files(folder: Path) -> list[str]:
    """Two single series, and a table of many."""
    names = ("dax", "sp500", "dow29_adjusted")
    given = [Path(os.environ.get("XLVAR_TEST_DATA", folder), "series", f"{name}.csv") for name in names]
    if all(path.exists() for path in given):
        return [str(path.resolve()) for path in given]
    rates = sample_prices()
    crosses = {f"{a}{b}": rates[b] / rates[a] for place, a in enumerate(rates) for b in rates.columns[:place]}
    tables = {"USD": rates[["USD"]], "JPY": rates[["JPY"]], "crosses": rates[[]].assign(**crosses).round(6)}
    for name, table in tables.items():
        table.to_csv(folder / f"{name}.csv")
    return [f"{name}.csv" for name in tables]


def _once(folder: Path, arguments: tuple[str, ...]) -> float:
    before = os.times()
    subprocess.run([sys.executable, "-m", "xlvar", *arguments], cwd=folder, capture_output=True, check=True)
    after = os.times()
    return after.children_user + after.children_system - before.children_user - before.children_system


def run() -> Iterator[Result]:
    if os.name != "posix":
        return
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        first, second, many = _files(folder)
        wide = ("backtest", many, "--model=hs", "--model=brw", "--model=ewma", "--last=1000")
        commands = {
            "a small backtest": ("backtest", first, "--model=hs", "--last=1000"),
            "without the report": wide,
            "a backtest of many series with its report": (*wide, "--out=report.xlsx"),
            "a new backtest workbook": ("workbook", "backtest", "--out=new.xlsm"),
            "the workbook brw_decay": (
                "workbook",
                "brw_decay",
                "--out=paper.xlsm",
                "--prices",
                first,
                second,
            ),
        }
        # In turns, so that a slow spell of the machine meets every job.
        turns = [[_once(folder, arguments) for arguments in commands.values()] for _ in range(REPEATS)]
    jobs, seconds = list(commands), [min(times) for times in zip(*turns, strict=True)]
    for job, peer, most in ((2, 1, 2), (3, 0, 2), (4, 0, 10)):
        yield Result(jobs[job], seconds[job], jobs[peer], seconds[peer], f"at most {most} times as long")
