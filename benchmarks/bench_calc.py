"""Filled-down formulas in LibreOffice Calc, next to Calc's own PERCENTILE.

A time is the CPU time of LibreOffice and the worker together.
"""

import tempfile
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path
from typing import Any
from zipfile import ZipFile

import numpy as np

from benchmarks.harness import Result
from xlvar.data import sample_prices
from xlvar.hosts.calc.extension import build_extension

CELLS, WINDOW, REPEATS = 5_000, 250, 5
FORECASTS = f"B{WINDOW + 1}:B{WINDOW + CELLS}"
FLOOR = "a Python function that takes the same range and does nothing"
LEAST_SECONDS = 1.0
"""The system counts another process's time in hundredths of a second, so a short job is repeated."""


def _filled(office: Any, formula: str) -> Any:
    """A workbook with a column of forecasts, each from the window above it."""
    returns = np.diff(np.log(sample_prices(["USD"]).to_numpy()), axis=0)[-CELLS - WINDOW :]
    book, is_array = office.new(), "VAR_ROLLING" in formula
    book.set("A1", returns.tolist())
    book.formula(f"B1:B{WINDOW + CELLS}" if is_array else FORECASTS, formula, is_array)
    return book


def _recalculation(office: Any, book: Any) -> float:
    rounds, started = 0, office.cpu_seconds()
    while (seconds := office.cpu_seconds() - started) < LEAST_SECONDS:
        for _ in range(rounds + 1):
            book.recalculate()
        rounds += rounds + 1
    return seconds / rounds


def _formulas(office: Any) -> Iterator[Result]:
    cells = f"A1:A{WINDOW}"
    jobs = {
        "PERCENTILE": f"=-PERCENTILE({cells},0.01)",
        f"{CELLS:,} filled-down VAR_HS cells in Calc": f"=VAR_HS({cells},0.99)",
        FLOOR: f"=ES_HS({cells},0.99)",
        "VAR_HS with a window, which the worker answers": f"=VAR_HS({cells},0.99,{WINDOW})",
        "the same by one VAR_ROLLING": f'=VAR_ROLLING(A1:A{WINDOW + CELLS},"hs(window={WINDOW})")',
    }
    books = {job: _filled(office, formula) for job, formula in jobs.items()}
    for job, book in books.items():
        expected = 0 if job == FLOOR else books["PERCENTILE"].get(FORECASTS)
        np.testing.assert_allclose(book.get(FORECASTS), expected, rtol=1e-12)
    # In turns, so that a slow spell of the machine meets every job.
    turns = [[_recalculation(office, book) for book in books.values()] for _ in range(REPEATS)]
    peer, *seconds = np.min(turns, axis=0).tolist()
    for place, job in enumerate(list(jobs)[1:]):
        yield Result(job, seconds[place], "PERCENTILE", peer, "" if place else "at most 25 times as long")


def _extension(folder: Path) -> Path:
    """Today's extension, but with an ES_HS that does nothing: the least that any Python function costs."""
    path = folder / "floor.oxt"
    with ZipFile(build_extension(folder / "xlvar.oxt")) as real, ZipFile(path, "w") as changed:
        for name in real.namelist():
            added = b"Functions.ES_HS = lambda *_: 0.0\n" if name.endswith("/services.py") else b""
            changed.writestr(name, real.read(name) + added)
    return path


def run() -> Iterator[Result]:
    # The tests have no type annotations, so mypy must not follow this import.
    support = import_module("tests.support.calc")
    if support.office_python() is None:
        print("The benchmarks in Calc were left out: LibreOffice is not installed.")
        return
    with (
        tempfile.TemporaryDirectory() as folder,
        support.Office.start(folder, _extension(Path(folder))) as office,
    ):
        yield from _formulas(office)
