"""From the checkout to xlvar-VERSION-setup.exe, its checksum and its licences."""

import hashlib
import re
import shutil
import subprocess
import tempfile
from pathlib import Path

from installer.licences import add_quantlibs, licence_text
from installer.runtime import HERE, PACKAGES, PYTHON_STEM, assemble
from xlvar.base.errors import XlvarError
from xlvar.base.version import __version__
from xlvar.hosts.excel.help_page import html_page
from xlvar.hosts.excel.launch import library_name

RUNTIME = "xlvar-runtime"
LICENCES = "third-party-licences.txt"


def write_manual(folder: Path) -> None:
    """The README and the docs as pages that a desk without a network can read."""
    shutil.copytree(HERE.parent / "docs", folder / "docs")
    shutil.copyfile(HERE.parent / "README.md", folder / "README.md")
    for source in list(folder.rglob("*.md")):
        text = re.sub(r"(\]\([\w./-]+)\.md(?=[)#])", r"\1.html", source.read_text(encoding="utf-8"))
        source.with_suffix(".html").write_text(html_page(f"xlvar: {source.stem}", text), encoding="utf-8")
        source.unlink()


def _stage(python_archive: Path, workbooks: list[Path], stage: Path, quantlib_licence: Path | None) -> None:
    assemble(python_archive, stage / RUNTIME)
    add_quantlibs(stage / RUNTIME, quantlib_licence)
    write_manual(stage / RUNTIME / "manual")
    (stage / LICENCES).write_text(licence_text(stage / RUNTIME), encoding="utf-8", newline="\r\n")
    command = f'@"%~dp0{RUNTIME}\\python.exe" -I -m xlvar %*\n'
    (stage / "xlvar.cmd").write_text(command, encoding="ascii", newline="\r\n")
    (stage / "templates").mkdir()
    for workbook in workbooks:
        shutil.copyfile(workbook, stage / "templates" / workbook.name)
    shutil.copytree(stage / "templates", stage / RUNTIME / PACKAGES / "xlvar" / "workbooks")
    lines = [f'!insertmacro ${{EACH_TEMPLATE}} "{workbook.name}"\n' for workbook in workbooks]
    (stage / "templates.nsh").write_text("".join(lines), encoding="utf-8")


def build(
    python_archive: Path,
    out: Path,
    workbooks: Path,
    quick: bool = False,
    quantlib_licence: Path | None = None,
) -> Path:
    """Write the installer into the folder `out`. `quick` does not compress."""
    makensis = shutil.which("makensis")
    if makensis is None:
        raise XlvarError(
            "makensis was not found: install NSIS 3 with its 64-bit target, as Debian's nsis has"
        )
    templates = sorted(workbooks.glob("*.xlsm"))
    if not templates:
        raise XlvarError(f'{workbooks} holds no workbooks: run "python tasks.py build"')
    out.mkdir(parents=True, exist_ok=True)
    setup = out.resolve() / f"xlvar-{__version__}-setup.exe"
    with tempfile.TemporaryDirectory() as folder:
        stage = Path(folder)
        _stage(python_archive, templates, stage, quantlib_licence)
        definitions = {
            "VERSION": __version__,
            "STAGE": stage,
            "SETUP": setup,
            "RUNTIME": RUNTIME,
            "LICENCES": LICENCES,
            "PYTHON_DLL": f"{PYTHON_STEM}.dll",
            "XLWINGS_32": library_name(32),
            "XLWINGS_64": library_name(64),
            "SIZE_KB": sum(path.stat().st_size for path in stage.rglob("*")) // 1024,
            "COMPRESS": "off" if quick else "auto",
        }
        options = [f"-D{name}={value}" for name, value in definitions.items()]
        if subprocess.call([makensis, "-V2", "-WX", *options, HERE / "xlvar.nsi"]):
            raise XlvarError("makensis failed")
        shutil.copyfile(stage / LICENCES, out / LICENCES)
    with setup.open("rb") as built:
        checksum = hashlib.file_digest(built, "sha256").hexdigest()
    Path(f"{setup}.sha256").write_text(f"{checksum}  {setup.name}\n", encoding="ascii", newline="\n")
    return setup
