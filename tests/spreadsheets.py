"""Exporting a workbook of formulas, changing its inputs, and recalculating it in LibreOffice."""

import shutil
import subprocess
from dataclasses import dataclass
from pathlib import Path

import openpyxl
import pytest
from support import cli

needs_libreoffice = pytest.mark.skipif(not shutil.which("soffice"), reason="LibreOffice is not installed")


def named(book, name):
    """The cells of a defined name."""
    ((sheet, address),) = book.defined_names[name].destinations
    cells = book[sheet][address.replace("$", "")]
    return [row[0] for row in cells] if isinstance(cells, tuple) else [cells]


def result(book):
    return [cell.value for cell in named(book, "result")]


@dataclass
class Export:
    """A workbook as written: `book` has its formulas, and `stored` the values beside them."""

    path: Path
    out: str

    def __post_init__(self):
        self.book, self.stored = openpyxl.load_workbook(self.path), openpyxl.load_workbook(self.path, data_only=True)
        rows = list(self.book["Inputs"].iter_rows(min_row=2, values_only=True))
        self.status = {row[0]: row[2] for row in rows}
        self.live = {row[0]: row[1] for row in rows if row[2] == "live" and row[0] in self.book.defined_names}

    def formulas(self):
        return [cell for sheet in self.book for row in sheet.iter_rows() for cell in row if cell.data_type == "f"]

    def changed(self, changes, edit=None):
        """A copy with other inputs. It has no stored values, so whatever opens it must calculate."""
        book = openpyxl.load_workbook(self.path)
        for name, value in changes.items():
            named(book, name)[0].value = value
        if edit:
            edit(book)
        return book


def export(path, *args):
    done = cli("explain", *args, "--xlsx", path, "--formulas", "--depth", 0)
    assert done.status == 0, done.err
    return Export(path, done.out)


def recalculated(books, folder):
    """The values that LibreOffice finds for each of the books. One start of it serves them all."""
    paths = [folder / f"changed{number}.xlsx" for number in range(len(books))]
    for book, path in zip(books, paths, strict=True):
        book.save(path)
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", "xlsx", "--outdir", folder / "calculated", *paths]
    subprocess.run(command, check=True, capture_output=True, timeout=600)
    return [openpyxl.load_workbook(folder / "calculated" / path.name, data_only=True) for path in paths]
