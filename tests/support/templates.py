"""Built templates for tests, and what a user does with one that is open in LibreOffice."""

import atexit
import shutil
import tempfile
from functools import cache
from pathlib import Path

import pandas as pd

from xlvar.actions import perform
from xlvar.actions.protocol import Request
from xlvar.data import to_grid
from xlvar.templates import catalogue
from xlvar.templates.building import write_workbook
from xlvar.templates.kit.formula_text import address
from xlvar.templates.kit.inputs import input_ranges
from xlvar.templates.kit.standard import lay_out


@cache
def _folder():
    folder = tempfile.mkdtemp(prefix="xlvar-templates-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return Path(folder)


@cache
def built(name):
    """The path of a template on its sample, built once for all tests. Open it, but never save over it."""
    return write_workbook(name, _folder() / f"{name}.xlsm")


@cache
def layout(name):
    """A template's sheets, names and rooms, without values. It is shared, so leave it as it is."""
    return lay_out(catalogue.find(name))


def request(name, action="run", paths=(), **values):
    """What the button of a workbook with these inputs would send."""
    template = catalogue.find(name)
    ranges = input_ranges(template, values)
    return Request(action, name, template.format_version, ranges, tuple(map(str, paths)))


def pressed(name, **values):
    """The tables that the button would get back, by the names of their ranges."""
    return perform(request(name, **values)).tables


def paste(workbook, table, into="prices"):
    """Empty a sheet for pasting, and put a dated DataFrame or a list of rows at A2."""
    workbook.clear(f"in_{into}")
    sheet = layout(workbook.value("xlvar_template")).rooms[f"in_{into}"].sheet
    workbook.set(f"'{sheet}'!A2", to_grid(table) if isinstance(table, pd.DataFrame) else table)


def set_inputs(workbook, **values):
    """Type into the sheet Inputs. A list replaces all that its cells held."""
    fields = {field.name: field for field in catalogue.find(workbook.value("xlvar_template")).fields}
    for name, value in values.items():
        workbook.replace(f"in_{name}", fields[name].cells(value))


def table(workbook, name):
    """A table that the button has filled, as a DataFrame under the headers that the sheet shows."""
    room = layout(workbook.value("xlvar_template")).rooms[f"out_{name}"]
    rows = [row for row in workbook.table(f"out_{name}") if any(cell is not None for cell in row)]
    if room.header == "filled":
        return pd.DataFrame(rows[1:], columns=rows[0]) if rows else pd.DataFrame()
    header = workbook.get(address(room.sheet, room.top - 1, room.left, 1, room.columns).replace("$", ""))[0]
    return pd.DataFrame([row + [None] * (len(header) - len(row)) for row in rows], columns=header)
