"""The arguments that many functions share, so that each has one name, one meaning and one help text."""

from typing import Annotated, Any

from xlvar.base import checks
from xlvar.base.arrays import Floats
from xlvar.formulas import reading
from xlvar.formulas.registry import Arg, Sample


def count(help: str, least: int = 1, most: int = checks.MAX_ROWS, example: int | None = None) -> Arg:
    """A whole number."""
    return Arg(
        help, lambda name, cells: checks.whole_number(name, reading.number(name, cells), least, most), example
    )


def choice(help: str, *options: str, example: str | None = None) -> Arg:
    """One of a few words, which the help lists."""
    return Arg(
        f"{help}: {', '.join(options)}.",
        lambda name, cells: checks.option_word(name, reading.text(name, cells), options),
        example,
    )


def read_confidence(name: str, cells: Any) -> float:
    return checks.confidence_level(reading.number(name, cells))


_RETURNS_HELP = "Returns or P&L, oldest first, in one column or row. Blank cells are skipped."

Returns = Annotated[Floats, Arg(_RETURNS_HELP, reading.returns, Sample.RETURNS, takes_range=True)]
ReturnsByRow = Annotated[Floats, Arg(_RETURNS_HELP, reading.returns_by_row, Sample.RETURNS, takes_range=True)]
Confidence = Annotated[float, Arg("Confidence level, such as 0.99 or 99.", read_confidence)]
Significance = Annotated[
    float,
    Arg(
        "Size of the test: it rejects at or below this p-value.",
        lambda name, cells: checks.significance_level(reading.number(name, cells)),
    ),
]
Decay = Annotated[
    float,
    Arg(
        "Weight of a day relative to the day after it, above 0 and at most 1.",
        lambda name, cells: checks.decay_factor(reading.number(name, cells)),
    ),
]
Window = Annotated[int | None, count("How many of the last returns to use. Default: all of them.")]
Horizon = Annotated[int, count("Holding period in days.", most=checks.MAX_HORIZON)]
ModelText = Annotated[
    str, Arg('A model as text, such as "brw(decay=0.98)". XLVAR_MODELS() lists them.', reading.text, "ewma")
]
