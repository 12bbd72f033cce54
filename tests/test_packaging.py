"""The package, installed outside the checkout with nothing but its declared dependencies."""

import os
import subprocess
import sys
from pathlib import Path

import openpyxl
import pytest

ROOT = Path(__file__).parents[1]

pytestmark = pytest.mark.packaging


def run(*command, cwd):
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    done = subprocess.run(command, cwd=cwd, env=environment, capture_output=True, text=True, timeout=1200)
    assert done.returncode == 0, done.stderr
    return done.stdout


def wheel(folder):
    run(sys.executable, "-m", "uv", "build", "--wheel", "--out-dir", folder, ROOT, cwd=folder)
    return next(folder.glob("*.whl"))


def git_url(folder):
    return f"xlvar @ git+{ROOT.as_uri()}"


@pytest.mark.parametrize("source", [wheel, git_url])
def test_demo_and_workbook_work_once_installed(source, tmp_path):
    run(sys.executable, "-m", "uv", "venv", "--python", sys.executable, "env", cwd=tmp_path)
    run(sys.executable, "-m", "uv", "pip", "install", "--python", "env", source(tmp_path), cwd=tmp_path)
    xlvar = tmp_path / "env" / ("Scripts" if os.name == "nt" else "bin") / "xlvar"

    assert "USD at 99%" in run(xlvar, "demo", cwd=tmp_path)
    run(xlvar, "workbook", "backtest", "--out", "mine.xlsm", cwd=tmp_path)
    for name in ("xlvar_demo.xlsm", "mine.xlsm"):
        book = openpyxl.load_workbook(tmp_path / name, keep_vba=True)
        assert "xl/vbaProject.bin" in book.vba_archive.namelist()
        assert book.sheetnames[0] == "About"
    shipped = {path.name: path for path in tmp_path.glob("env/**/site-packages/xlvar/workbooks/*")}
    assert sorted(shipped) == sorted(path.name for path in ROOT.glob("workbooks/*.xlsm"))
    assert (tmp_path / "mine.xlsm").read_bytes() == shipped["backtest.xlsm"].read_bytes()
