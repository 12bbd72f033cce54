"""What each column holds, by its place in the table, its header and its numbers."""

import re

import numpy as np

from xlvar.base.arrays import Flags
from xlvar.data import behaviour
from xlvar.data.behaviour import SAMPLE, is_steady, is_whole
from xlvar.data.column import BLANK, DATE, NUMBER, Column
from xlvar.data.headers import Field, grouped
from xlvar.data.layout import Block
from xlvar.data.numbers import plain_numbers
from xlvar.data.vocabulary import Role, is_bare, meaning, names_a_statistic

Scores = dict[Field, Role]
_COUNTERS = ("#", "no", "nr", "n", "t", "id", "index", "obs", "observation", "row", "rownames", "x")
_DATE_PARTS = ("year", "month", "day", "week", "weekday", "quarter", "time", "<time>", "<per>")


def side_columns(block: Block, columns: list[Column]) -> list[Column]:
    """The block's columns that are no series: they fill few of its rows, and are laid out as a side table.

    A series that starts late or ends early fills few rows too, but it has a header of its own, in line with
    the others, and no labels beside its values.
    """
    rows, table, own = block.rows, columns[0].table, set(block.columns)
    share = {column: 1 - column.count(BLANK, rows) / len(rows) for column in columns}
    if not block.dates or all(share[column] <= 0.5 for column in own):
        return []
    full = [column for column in block.columns if share[column] >= 0.9]
    heads = [row for row in range(max(rows[0] - 5, 0), rows[0]) if full and full[0].kinds[row] != BLANK]
    names = {column.text(row) for column in full for row in heads[-1:]}
    # A number's own comma may have pushed its end into a column that has no header.
    ragged = table.separator == "," and np.ptp(table.counts[np.r_[heads[-1:], rows].astype(int)]) > 0
    islands = np.cumsum(np.diff([column.place for column in columns], prepend=0) > 1)
    home = islands[columns.index(block.dates.column)]
    single = [column for column in block.columns if 0 < share[column] * len(rows) < 1.5]
    weight = sum(np.nansum(plain_numbers(column, rows)) for column in single)
    side = single if len(single) > 1 and np.isclose(weight, (1, 100), rtol=1e-3).any() else []
    first, labelled = (full or block.columns)[0], np.zeros(len(rows), bool)
    for column, apart in zip(columns, islands != home, strict=True):
        if column is block.dates.column or (share[column] >= 0.9 and not apart):
            labelled = np.zeros(len(rows), bool)
            continue
        kinds, header = column.kinds[rows], column.text(heads[-1]) if heads else ""
        numbers, words = kinds == NUMBER, kinds >= DATE
        # Labels differ from row to row, as a vendor's flags do not.
        is_label = words.sum() >= max(1, share[column] * len(rows) / 4)
        is_label = is_label and len(column.distinct(rows[words])[1]) > min(0.6 * words.sum(), 5)
        if column not in own:
            # Dates label a list of the worst days.
            if share[column] <= 0.5 and (is_label or meaning(header).role == Role.DATE):
                labelled |= kinds >= NUMBER
            continue
        count, spilt = int(numbers.sum()), ragged and not apart
        headless = bool(heads) and not any(column.kinds[heads]) and not spilt
        misnamed = names_a_statistic(header, names, sizes=True) or bool(header and header in names and apart)
        # At the top of a table that runs oldest first, one or two values are no new series.
        early = (
            not (numbers[2:].any() or spilt) and block.dates.days[0] < block.dates.days[-1] and len(rows) > 7
        )
        few = count <= len(rows) / 2 and (is_label or (count and (headless or misnamed or early)))
        # Trials of a simulation run on below the last date, where the prices have ended.
        below = slice(rows[-1] + 1, rows[-1] + 11)
        longer = apart and (column.kinds[below] == NUMBER).sum() == 10 > (first.kinds[below] == NUMBER).sum()
        # A new listing has its own header and runs to the last row, whatever stands beside it.
        is_labelled = count and labelled[numbers].mean() > 0.6 and not (header and numbers[-1] > numbers[0])
        if column not in side and (few or longer or is_labelled):
            side.append(column)
        labelled |= words & is_label
    # Text that labels no numbers may be a long table's tickers.
    numeric = {column.place for column in side if (column.kinds == NUMBER).any()}
    return [
        column
        for column, apart in zip(columns, islands != home, strict=True)
        if column in side and (numeric & {column.place, column.place + 1} or (numeric and apart))
    ]


def score(fields: list[Field]) -> Scores:
    """The role of each column that could be a series: its header's, unless its numbers say otherwise."""
    fields = [field for field in fields if field.numeric or _is_spoilt_price(field)]
    fields = [field for field in fields if not _is_counter(field)] or fields
    scores = {field: meaning(field.label).role for field in fields}
    # A family is one asset's fields: "Open" and "Close", or "AAPL.Close" and "AAPL.Volume".
    for family in grouped(
        fields, lambda f: (f.block, f.asset, is_bare(f.label) or meaning(f.label).rest or f)
    ):
        scores |= {field: _checked(field, family, scores) for field in family if scores[field] > Role.PRICE}
    return scores


def _is_spoilt_price(field: Field) -> bool:
    """A price column that holds more text than numbers: it must fail, and not give way to another."""
    if not is_bare(field.label) or meaning(field.label).role > Role.PRICE:
        return False
    shapes = (field.column.shapes[code] for code in np.unique(field.column.codes[field.block.rows]))
    return any(shape.kind >= DATE and "0" in shape.text for shape in shapes)


def _is_counter(field: Field) -> bool:
    """Row numbers, as a data frame or a database writes them, an asset's number, or the parts of the date."""
    label, (role, rest) = field.label.lower(), meaning(field.label)
    if label in _DATE_PARTS:
        return True
    if role in (Role.DATE, Role.TICKER) and label not in _COUNTERS:
        constant = len(field.values) > 1 and not np.ptp(field.values)
        return is_whole(field.values) and (constant or (role == Role.DATE and not rest))
    nameless = not label or label.startswith("unnamed") or label.strip(".") in _COUNTERS
    leading = field.column.place == 0 and field.block.dates is not None
    if not (nameless or leading) or len(values := field.values) < 2:
        return False
    if nameless and field.column.place == 0 and is_whole(values) and values.min() <= 1:
        return True
    return behaviour.is_count(values) and bool(values.min() <= 1 or (nameless and label not in _COUNTERS))


def _checked(field: Field, family: list[Field], headed: Scores) -> Role:
    """A header's role, if the numbers bear it out. LOW is a ticker too, and "Low Vol Fund" an asset."""
    role, label, bare = headed[field], field.label, is_bare(field.label)
    best = min(family, key=headed.__getitem__)
    if role > Role.VOLUME or (bare and role < Role.CHANGE and headed[best] <= Role.LAST):
        return role
    ticker = label.isalpha() and label.isupper() and len(label) <= 5
    if role == Role.LEVEL:
        # An exchange's "value" is an index level if it is near the day's other prices, and else money traded.
        quotes = [np.median(one.values) for one in family if headed[one] == Role.OTHER_PRICE and one.numeric]
        traded = bare and quotes and Role.VOLUME in map(headed.get, family) and field.numeric
        return Role.VOLUME if traded and np.median(field.values) > 3 * max(quotes) else role
    if role < Role.CHANGE:
        if not (bare and best is not field and headed[best] <= Role.BID and best.numeric):
            return role
        near = 0.9 < np.median(field.values) / (np.median(best.values) or 1) < 1.1
        return role if near or (field.values.min() <= 0 and not ticker) else Role.UNKNOWN
    if not bare and headed[best] <= Role.PRICE:
        return role
    if not bare and {Role.LEVEL, Role.UNKNOWN}.intersection(map(headed.get, family)):
        # Beside "DAX", "DAX vol" may be an implied volatility and "DAX spread" a credit spread, in per cent.
        quoted = re.search(r"(?i)(?<![a-z])(vol|spread)(?![a-z])", label) and field.values.max() <= 500
        return Role.UNKNOWN if quoted and is_steady(field.values) and not is_whole(field.values) else role
    if "total return" in label.lower():
        return Role.UNKNOWN
    if not (meaning(label).rest or ticker or label.lower().endswith(("shares", "index"))):
        return role
    values = field.values
    if role == Role.VOLUME:
        borne = is_whole(values) or (values.min() >= 0 and not is_steady(values))
    else:
        borne = behaviour.changes_sign(values) or ("%" not in label and np.abs(values).max() < 0.05)
    return role if borne else Role.UNKNOWN


def strays(chosen: list[Field], part: Flags | slice, values: str) -> list[Field]:
    """The user's own workings among prices, or the prices among returns.

    In a long table, `part` is the rows of one asset.
    """
    series = [one.numbers.plain[part] for one in chosen]
    tails = [own[-SAMPLE:] for own in series]
    held = [own[~np.isnan(own)][-SAMPLE:].copy() for own in series]
    paired = len(chosen) <= 200 and len({len(tail) for tail in tails}) == 1 and len(tails[0]) > 3
    pairs = behaviour.returns_among(np.array(tails)) if paired else np.zeros((len(chosen), 1), bool)
    changes = np.logical_or(pairs.any(axis=1), [behaviour.is_change(own) for own in held])
    labels = [one.label for one in chosen]
    tallies = np.array([behaviour.is_tally(own) for own in held])
    tallies |= [names_a_statistic(label, labels) for label in labels]
    if (changes | tallies).any():
        # Beside prices alone, it may be an option's implied volatility.
        tallies |= [label.lower() == "volatility" for label in labels]
    if values == "prices":
        astray = changes | tallies
        # A money-market rate that changes once a month is no price: beside it, the whole table is of returns.
        kept = (own for own, stray in zip(held, astray, strict=True) if not stray)
        if all(len(own) > 20 and own.max() < 2 and np.mean(np.diff(own) == 0) > 0.8 for own in kept):
            return []
    else:
        large = np.array([behaviour.is_large(own) for own in held]) & changes.any()
        # A share that was not traded has returns of 0 only.
        tallies &= [len(own) > 20 and own.any() for own in held]
        astray = tallies | ((pairs.any(axis=0) | large) & ~changes)
    return [one for one, stray in zip(chosen, astray, strict=True) if stray and not astray.all()]
