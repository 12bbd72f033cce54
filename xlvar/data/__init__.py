"""From files and pasted tables to clean, dated series."""

from xlvar.data.numbers import parse_numbers, parse_rates
from xlvar.data.options import ReadOptions, options_in
from xlvar.data.reader import DataWarning, Reading, read_cells, read_files, read_prices
from xlvar.data.returns import common_days, to_returns
from xlvar.data.sample import SAMPLE_CREDIT, sample_prices
from xlvar.data.serials import from_serials, to_serials
from xlvar.data.term_dates import parse_dates
from xlvar.data.writing import csv_text, to_grid

__all__ = [
    "SAMPLE_CREDIT",
    "DataWarning",
    "ReadOptions",
    "Reading",
    "common_days",
    "csv_text",
    "from_serials",
    "options_in",
    "parse_dates",
    "parse_numbers",
    "parse_rates",
    "read_cells",
    "read_files",
    "read_prices",
    "sample_prices",
    "to_grid",
    "to_returns",
    "to_serials",
]
