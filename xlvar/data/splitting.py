"""From text to cells: finding the separator, and splitting at it."""

import csv
import re

import numpy as np

from xlvar.base.errors import XlvarError
from xlvar.data.column import DATE, NUMBER, kind_of
from xlvar.data.limits import MAX_CELLS, check_cells
from xlvar.data.table import Table, table_of

SPACES = " "
_SEPARATORS = ("\t", ";", "|", ",", SPACES)
_NONE = "\x1f"
_SPACED_CELL = re.compile(
    r'"[^"]*"|(?i:adj\.? close)|\d{1,2}\.? [^\W\d]{3,}\.? \d{2,4}(?!\S)|[^\W\d]{3,}\.? \d{1,2},? \d{4}(?!\S)'
    r"|\S+(?: \d{1,2}:\d\d\S*(?: [AP]M)?)?"
)


def split_text(data: bytes) -> Table:
    """The cells of delimited UTF-8 text, with any line end."""
    if b"\r" in data:
        if re.search(rb"\r(?!\n)", data):
            data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        data = data.replace(b"\r", b"")
    declared = re.match(rb'"?sep=([\t;|,:~^])"?[^\w\n]*\n', data)
    separator = declared[1].decode() if declared else _separator(_sample(data))
    if separator == SPACES:
        return _split_lines(data, separator)
    return _split_at_once(data, separator) or _split_lines(data, separator)


def _sample(data: bytes) -> list[str]:
    """Lines from the top and the middle, each cut short."""
    middle = len(data) // 2
    lines = data[:200_000].split(b"\n", 60)[:60] + data[middle : middle + 50_000].split(b"\n", 21)[1:21]
    return [line[:500].decode("utf-8", "replace") for line in lines if line.strip()]


def _cells(line: str, separator: str) -> list[str]:
    if separator == SPACES:
        return [cell.strip('"') for cell in _SPACED_CELL.findall(line)]
    try:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:
        return line.split(separator)


def _separator(lines: list[str]) -> str:
    """The first that sets dates apart in most lines, or else numbers. Cells may hold commas and spaces."""
    split = {}
    for separator in _SEPARATORS:
        rows = [_cells(line, separator) for line in lines if separator in line]
        split[separator] = [{kind_of(cell) for cell in row[:30]} for row in rows if len(row) > 1]
    whole = [kind_of(line) == NUMBER for line in lines]
    if sum(whole) > len(lines) / 2 and not any("," in line for line in lines[: whole.index(True)]):
        return _NONE
    # Lines that were quoted whole, as a spreadsheet saves a file that it opened with the wrong separator.
    if sum(bool(re.fullmatch(r'"([^"]|"")*"?[;,]*', line)) for line in lines) > len(lines) / 2:
        return _NONE
    dated = {separator: sum(DATE in row for row in rows) for separator, rows in split.items()}
    numeric = {separator: sum(NUMBER in row for row in rows) for separator, rows in split.items()}
    scores = dated if max(dated.values()) > len(lines) / 4 else numeric
    if not any(scores.values()):
        scores = {separator: len(rows) for separator, rows in split.items() if separator != SPACES}
    return next((name for name, score in scores.items() if score > max(scores.values()) / 2), _NONE)


def _split_at_once(data: bytes, separator: str) -> Table | None:
    """Split with numpy; None if a quote stands where CSV has none."""
    data = data if data.endswith(b"\n") else data + b"\n"
    letters = np.frombuffer(data, np.uint8)
    quotes = b'"' in data
    pieces, line_ends, found, inside = [np.zeros(1, np.int32)], [], 0, False
    for start in range(0, len(data), 2**18):
        part = letters[start : start + 2**18]
        marks = (part == ord(separator)) | (part == ord("\n"))
        if quotes:
            marks |= part == ord('"')
        places = np.flatnonzero(marks)
        met = part.take(places)
        if quotes and places.size:
            is_quote = met == ord('"')
            opened = np.logical_xor.accumulate(is_quote) ^ inside
            beside = letters.take((places + start + 1 - 2 * opened)[is_quote])
            if not np.isin(beside, list(b'\n" =' + separator.encode()), kind="table").all():
                return None
            inside = bool(opened[-1])
            places, met = places[~(opened | is_quote)], met[~(opened | is_quote)]
        line_ends.append(np.flatnonzero(met == ord("\n")) + (found + 1))
        pieces.append(places.astype(np.int32) + np.int32(start + 1))
        found += places.size
        if found > MAX_CELLS:
            lines = data.count(b"\n")
            check_cells(lines, -(-(data.count(separator.encode()) + lines) // lines))
    if inside:
        return None
    counts = np.diff(np.concatenate(line_ends), prepend=0).astype(np.int64)
    check_cells(len(counts), int(counts.max()))
    return Table(data, np.concatenate(pieces), counts, separator=separator, quotes=quotes)


def _split_lines(data: bytes, separator: str) -> Table:
    """Split line by line, so that a stray quote cannot swallow the lines after it."""
    check_cells(data.count(b"\n"), 1)
    lines = data.decode("utf-8", "replace").removesuffix("\n").split("\n")
    rows, width = [], 0
    for number, line in enumerate(lines, 1):
        if len(line) > 10**7:
            raise XlvarError(f"it is not a table of prices: line {number:,} has {len(line):,} characters")
        rows.append(_cells(line, separator))
        if len(rows[-1]) > width:
            width = len(rows[-1])
            check_cells(len(lines), width)
    return table_of(rows, separator)
