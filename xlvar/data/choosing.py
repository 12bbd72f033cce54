"""Which columns to read: for each asset the adjusted close, before the close, before the last price."""

from xlvar.base.advice import advise
from xlvar.base.errors import XlvarError
from xlvar.data.behaviour import is_bar
from xlvar.data.headers import Field, grouped
from xlvar.data.scoring import Scores
from xlvar.data.vocabulary import Role, is_bare, meaning, names_a_price
from xlvar.data.wording import listed

_ASIDES = (Role.CHANGE, Role.VOLUME)
_MOST_FIELDS = 70
"""A table with more columns than this is one of assets, even if a few tickers are words such as LOW."""


def choose(scores: Scores, values: str, keyed: bool) -> list[Field]:
    """The columns that hold prices, returns or amounts. `keyed`: a column names each row's asset."""
    fields = list(scores)
    volumes = any(meaning(field.label).role == Role.VOLUME and is_bare(field.label) for field in fields)
    if values in ("amounts", "rates") or len(fields) + volumes < 2:
        return fields
    pick = _returns if values == "returns" else _prices
    chosen = []
    for asset in grouped(fields, lambda field: (field.block, field.asset)):
        headed = any(field.label for field in fields)
        chosen += pick(asset, scores, keyed) if headed else _without_headers(asset)
    if not chosen:
        what, header = ("return", "Return") if values == "returns" else ("closing price", "Close")
        raise XlvarError(
            f"none of its columns is plainly the {what}: head the right one '{header}', or "
            + advise("columns", f"name one of {listed([field.title for field in fields], 12)}")
        )
    return sorted(chosen, key=lambda field: field.column.place)


def _best(fields: list[Field], scores: Scores) -> list[Field]:
    best = min(scores[field] for field in fields)
    return [field for field in fields if scores[field] == best]


def _returns(fields: list[Field], scores: Scores, keyed: bool) -> list[Field]:
    """The changes, where they stand beside prices; else every column."""
    changes = [field for field in fields if meaning(field.label).role == Role.CHANGE]
    roles = [scores[field] for field in fields if is_bare(field.label)]
    if changes and roles and (min(roles) <= Role.PRICE or roles.count(Role.OTHER_PRICE) > 2):
        relative = [f for f in changes if any(word in f.label.lower() for word in ("%", "pct", "ret"))]
        return relative or changes
    return fields if changes else _prices(fields, scores, keyed)


def _prices(fields: list[Field], scores: Scores, keyed: bool) -> list[Field]:
    """The price column of one asset's fields, or every column where they are different assets."""
    bare = [field for field in fields if is_bare(field.label)]
    prices = [field for field in bare if scores[field] <= Role.BID]
    others = [field for field in bare if Role.BID < scores[field] < Role.UNKNOWN]
    # Tickers such as LOW and OPEN exist, so one or two such words among many prove nothing.
    of_one_asset = len(others) >= max(2, 0.3 * len(fields))
    if prices:
        best = min(scores[field] for field in prices)
        plain = best <= Role.LAST and (len(fields) <= 30 or len(bare) > 0.1 * len(fields))
        of_one_asset |= keyed or (len(fields) <= _MOST_FIELDS and best <= Role.PRICE and len(others) >= 3)
        # Beside "Close", "AAPL.Close" is a second asset.
        more = plain and not others and sum(scores[field] <= Role.LAST for field in fields) > len(prices)
        of_one_asset |= len(bare if best <= Role.PRICE else prices + others) == len(fields)
        if (plain or of_one_asset) and not more:
            rivals = [field for field in fields if field not in prices and names_a_price(field.label)]
            return _best(
                prices + [f for f in rivals if best > Role.PRICE or scores[f] == Role.ADJUSTED], scores
            )
    elif of_one_asset and len({field.label.lower() for field in others}) > 2:
        rest = [field for field in fields if scores[field] not in (Role.OTHER_PRICE, *_ASIDES)]
        if known := [field for field in rest if scores[field] <= Role.BID]:
            return _best(known, scores)
        quotes = [field for field in others if scores[field] == Role.OTHER_PRICE]
        if len(rest) <= 1:
            return rest or (quotes if len(quotes) == 1 else [])
        if len(quotes) > 2:
            return []
    if (initials := {field.label: field for field in fields}).keys() >= set("ohlc"):
        return [initials["c"]]
    chosen = []
    for family in grouped(fields, lambda field: meaning(field.label).rest or field):
        best_ones = _best(family, scores)
        # "Gold price" and "Gold index" are two series; "Gold price" and "Gold open" are not.
        if scores[best_ones[0]] <= Role.PRICE:
            chosen += best_ones + [field for field in family if scores[field] in (Role.LEVEL, Role.UNKNOWN)]
        else:
            chosen += [field for field in family if scores[field] not in _ASIDES]
    return chosen


def _without_headers(fields: list[Field]) -> list[Field]:
    """The close, if the columns are an open, a high, a low and a close; else all of them."""
    if not 4 <= len(fields) <= 12 or len(fields[0].values) < 5:
        return fields
    return fields[3:4] if is_bar(*(field.numbers.plain for field in fields[:4])) else fields
