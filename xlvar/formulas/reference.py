"""The function reference, generated from the registry: `python -m xlvar.formulas.reference FILE`.

The manual's page links to a method that another page explains. The ribbon's help has no other pages, so
it gets every detail.
"""

import re
import sys
from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import get_args

from xlvar.backtests.catalogue import BACKTESTS
from xlvar.formulas.registry import Category, Formula, Parameter, formulas

_NOTATION = """\
An argument in square brackets is optional, and `[decay=0.99]` shows its default. Type the values alone, in
order, as in `=VAR_BRW(C2:C501, 0.99, 0.98)`. Where a heading names two functions, the one that starts with
`ES_` takes the same arguments and gives the expected shortfall. Each section starts with the arguments that
its functions share. An entry lists only its other arguments, and those to which it gives another meaning."""

_EXPLAINED_IN = {
    "VAR_BRW": "models.md#brw",
    "VAR_CF": "models.md#cf",
    "VAR_EVT": "models.md#evt",
    "VAR_EWMA": "models.md#ewma",
    "VAR_GARCH": "models.md#from-a-garch-filter",
    "VAR_HS": "models.md#hs",
    "VAR_LONGMEM": "models.md#garch_mc-and-longmem",
    "VAR_MC": "models.md#mc",
    "VAR_NORMAL": "models.md#normal",
    "VAR_T": "models.md#t",
    "BRW_DECAY": "models.md#choose-the-decay",
    "GARCH_PARAMETERS": "garch.md#see-a-fit",
    "GARCH_VOLATILITY": "garch.md#see-a-fit",
    "QQ_POINTS": "diagnostics.md#are-the-returns-normal",
    "RETURN_STATS": "diagnostics.md#describe-the-returns",
    "BASEL_CAPITAL": "basel.md#the-models-charge",
    "BASEL_ZONE": "basel.md#traffic-lights-and-multipliers",
    "ES_LIQUIDITY": "basel.md#liquidity-adjusted-es",
    "PLA_TEST": "basel.md#the-frtbs-desk-tests",
    "VAR_BACKTEST": "backtests.md#two-p-values",
    "VAR_TEST": "backtests.md#two-p-values",
    "KUPIEC_LR": "backtests.md#is-the-number-of-exceptions-right",
    "MARKOV_LR": "backtests.md#do-exceptions-come-independently",
    "ES_BACKTEST": "backtests.md#is-the-es-large-enough",
    "FZ_LOSS": "backtests.md#scores-and-ranking",
    "LOPEZ_SCORE": "backtests.md#scores-and-ranking",
    "QUANTILE_LOSS": "backtests.md#scores-and-ranking",
    "DIEBOLD_MARIANO": "backtests.md#scores-and-ranking",
    "VAR_CHECK": "formulas.md#slips",
    "VAR_CONTRIBUTIONS": "portfolios.md#contributions",
}
"""Where the manual says all that a function's details do."""

_TESTED_BY = {
    "var": "`VAR_BACKTEST`, `VAR_TEST`",
    "es": "`ES_BACKTEST`",
    "distribution": "`ES_BACKTEST` with `pit`",
    "direction": "`DIRECTION_TESTS`",
}


def _twin(declared: Formula, by_name: dict[str, Formula]) -> Formula | None:
    """The ES function that shares a VaR function's declaration."""
    other = (
        by_name.get("ES" + declared.name.removeprefix("VAR")) if declared.name.startswith("VAR_") else None
    )
    return other if other and other.parameters is declared.parameters else None


def _shared(section: list[Formula]) -> dict[str, str]:
    """The most frequent meaning of each argument that several of these functions have."""
    counts = Counter((each.name, each.arg.help) for declared in section for each in declared.parameters)
    return dict(pair for pair, count in reversed(counts.most_common()) if count > 1)


def _meanings(arguments: Iterable[tuple[str, str]]) -> str:
    return "\n".join(f"- `{name}`: {meaning}" for name, meaning in arguments)


def _argument(parameter: Parameter) -> str:
    if not parameter.optional:
        return parameter.name
    return f"[{parameter.name}]" if parameter.default is None else f"[{parameter.name}={parameter.default}]"


def _summary(declared: Formula) -> str:
    """The help, and the result's shape unless the help names it."""
    if declared.shape == "value" or re.search(rf"\b(a|one) {declared.shape}\b", declared.help, re.IGNORECASE):
        return declared.help
    return f"{declared.help} The result is a {declared.shape}."


def _entry(declared: Formula, twin: Formula | None, shared: dict[str, str], linked: bool) -> Iterator[str]:
    yield f"### {declared.name}, {twin.name}" if twin else f"### {declared.name}"
    yield f"`={declared.name}({', '.join(map(_argument, declared.parameters))})`"
    if linked and declared.name in _EXPLAINED_IN:
        yield f"{_summary(declared)} [Method]({_EXPLAINED_IN[declared.name]})."
    else:
        yield from filter(None, (_summary(declared), declared.details))
    if own := [(p.name, p.arg.help) for p in declared.parameters if shared.get(p.name) != p.arg.help]:
        yield _meanings(own)


def _sections(linked: bool) -> Iterator[str]:
    by_name = {declared.name: declared for declared in formulas()}
    twins = {name: twin for name, declared in by_name.items() if (twin := _twin(declared, by_name))}
    listed = [d for d in by_name.values() if d.name not in {twin.name for twin in twins.values()}]
    for category in get_args(Category):
        section = [declared for declared in listed if declared.category == category]
        yield f"## {category}"
        if shared := _shared(section):
            yield _meanings(sorted(shared.items()))
        for declared in section:
            yield from _entry(declared, twins.get(declared.name), shared, linked)


def _tests() -> str:
    rows = ["| test | title | run by | a rejection means that |", "|---|---|---|---|"]
    for test in BACKTESTS.values():
        run_by = _TESTED_BY[test.group] + (', for "all"' if test.further else "")
        rows.append(f"| `{test.key}` | {test.title} | {run_by} | {test.fault} |")
    return "\n".join(rows)


def manual_page() -> str:
    """docs/functions.md."""
    rules = "[Formulas](formulas.md) has the rules that all functions share."
    return "\n\n".join(["# Function reference", rules, _NOTATION, *_sections(linked=True)]) + "\n"


def reference_page() -> str:
    """A reference that links nowhere. The ribbon's help shows it from its first section on."""
    parts = ["# Function reference", "## How to read an entry", _NOTATION, *_sections(linked=False)]
    return "\n\n".join([*parts, "## The tests", _tests()]) + "\n"


if __name__ == "__main__":
    Path(sys.argv[1]).write_text(manual_page(), encoding="utf-8", newline="\n")
