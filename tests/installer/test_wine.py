"""The installer and the real Windows chain under wine: the add-in's VBA, xlwings' DLL, and the COM server.

The tests share one installation, and run in the order of its life.
"""

import hashlib
import json
import re
import stat
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
import pytest

from tests.support.windows_python import embeddable_python
from tests.support.wine import Wine, need_wine, soon
from xlvar import __version__
from xlvar.actions import perform
from xlvar.actions.grids import to_host
from xlvar.actions.protocol import Request
from xlvar.base.cells import CellError
from xlvar.formulas import call, names
from xlvar.formulas.examples import sample
from xlvar.formulas.registry import Sample
from xlvar.hosts.excel.add_in import build_add_in, read_launch
from xlvar.hosts.excel.launch import Launch, server_command
from xlvar.templates import catalogue
from xlvar.templates.building import filled_workbook, write_workbook
from xlvar.templates.kit import engine, excel_model
from xlvar.templates.kit.inputs import input_ranges
from xlvar.templates.kit.running import fill

pytestmark = pytest.mark.wine

FOLDER = r"C:\Risk Zürich\xlvar"
RUNTIME = rf"{FOLDER}\xlvar-runtime"
PYTHON = rf"{RUNTIME}\python.exe"
REGISTRY_KEY = r"HKCU\Software\Microsoft\Windows\CurrentVersion\Uninstall\xlvar"
IN_USE, FAILED = 3, 4


@pytest.fixture(scope="module")
def setup(tmp_path_factory):
    need_wine()
    folder = tmp_path_factory.mktemp("installer")
    for name in ("backtest", "self_test"):
        write_workbook(name, folder / f"{name}.xlsm")
    python = embeddable_python(tmp_path_factory.mktemp("python"))
    options = [f"--python={python}", f"--workbooks={folder}", f"--out={folder}", "--quick"]
    subprocess.run([sys.executable, "-m", "installer", *options], check=True, cwd=Path(__file__).parents[2])
    return folder / f"xlvar-{__version__}-setup.exe"


@pytest.fixture(scope="module")
def wine(setup, tmp_path_factory):
    with Wine.start(tmp_path_factory.mktemp("wine") / "prefix") as wine:
        # NSIS takes /D without quotes, which wine would put round a word with a space in it.
        assert wine.run(setup, "/S", *f"/D={FOLDER}".split())[0] == 0
        yield wine


def roaming(wine):
    return next(wine.path(r"C:\users").glob("*/AppData/Roaming"))


def add_in(wine):
    return roaming(wine) / "Microsoft/Excel/XLSTART/xlvar.xlam"


def compiled(wine):
    return {path.name for path in wine.path(RUNTIME).rglob("*.nbc")}


def start(excel, action, template, ranges, path=None):
    ((_, job, *_),) = excel("action", "open", 1, action, template.name, template.format_version, "excel")
    for name, cells in ranges.items():
        assert excel("action", "range", job, name, cells)[0][0] == "ok"
    if path:
        excel("action", "path", job, path)
    assert excel("action", "start", job)[0][0] == "running"
    return job


def press(excel, *request):
    """What a workbook's button does. Returns the message, and the tables as a sheet would hold them."""
    job, state = start(excel, *request), "running"
    while state == "running":
        ((state, message, count),) = excel("action", "poll", job, 1.0)
    assert state == "done", message
    return message, {
        excel("action", "table", job, number)[0][1]: [
            [cell.removeprefix("'") if isinstance(cell, str) else cell for cell in row]
            for row in excel("action", "cells", job, number)
        ]
        for number in range(1, int(count) + 1)
    }


def test_the_installer_comes_with_its_checksum_and_every_licence(setup):
    checksum = Path(f"{setup}.sha256").read_text(encoding="ascii").split()
    assert checksum == [hashlib.sha256(setup.read_bytes()).hexdigest(), setup.name]
    licences = setup.with_name("third-party-licences.txt").read_text(encoding="utf-8").lower()
    pins = (Path(__file__).parents[2] / "installer/requirements.txt").read_text(encoding="ascii")
    for name, version in re.findall(r"(?m)^(\S+)==(\S+)", pins):
        assert f"\n{name.replace('-', '_')} {version}\n" in licences


def test_the_add_in_starts_the_installed_python_and_the_doctor_is_content(wine):
    assert (
        read_launch(add_in(wine)).command
        == rf'"{RUNTIME}\pythonw.exe" -I -m xlvar.hosts.excel.server $(CLSID)'
    )
    code, printed = wine.run("cmd", "/c", rf"{FOLDER}\xlvar.cmd", "doctor")
    assert code == 0, printed
    assert re.search(rf"ok +Excel round trip +version {__version__} answers", printed)


def test_the_self_test_passes_through_the_com_server_without_compiling(wine, monkeypatch):
    template, called, before = catalogue.find("self_test"), set(), compiled(wine)
    book = filled_workbook(template)
    ranges = input_ranges(template, {}) | {"in_fingerprint": [["any"]]}
    with wine.excel(PYTHON) as excel:
        message, tables = press(excel, "run", template, ranges)
        fill(book, tables | {"xlvar_status": [[message]]})

        def through_com(name, *arguments):
            called.add(name)
            return excel("formula", name, *arguments)

        monkeypatch.setattr(excel_model, "call", through_com)
        assert engine.Engine(book).named("verdict") == "PASS"
        assert excel("messages") == []
    assert sorted(called) == names()
    assert compiled(wine) == before != set()


def test_a_killed_server_is_replaced_listens_nowhere_and_ends_with_excel(wine):
    returns = sample(Sample.RETURNS)
    expected = pytest.approx(call("VAR_HS", returns), rel=1e-12)
    with wine.excel(PYTHON) as excel:
        assert excel("formula", "VAR_HS", returns) == expected
        first = excel("server_pid")
        excel("kill_server")
        assert excel("formula", "VAR_HS", returns) == expected
        assert excel("server_pid") != first
        assert excel("formula", "VAR_HS", returns, 0.01) == CellError("#NUM!")
        assert excel("stock_formula", "VAR_HS", returns) == expected
        assert excel("messages") == []

        assert len(wine.processes("xlvar.hosts.excel.server")) == 1
        sockets = [each for process in wine.processes() for each in process.net_connections("inet")]
        assert [each for each in sockets if each.status != psutil.CONN_ESTABLISHED] == []
        assert {each.raddr.ip for each in sockets} <= {"127.0.0.1"}
    assert soon(lambda: not wine.processes("xlvar.hosts.excel.server"))


def test_the_buttons_work_through_the_com_server(wine):
    template = catalogue.find("backtest")
    prices = template.prices.sample_frame().iloc[-900:, :2]
    ranges = input_ranges(template, {"prices": prices}) | {"in_fingerprint": [["any"]]}
    expected = perform(Request("run", "backtest", template.format_version, ranges)).tables
    prices.to_csv(wine.path(r"C:\Risk Zürich\prices.csv"))
    with wine.excel(PYTHON) as excel:
        _, tables = press(excel, "report", template, ranges, r"C:\Risk Zürich\report.xlsx")
        earlier = input_ranges(template, {"prices": prices[:-3]})
        _, imported = press(excel, "import", template, earlier, r"C:\Risk Zürich\prices.csv")
        press(excel, "new", template, {}, rf"{FOLDER}\templates\mine.xlsm")
    assert sorted(tables) == sorted(["xlvar_status", *expected])
    for row, wanted in zip(tables["out_summary"], to_host(expected["out_summary"], ""), strict=True):
        assert row == [pytest.approx(cell, rel=1e-6) if type(cell) is float else cell for cell in wanted]
    assert imported["in_prices"][-1][1:] == prices.iloc[-1].tolist()
    shipped = wine.path(rf"{RUNTIME}\Lib\site-packages\xlvar\workbooks\backtest.xlsm")
    assert wine.path(rf"{FOLDER}\templates\mine.xlsm").read_bytes() == shipped.read_bytes()
    assert wine.path(r"C:\Risk Zürich\report.xlsx").stat().st_size > 10_000


def test_a_bonds_var_from_a_workbook_of_positions_goes_into_a_ledger(wine):
    """This needs QuantLib, a reader of workbooks and SQLite in the runtime."""
    days = pd.bdate_range(end="2024-06-28", periods=400, name="date")
    rate = pd.Series(3 + np.random.default_rng(5).normal(0, 0.05, len(days)).cumsum(), days)
    pd.DataFrame({"1Y": rate, "10Y": rate}).to_csv(wine.path(r"C:\curve.csv"))
    bond = {"asset": "Note", "type": "bond", "size": 1e6, "currency": "USD", "maturity": "2027-06-28"}
    pd.DataFrame([bond | {"coupon": "4%", "frequency": 1}]).to_excel(wine.path(r"C:\book.xlsx"), index=False)
    years = np.array([365, 730, 1095]) / 365
    moves = np.append(rate.diff().iloc[-250:], 0)
    values = np.exp(-np.outer(rate.iloc[-1] + moves, years) / 100) @ [4e4, 4e4, 1.04e6]

    options = ["--curve", r"USD:zero=C:\curve.csv", "--base", "USD", "--model", "hs(window=250)", "--json"]
    options += ["--ledger", r"C:\desk.db", "--close"]
    code, printed = wine.run(PYTHON, "-I", "-m", "xlvar", "desk", r"C:\book.xlsx", *options)
    assert code == 0, printed
    run, _ = json.JSONDecoder().raw_decode(printed, printed.index("{"))
    assert run["books"][0]["var"] == pytest.approx(-np.quantile(values[:-1] - values[-1], 0.01), rel=1e-9)
    assert wine.path(r"C:\desk.db").read_bytes().startswith(b"SQLite format 3")


def test_a_long_run_shows_progress_lets_formulas_through_and_fails_if_its_server_dies(wine):
    template = catalogue.find("backtest")
    ranges = input_ranges(template, {"models": ["figarch"]}) | {"in_fingerprint": [["any"]]}
    with wine.excel(PYTHON) as excel:
        job = start(excel, "run", template, ranges)
        assert soon(lambda: "%" in excel("action", "poll", job, 0.2)[0][1])
        assert excel("formula", "XLVAR_VERSION") == __version__
        excel("kill_server")
        state, reason = excel("action", "poll", job, 0.2)[0]
    assert state == "failed"
    assert "restarted during the run" in reason


def test_a_folder_with_letters_outside_the_code_page_is_reached_by_its_short_name(wine):
    wine.path(r"C:\Žiković").symlink_to(wine.path(RUNTIME))
    xlvar, before = (r"C:\Žiković\python.exe", "-I", "-m", "xlvar"), add_in(wine).read_bytes()
    try:
        assert wine.run(*xlvar, "install", "--no-compile")[0] == 0
        assert read_launch(add_in(wine)).command.isascii()
        code, printed = wine.run(*xlvar, "doctor")
    finally:
        add_in(wine).write_bytes(before)
    assert code == 0, printed
    assert r"C:\Žiković\python.exe" in printed


def test_an_upgrade_that_fails_puts_back_what_was_there(wine, setup):
    before = compiled(wine), add_in(wine).read_bytes()
    in_the_way = add_in(wine).parents[1] / "xlvar.xlam.new"
    in_the_way.mkdir()
    assert soon(lambda: not wine.processes("python"))
    code, _ = wine.run(setup, "/S", "/ATTACH")
    in_the_way.rmdir()
    assert code == FAILED
    assert (compiled(wine), add_in(wine).read_bytes()) == before
    assert "xlvar.xlam" in (roaming(wine).parent / "Local/xlvar/Logs/xlvar.log").read_text("utf-8")[-300:]


def test_an_upgrade_waits_for_excel_and_then_replaces_the_runtime(wine, setup):
    version = wine.path(RUNTIME) / "Lib/site-packages/xlvar/base/version.py"
    version.write_text('__version__ = "0.0.1"\n', encoding="ascii")
    left_over = version.with_name("of_an_old_release.py")
    left_over.touch()
    with wine.excel(PYTHON) as excel:
        assert [excel("formula", "XLVAR_VERSION") for _ in range(3)] == [CellError("#N/A")] * 3
        (message,) = excel("messages")
        assert "version 0.0.1" in message
        assert wine.run(setup, "/S")[0] == IN_USE
        assert left_over.exists()
    assert soon(lambda: not wine.processes("python"))

    assert wine.run(setup, "/S", "/NOCOMPILE", "/ATTACH")[0] == 0
    assert not left_over.exists()
    assert not wine.path(f"{RUNTIME}.old").exists()
    assert read_launch(add_in(wine)).attaches


def test_the_shared_server_serves_with_attach_and_where_no_program_starts(wine):
    assert list(roaming(wine).rglob("Start[Uu]p/xlvar server.lnk"))
    with wine.excel(PYTHON) as excel:
        assert excel("formula", "XLVAR_VERSION") == CellError("#N/A")
        assert "xlvar serve" in excel("messages")[0]
        with wine.running(PYTHON, "-I", "-m", "xlvar", "serve") as window:
            try:
                assert soon(lambda: excel("action", "close", "none")[0][0] == "ok")
                assert excel("formula", "XLVAR_VERSION") == __version__
                add_in(wine).write_bytes(build_add_in(Launch(server_command(r"C:\absent.exe"), RUNTIME)))
                with wine.excel(PYTHON) as other:
                    assert (other("formula", "XLVAR_VERSION"), other("messages")) == (__version__, [])
                first = excel("server_pid")
                excel("kill_server")
                # Wine goes on routing the fixed class id to the dead server, so the new one cannot be called.
                assert soon(lambda: excel("server_pid") != first)
            finally:
                window.kill()
                for process in wine.processes("xlvar.hosts.excel.server"):
                    process.kill()


def test_uninstalling_leaves_the_users_workbooks_and_nothing_else(wine):
    assert soon(lambda: not wine.processes("python"))
    templates = wine.path(FOLDER) / "templates"
    (templates / "mine.xlsm").touch()
    (templates / "backtest.xlsm").chmod(stat.S_IRUSR | stat.S_IWUSR)
    assert __version__ in wine.run("reg", "query", REGISTRY_KEY)[1]

    assert wine.run(rf"{FOLDER}\uninstall.exe", "/S")[0] == 0
    # The uninstaller goes on in a copy of itself.
    assert soon(lambda: not wine.path(rf"{FOLDER}\uninstall.exe").exists())
    assert soon(lambda: wine.run("reg", "query", REGISTRY_KEY)[0] != 0)
    assert sorted(path.name for path in wine.path(FOLDER).rglob("*")) == [
        "backtest.xlsm",
        "mine.xlsm",
        "templates",
    ]
    assert list(roaming(wine).parent.rglob("xlvar*")) == []
