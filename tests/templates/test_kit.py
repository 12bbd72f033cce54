"""The kit, on a small template of its own."""

from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from python_calamine import CalamineWorkbook

from tests.support.workbook_files import WorkbookFile, differences
from xlvar import XlvarError
from xlvar.base.cells import CellError
from xlvar.templates import building, catalogue
from xlvar.templates.building import filled_workbook, write_workbook
from xlvar.templates.kit import (
    About,
    Calc,
    Choice,
    Column,
    Confidence,
    Date,
    Many,
    Number,
    Out,
    Prices,
    Section,
    Template,
    Whole,
)
from xlvar.templates.kit.engine import Engine
from xlvar.templates.kit.feeds import fit_feed
from xlvar.templates.kit.standard import lay_out

PRICES = pd.DataFrame({"=1+1": [100.0, 110, 99, 99]}, pd.bdate_range("2024-01-01", periods=4))


def layout(workbook):
    live = workbook.live_series(days=6)
    live.add(Calc("total", "Total", '=IF({price}="","",SUM({price:sofar}))'))
    sheet = workbook.results("Results", "Results")
    sheet.value("Scale", Out("scale"))
    sheet.table("last", [Column("name", "Series"), Column("price", "Price")], rows=1)


def compute(inputs):
    last = inputs.prices.iloc[-1] * inputs["scale"]
    return {"scale": inputs["scale"], "last": pd.DataFrame({"price": last, "name": last.index})}


SMALL = Template(
    "small",
    "Small",
    "The last price.",
    1,
    About("To test the kit.", (), ()),
    layout,
    compute,
    inputs=(Section("Settings", Number("scale", "Scale", 2, "A factor.")),),
    prices=Prices(lambda: PRICES),
)


@pytest.fixture
def small(monkeypatch):
    monkeypatch.setattr(catalogue, "find", lambda name: SMALL)


def value_of(*formulas):
    workbook = lay_out(SMALL)
    for number, formula in enumerate(formulas):
        workbook.helper(f"step_{number}", formula)
    return Engine(workbook).named("step_0")


def test_the_file_stores_results_and_keeps_a_users_text_as_text(small, tmp_path):
    file = WorkbookFile(write_workbook("small", tmp_path / "small"))
    assert file.path.name == "small.xlsm"
    assert (file.value("out_last"), file.value("live_name"), file.value("out_scale")) == ("=1+1", "=1+1", 2)
    assert file.where(lambda cell: cell.formula == "1+1") == []
    returns, totals = ([file.value(f"Series!{column}{row}") for row in range(5, 10)] for column in "CE")
    assert returns == ["", pytest.approx(np.log(1.1)), pytest.approx(np.log(0.9)), 0, ""]
    assert totals == [100, 210, 309, 408, ""]
    assert file.workbook.find("calcPr").get("fullCalcOnLoad") is None


def test_content_overlooks_the_last_digits_and_nothing_more(small, tmp_path):
    def content(scale):
        return WorkbookFile(write_workbook("small", tmp_path / "a.xlsm", values={"scale": scale})).content()

    for scale, is_seen in ((2.001, True), (2 + 1e-9, False)):
        assert (("Results", "B4") in {key for key, *_ in differences(content(2), content(scale))}) == is_seen


def test_a_new_workbook_is_a_copy_of_the_shipped_one(small, tmp_path, monkeypatch):
    monkeypatch.setattr(building, "SHIPPED", tmp_path)
    shipped = write_workbook("small", tmp_path / "small.xlsm", values={"scale": 3})
    assert building.new_workbook("small", tmp_path / "a.xlsm").read_bytes() == shipped.read_bytes()


@pytest.mark.parametrize("fate", ["deleted", "cut short", "saved over"])
def test_a_new_workbook_is_built_if_the_shipped_one_is_spoilt(small, tmp_path, monkeypatch, fate):
    monkeypatch.setattr(building, "SHIPPED", tmp_path)
    shipped = write_workbook("small", tmp_path / "small.xlsm")
    built = shipped.read_bytes()
    if fate == "deleted":
        shipped.unlink()
    elif fate == "cut short":
        shipped.write_bytes(built[:5_000])
    else:
        openpyxl.load_workbook(shipped, keep_vba=True).save(shipped)
    assert building.new_workbook("small", tmp_path / "a.xlsm").read_bytes() == built


@pytest.mark.calc
def test_what_a_user_saves_over_a_shipped_workbook_stays_out_of_new_ones(small, tmp_path, monkeypatch, calc):
    monkeypatch.setattr(building, "SHIPPED", tmp_path)
    built = write_workbook("small", tmp_path / "built.xlsm")
    workbook = calc.open(built)
    workbook.set("in_scale", 3)
    workbook.save(tmp_path / "small.xlsm")
    assert building.new_workbook("small", tmp_path / "a.xlsm").read_bytes() == built.read_bytes()


def test_any_text_survives_in_a_file(small, tmp_path):
    name = 'a<&>"_x0041_\x01 é'
    path = write_workbook("small", tmp_path / "a.xlsm", values={"prices": PRICES.set_axis([name], axis=1)})
    read = CalamineWorkbook.from_path(path)
    assert read.get_sheet_by_name("Data").to_python()[0][1] == name
    assert openpyxl.load_workbook(path, data_only=True)["Data"]["B3"].value == 100


@pytest.mark.parametrize(
    ("name", "words"),
    [("a.xlsx", "must end in .xlsm"), ("none/a.xlsm", "does not exist"), ("", "is a folder")],
)
def test_a_file_that_cannot_be_written_is_refused(small, tmp_path, name, words):
    with pytest.raises(XlvarError, match=words):
        write_workbook("small", tmp_path / name)


def test_a_table_too_long_for_its_room_stops_the_run_and_spares_the_file(small, tmp_path):
    (tmp_path / "a.xlsm").write_text("mine")
    with pytest.raises(XlvarError, match="would have 2 rows, but has room for 1"):
        write_workbook("small", tmp_path / "a.xlsm", PRICES.assign(other=5.0))
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


@pytest.mark.parametrize("name", ["os", "kit", "../cli", "building"])
def test_only_a_template_is_found(name):
    with pytest.raises(XlvarError, match="this xlvar has backtest, risk_desk"):
        catalogue.find(name)


def test_the_manuals_example_builds():
    manual = (Path(__file__).parents[2] / "docs" / "workbooks.md").read_text(encoding="utf-8")
    example = {}
    exec(manual.split("```python")[1].split("```")[0], example)
    workbook = filled_workbook(example["TEMPLATE"], PRICES)
    room = workbook.rooms["out_worst"]
    assert workbook["Worst"].values[room.top][1] == pytest.approx(np.log(0.9))


def test_a_change_of_an_input_raises_the_flag():
    workbook = filled_workbook(SMALL)
    assert Engine(workbook).named("xlvar_state").startswith("Up to date")
    workbook.fill("in_scale", [[3.0]])
    assert Engine(workbook).named("xlvar_state").startswith("OUT OF DATE")


@pytest.mark.parametrize(
    ("field", "cell", "words"),
    [
        (Number("a", "A", 1, "", least=0, most=1), 2.0, "from 0 up to 1, not 2"),
        (Number("a", "A", 1, ""), "1", "not the text '1'"),
        (Number("a", "A", 1, ""), CellError("#N/A"), "holds the error #N/A"),
        (Whole("a", "A", 1, ""), 1.5, "whole number"),
        (Whole("a", "A", 1, ""), " ", "blank"),
        (Confidence("a", "A", 1, ""), 0.01, "did you mean 0.99"),
        (Choice("a", "A", 1, "", options=("up", "down")), "left", "up, down"),
        (Date("a", "A", 1, ""), 2024.0, "must be a date"),
        (Many(Whole("a", "A", (), "")), None, "at least one"),
    ],
)
def test_a_bad_input_is_named(field, cell, words):
    with pytest.raises(XlvarError, match=f'^Inputs, "A": .*{words}'):
        field.read([[cell]])


@pytest.mark.parametrize("name", ["var95", "r1c1", "r2d2", "c", "true", "kupiec_lr", "in_scale", "two words"])
def test_names_that_excel_would_misread_are_refused(name):
    with pytest.raises(ValueError, match="is taken, or is not one that Excel allows"):
        lay_out(SMALL).name(name, "Results!$A$1")


@pytest.mark.parametrize(
    ("formulas", "words"),
    [
        (["=TODAY()"], "volatile"),
        (["=XLOOKUP(1,A1:A2,A1:A2)"], "newer than Excel 2016"),
        ([f'="{"x" * 256}"'], "255 in a text"),
        (["=step_1", "=step_0+1"], "circular"),
    ],
)
def test_formulas_that_excel_2016_would_not_keep_are_refused(formulas, words):
    with pytest.raises(ValueError, match=words):
        value_of(*formulas)


def test_stored_results_intersect_a_range_unless_the_formula_is_an_array():
    assert value_of("=SUM(LEN(Z500:Z501)+1)") == CellError("#VALUE!")
    assert value_of("{=SUM(LEN(Z500:Z501)+1)}") == 2


def test_a_short_feed_repeats_its_last_day_without_its_mark():
    rows, is_cut = fit_feed([[1.0, 5.0, None], [2.0, 6.0, 6.0]], 3, [2])
    assert (rows[1:], is_cut) == ([[2.0, 6.0, 6.0], [2.0, 6.0, None]], False)


def test_a_long_feed_keeps_its_ends_extremes_and_marks():
    values = np.random.default_rng(1).normal(size=5_000).tolist()
    days = [[float(day), value, value if day % 97 == 0 else None] for day, value in enumerate(values)]
    rows, is_cut = fit_feed(days, 300, [2])
    wanted = {0, 4_999, np.argmin(values), np.argmax(values), *range(0, 5_000, 97)}
    assert (len(rows), is_cut) == (300, False)
    assert wanted <= {row[0] for row in rows}


def test_the_last_digit_does_not_choose_the_days_of_a_feed():
    noise = 1e-15 * np.random.default_rng(2).normal(size=900)
    flat, noisy = (
        [[float(day), 1 + each] for day, each in enumerate(e.tolist())] for e in (0 * noise, noise)
    )
    assert [row[0] for row in fit_feed(flat, 100, [])[0]] == [row[0] for row in fit_feed(noisy, 100, [])[0]]


def test_a_feed_with_too_many_marks_shows_the_latest_days_and_says_so():
    rows, is_cut = fit_feed([[float(day), 1.0, 1.0] for day in range(500)], 100, [2])
    assert ([row[0] for row in rows], is_cut) == (list(range(400, 500)), True)
