"""`xlvar demo`: the main job on the sample data."""

from itertools import count
from pathlib import Path
from typing import Annotated

import typer


def demo(
    out: Annotated[
        Path | None,
        typer.Option(metavar="FILE.xlsm", help="The backtest's workbook. Default: xlvar_demo.xlsm."),
    ] = None,
) -> None:
    """Backtest the sample exchange rates, run the sample desk, and write a workbook for each."""
    from xlvar.cli import desk_output
    from xlvar.cli.backtest_output import print_as_text, print_remarks
    from xlvar.cli.terminal import progress_bar, say
    from xlvar.data import SAMPLE_CREDIT
    from xlvar.study.backtest import run_backtest
    from xlvar.study.settings import Settings
    from xlvar.templates.backtest import SAMPLE
    from xlvar.templates.backtest.inputs import SAMPLE_MODELS
    from xlvar.templates.building import checked_path, new_workbook
    from xlvar.templates.risk_desk import TEMPLATE
    from xlvar.templates.risk_desk.report import sample_run

    target = checked_path(out or _unused(Path("xlvar_demo")), ".xlsm")
    desk = _unused(target.with_name(f"{target.stem}_desk"))
    say(f"{SAMPLE_CREDIT}\nThe first run takes a minute or two, to compile the models for this computer.\n")
    with progress_bar():
        tables = run_backtest(SAMPLE.sample_frame(), Settings(SAMPLE_MODELS), daily=False, holds="prices")
    print_as_text(tables)
    print_remarks(tables)
    say(f"\nA desk's morning. {TEMPLATE.about.sample}\n")
    with progress_bar():
        run = sample_run()
    desk_output.print_as_text(run)
    with progress_bar("Writing the workbooks"):
        new_workbook("backtest", target)
        new_workbook("risk_desk", desk)
    say(f"\nWrote {target.resolve()} and {desk.name}, with these results and their charts.")
    say("They read as they are. For their formulas and buttons, run `xlvar install`,")
    say("or in a clone `python tasks.py install`.")


def _unused(stem: Path) -> Path:
    """An earlier demo workbook may hold the user's own data by now."""
    names = (Path(f"{stem}{f'.{number}' if number > 1 else ''}.xlsm") for number in count(1))
    return next(name for name in names if not name.exists())


def register(app: typer.Typer) -> None:
    app.command()(demo)
