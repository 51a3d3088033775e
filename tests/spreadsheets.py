"""Exporting a workbook of formulas, changing its inputs, and recalculating it in LibreOffice."""

import io
import re
import shutil
import subprocess
import zipfile
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from xml.sax.saxutils import escape

import openpyxl
import pytest
from python_calamine import CalamineWorkbook
from support import cli

needs_libreoffice = pytest.mark.skipif(not shutil.which("soffice"), reason="LibreOffice is not installed")


def named(book, name):
    """The cells of a defined name."""
    ((sheet, address),) = book.defined_names[name].destinations
    cells = book[sheet][address.replace("$", "")]
    return [row[0] for row in cells] if isinstance(cells, tuple) else [cells]


@dataclass
class Values:
    """The values that a workbook's file holds."""

    path: Path

    @cached_property
    def result(self):
        book = openpyxl.load_workbook(self.path, data_only=True, read_only=True)
        try:
            return [cell.value for cell in named(book, "result")]
        finally:
            book.close()

    @cached_property
    def _sheets(self):
        with CalamineWorkbook.from_path(self.path) as book:
            return {name: book.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in book.sheet_names}

    def at(self, cell):
        """The value in the place of a cell. An error is read as no text."""
        return self._sheets[cell.parent.title][cell.row - 1][cell.column - 1]


def _with_value(sheet, address, value):
    held = f' t="inlineStr"><is><t>{escape(value)}</t></is>' if isinstance(value, str) else f"><v>{value!r}</v>"
    sheet, count = re.subn(rf'<c r="{address}"[^>]*?(/>|>.*?</c>)', lambda _: f'<c r="{address}"{held}</c>', sheet)
    assert count == 1, address
    return sheet


@dataclass
class Export:
    """A workbook as written: `book` has its formulas, and `stored` the values beside them."""

    path: Path
    out: str

    def __post_init__(self):
        self.book, self.stored = openpyxl.load_workbook(self.path), Values(self.path)
        rows = list(self.book["Inputs"].iter_rows(min_row=2, values_only=True))
        self.status = {row[0]: row[2] for row in rows}
        self.live = {row[0]: row[1] for row in rows if row[2] == "live" and row[0] in self.book.defined_names}

    def formulas(self):
        return [cell for sheet in self.book for row in sheet.iter_rows() for cell in row if cell.data_type == "f"]

    def changed(self, changes):
        """The file with other inputs, by name or as sheet!B5. It has no stored values, so it must be calculated."""
        cells = {}
        for name, value in changes.items():
            sheet, _, address = name.rpartition("!")
            cell = self.book[sheet][address] if sheet else named(self.book, name)[0]
            cells[f"xl/worksheets/sheet{self.book.index(cell.parent) + 1}.xml", cell.coordinate] = value
        with zipfile.ZipFile(self.path) as old, zipfile.ZipFile(copy := io.BytesIO(), "w") as new:
            for part in old.namelist():
                text = re.sub(r"</f><v>[^<]*</v>", "</f>", old.read(part).decode())
                for address in (address for owner, address in cells if owner == part):
                    text = _with_value(text, address, cells[part, address])
                new.writestr(part, text)
        return copy.getvalue()


def export(path, *args):
    done = cli("explain", *args, "--xlsx", path, "--formulas", "--depth", 0)
    assert done.status == 0, done.err
    return Export(path, done.out)


def recalculated(files, folder):
    """The values that LibreOffice finds for each of the files. One start of it serves them all."""
    paths = [folder / f"changed{number}.xlsx" for number in range(len(files))]
    for file, path in zip(files, paths, strict=True):
        path.write_bytes(file)
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", "xlsx", "--outdir", folder / "calculated", *paths]
    subprocess.run(command, check=True, capture_output=True, timeout=600)
    return [Values(folder / "calculated" / path.name) for path in paths]
