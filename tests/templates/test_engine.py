"""The stored results: pyOpenVBA's model of Excel, and the shortcuts around it."""

import re
from pathlib import Path

import pytest

import xlvar
from xlvar.base.cells import CellError
from xlvar.templates.kit import About, Calc, Template, excel_model
from xlvar.templates.kit.engine import Engine
from xlvar.templates.kit.formula_text import as_filed
from xlvar.templates.kit.standard import lay_out

VALUES = [2.0, -0.5, 0.0, 0.3, 0.1 + 0.2, 1e308, None, "", "x", "X", "3", True, CellError("#N/A")]
FORMULAS = [
    *(f"={{a}}{op}{{b}}" for op in ("+", "-", "*", "/", "^", "&", "=", "<>", "<", ">=")),
    *(f"={name}({{a}})" for name in ("ISNUMBER", "ISTEXT", "N", "LN", "SQRT", "ROW", "ABS", "-")),
    *(f"={name}({{a}},{{b}})" for name in ("AND", "OR", "MIN", "COUNT")),
    '=IF({a},{b},"no")',
    "=IF({a}>{b:above},{n},{b:below})",
    "=t_a",
    "=SUM(t_b)",
    "=SUM(t_f_15)+{a}",
]


def test_the_private_names_of_pyopenvba_are_still_there():
    hooks = (
        "_cell",
        "_area",
        "_call",
        "_scalar",
        "_negate",
        "operate",
        "operand",
        "grid",
        "formula",
        "first",
    )
    gone = [name for name in hooks if not hasattr(excel_model.Context, name)]
    assert gone == [], "pyOpenVBA has changed: adapt kit/excel_model.py, or keep the bound in pyproject.toml"


def test_no_other_module_uses_private_names_of_the_libraries_that_write_workbooks():
    private = re.compile(r"(pyopenvba|xlsxwriter)[\w.]*(\._| import _)|xlsxwriter\.worksheet")
    sources = Path(xlvar.__file__).parent.rglob("*.py")
    assert [path.name for path in sources if private.search(path.read_text("utf-8"))] == ["excel_model.py"]


def test_the_shortcuts_give_what_the_full_model_gives(monkeypatch):
    pairs = [[a, b] for a in VALUES for b in VALUES]

    def layout(workbook):
        sheet = workbook.sheet("T", "T")
        columns = [
            Calc("a", "", ""),
            Calc("b", "", ""),
            *(Calc(f"f_{n}", "", f) for n, f in enumerate(FORMULAS)),
        ]
        table = sheet.calc("t", len(pairs), columns)
        for row, pair in enumerate(pairs, table.top):
            sheet.values[row] = dict(enumerate(pair))
        sheet.array("", "=-(t_a>t_b)+t_a*2", len(pairs), 1)

    def results(compiles):
        engine = Engine(workbook, compiles)
        return [engine.value("T", *place) for place in workbook["T"].entries]

    workbook = lay_out(Template("t", "T", "", 1, About("", (), ()), layout))
    quick = results(compiles=True)
    for name in ("operate", "_negate", "grid"):
        monkeypatch.delattr(excel_model.Evaluation, name)
    monkeypatch.setattr(excel_model.Evaluation, "_named_sum", excel_model.Context._call)
    wanted = [
        pytest.approx(each, rel=1e-14, abs=0) if type(each) is float else each for each in results(False)
    ]
    assert quick == wanted


def test_newer_functions_get_their_prefix_outside_texts():
    assert (
        as_filed('=NORM.S.INV(A1)&"T.INV("&ERROR.TYPE(1)') == '=_xlfn.NORM.S.INV(A1)&"T.INV("&ERROR.TYPE(1)'
    )
