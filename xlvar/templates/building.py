"""Writing workbooks and reports."""

import secrets
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any
from zipfile import BadZipFile, ZipFile

import pandas as pd

from xlvar.base.cells import Grid
from xlvar.base.errors import XlvarError
from xlvar.base.progress import checkpoint
from xlvar.templates import catalogue
from xlvar.templates.kit import Inputs, Template, Workbook
from xlvar.templates.kit.engine import Engine
from xlvar.templates.kit.inputs import input_ranges
from xlvar.templates.kit.running import fill, result_cells
from xlvar.templates.kit.standard import lay_out
from xlvar.templates.kit.xlsx import CREATED, to_bytes

MAX_REPORT_CELLS = 500_000
SAMPLE_TIME = "when the template was built"
"""In place of a time, so that the same sources give the same bytes."""
_PACKAGE = Path(__file__).parents[1]
SHIPPED = (_PACKAGE if (_PACKAGE / "workbooks").is_dir() else _PACKAGE.parent) / "workbooks"
"""The built templates: inside an installed package, and beside it in a checkout."""


def filled_workbook(
    template: Template,
    prices: pd.DataFrame | None = None,
    values: Mapping[str, Any] | None = None,
    notes: Sequence[str] = (),
    warnings: Sequence[str] = (),
) -> Workbook:
    """A template with its inputs and the results of a run. Notes and warnings are the price reader's."""
    given = dict(values or {})
    if prices is not None:
        if template.prices is None:
            raise XlvarError(f"the workbook {template.name} takes no prices")
        given = {"prices": prices, **(template.adapt(prices) if template.adapt else {}), **given}
    workbook, ranges = lay_out(template), input_ranges(template, given)
    fill(workbook, ranges)
    if template.compute:
        ranges["in_fingerprint"] = [[Engine(workbook).named("in_fingerprint")]]
        inputs = Inputs(template, ranges)
        inputs.note(*notes)
        inputs.warn(*warnings)
        fill(workbook, result_cells(workbook, inputs, template.compute(inputs), "" if given else SAMPLE_TIME))
    return workbook


def write_workbook(
    name: str,
    path: str | Path,
    prices: pd.DataFrame | None = None,
    values: Mapping[str, Any] | None = None,
    notes: Sequence[str] = (),
    warnings: Sequence[str] = (),
) -> Path:
    """Build a template, on its sample or on these prices. `values` replace inputs' defaults, by name."""
    template, target = catalogue.find(name), checked_path(path, ".xlsm")
    return _save(target, to_bytes(filled_workbook(template, prices, values, notes, warnings)))


def new_workbook(name: str, path: str | Path) -> Path:
    """A template on its sample: a copy of the shipped one, unless that is missing or was saved over."""
    shipped, target = SHIPPED / f"{catalogue.find(name).name}.xlsm", checked_path(path, ".xlsm")
    with suppress(OSError, BadZipFile, KeyError), ZipFile(shipped) as file:
        if f"{CREATED.isoformat()}Z</dcterms:modified>".encode() in file.read("docProps/core.xml"):
            return _save(target, shipped.read_bytes())
    return write_workbook(name, target)


def write_all(folder: str | Path) -> list[Path]:
    """Build every template into a folder, and the workbook that needs no add-in."""
    from xlvar.templates.portable.file import portable_bytes

    Path(folder).mkdir(parents=True, exist_ok=True)
    written = [write_workbook(name, Path(folder) / f"{name}.xlsm") for name in catalogue.names()]
    return [*written, _save(Path(folder) / "portable.xlsx", portable_bytes())]


def save_report(workbook: Workbook, path: Path, inputs: Inputs, results: Mapping[str, Grid]) -> Path:
    """Fill an empty workbook, and write it as values and charts, with no formula or macro."""
    ranges, remarks = dict(inputs.ranges), list(results["out_remarks"])
    for table in workbook.template.tables:
        cells = ranges.get(f"in_{table.name}", [])
        is_large = sum(map(len, cells)) > MAX_REPORT_CELLS
        workbook[table.sheet].in_report = table.name in inputs.used and not is_large
        if is_large:
            remarks.append(
                ["note", f"The sheet {table.sheet} is too large for a report. The fingerprint identifies it."]
            )
    fill(workbook, ranges, {**results, "out_remarks": remarks})
    # The results were computed from these very inputs, whatever the workbook's own fingerprint said.
    workbook.fill("xlvar_state", [[f"Report{results['out_headline'][0][0]}"]])
    return _save(path, to_bytes(workbook, as_report=True))


def checked_path(path: str | Path, suffix: str) -> Path:
    """The file to write, checked before a long run. Excel refuses a file whose ending belies its content."""
    target = Path(path)
    if target.is_dir():
        raise XlvarError(f"{target} is a folder: name a file that ends in {suffix}")
    target = target if target.suffix else target.with_suffix(suffix)
    if target.suffix.lower() != suffix:
        raise XlvarError(f"the file's name must end in {suffix}, not {target.suffix}: {target}")
    if not target.parent.is_dir():
        raise XlvarError(f"the folder {target.parent} does not exist")
    return target


def _save(path: Path, content: bytes) -> Path:
    """A file that is already there stays whole unless the new one is."""
    checkpoint()
    draft = path.with_name(f".xlvar-{secrets.token_hex(4)}.tmp")
    try:
        draft.write_bytes(content)
        draft.replace(path)
    except OSError as refused:
        raise XlvarError(
            f"{path} could not be written ({refused.strerror}): "
            "close it if it is open, or choose another place"
        ) from None
    finally:
        draft.unlink(missing_ok=True)
    return path
