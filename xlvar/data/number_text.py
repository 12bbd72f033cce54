"""How numbers are written. The functions take a cell's shape: its text with every digit as 0."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from xlvar.base.cells import marks_missing

CURRENCIES = frozenset(
    """
    aed all ars aud bam bgn brl cad chf clp cnh cny cop czk dem dkk egp eur gbp gbx hkd hrk huf idr ils inr
    isk jpy krw kzt mkd mxn myr ngn nok nzd php pkr pln qar ron rsd rub sar sek sgd skk thb trl try twd uah
    usd vnd zar $ € £ ¥ ￥ ₹ ₺ ₽ ₴ ₩ ₪ ₿ ¢ us$ a$ au$ c$ ca$ hk$ nz$ r$ s$ zł kč ft kn km lei лв din дин ден
    p tl kr fr sfr rs руб грн euro euros 円 元 원
    """.split()  # noqa: SIM905
)
_MULTIPLES = {"K": 3, "k": 3, "M": 6, "Mio": 6, "B": 9, "Mrd": 9}
_MISSING = re.compile(
    r"#n/?a\b.*|#(nv|n/d|n/b|н/д|δ/υ|yok|hiányzik)|\$\$er:.*|[-–—−.:*…]+|<na>|\\n|n[./]? ?[acdv]\.?|k\. ?a\.?"
    r"|н/д|none|nil|nat|missing|no data|not available|closed|(bank |public )?holiday|\$ ?-"
)
_NUMBER = re.compile(
    r"(?P<before>[^0]*?)(?P<body>(?:(?<![^\W0])[.,])?0(?:[0.,'’\s]*0)?[.,]?)(?P<power>[eE][+-]?0{1,3})?"
    r"(?P<after>[^0]*)"
)
_BODIES = {
    "point": re.compile(r"(?:0*|0{1,3}([,'’\s])000(?:\1(?:000))*|0{1,2}(?:,00)+,000)(?:\.(?P<places>0*))?"),
    "comma": re.compile(r"(?:0*|0{1,3}([.'’\s])000(?:\1(?:000))*)(?:,(?P<places>0*))?"),
}
_TICKS = re.compile(
    r"(\d{2,3})(?:[-'’](\d\d)(?:['’]?(\d)|(\+)|[.,](\d{1,3})| ?([¼½¾⅛⅜⅝⅞])| (\d/\d))?| (\d\d?)/(?:32|00))"
)
_MINUS = re.compile("[-−–]")


@dataclass(frozen=True)
class NumberForm:
    """A number is its digits, times the sign, over ten to the power of its places."""

    places: dict[str, int]
    """For each decimal mark under which the shape is a number."""
    sign: int
    digits: int
    """Not counting an exponent's."""
    has_exponent: bool
    unit: str
    """A currency, a per cent sign, or nothing."""
    in_32nds: bool = False
    """Whether it is written as a bond's price is. 110'165 may as well have a Swiss thousands mark."""

    @cached_property
    def ambiguous(self) -> bool:
        return len(set(self.places.values())) > 1


def is_missing(shape: str) -> bool:
    return marks_missing(shape) or _MISSING.fullmatch(shape.lower()) is not None


def number_form(shape: str) -> NumberForm | None:
    """How to read a cell of this shape, or None if it is no number."""
    ticks = _TICKS.fullmatch(shape)
    if ticks and not re.fullmatch("0+['’]000", shape):
        digits = shape.count("0")
        return NumberForm(dict.fromkeys(_BODIES, digits - len(ticks[1])), 1, digits, False, "", True)
    # "100,-" is a round price, not a negative one.
    found = _NUMBER.fullmatch(re.sub(r"(?<=0[.,])[-–]+", "", shape)) if len(shape) < 100 else None
    if not found:
        return None
    before, after = found["before"], found["after"]
    brackets = "(" in before and ")" in after
    if brackets:
        before, after = before.replace("(", "", 1), after.replace(")", "", 1)
    around, minuses = _MINUS.subn("", before.replace("+", "", 1) + after)
    unit = "".join(around.split()).removesuffix(".")
    shift = 2 if unit == "%" else 0
    if unit in _MULTIPLES and unit in after:
        shift, unit = -_MULTIPLES[unit], ""
    if minuses + brackets > 1 or (unit not in ("", "%") and unit.lower() not in CURRENCIES):
        return None
    bodies = {mark: pattern.fullmatch(found["body"]) for mark, pattern in _BODIES.items()}
    places = {mark: len(body["places"] or "") + shift for mark, body in bodies.items() if body}
    if not places:
        return None
    sign = -1 if minuses or brackets else 1
    return NumberForm(places, sign, found["body"].count("0"), bool(found["power"]), unit, bool(ticks))


def number_of(text: str, form: NumberForm, mark: str) -> float:
    """One cell's value, for the forms that are too long or too rare for whole-column arithmetic."""
    digits = re.sub("[^0-9]", "", text)
    power = int(digits[form.digits :] or 0) * (-1 if re.search("[0-9.,][eE]-", text) else 1)
    return form.sign * float(f"{digits[: form.digits]}e{power - form.places[mark]}")


def from_32nds(texts: Sequence[str]) -> list[float]:
    """Bond prices such as 99-16+, and NaN for a text that is none.

    A third digit counts eighths of a 32nd in the cash market. In futures it is the first decimal of those
    eighths, so that 5 is a half and there is no 4.
    """
    found = [_TICKS.fullmatch(text) for text in texts]
    thirds = {"4" if ticks[4] else ticks[3] for ticks in found if ticks}
    futures = "4" not in thirds and (thirds.isdisjoint("136") or "8" in thirds or "-" not in texts[0])

    def price(ticks: re.Match[str]) -> float:
        whole, count, third, plus, decimals, glyph, fraction, spelt = ticks.groups("")
        eighths = ("01235678" if futures else "01234567").find(third or "0")
        above, below = map(int, (fraction or "0/1").split("/"))
        if int(count or spelt) > 31 or eighths < 0 or above >= below:
            return float("nan")
        part = eighths / 8 + len(plus) / 2 + above / below + unicodedata.numeric(glyph or "0")
        return int(whole) + (float(f"{count or spelt}.{decimals}") + part) / 32

    return [price(ticks) if ticks else float("nan") for ticks in found]
