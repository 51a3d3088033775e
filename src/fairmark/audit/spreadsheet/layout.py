"""Where each term stands in the workbook."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from xlsxwriter.utility import xl_col_to_name

from fairmark.audit.spreadsheet.terms import Line, Named, Term
from fairmark.errors import InputError

GRID, LIST, TABLE = "grid", "list", "table"
TOP = 2
"""The rows of headings and docstrings above a grid or a table."""
VALUES, WORKINGS = "Values", "Workings"
LIST_COLUMN = 2
_MOST_ROWS, _MOST_COLUMNS = 1_048_576, 16_384


@dataclass(eq=False)
class Page:
    """A sheet. A grid or a table has a heading and a docstring for each column, and a list has them for each row."""

    number: int
    title: str
    kind: str
    down: str = ""
    labels: list[tuple[str, ...]] = field(default_factory=list)
    columns: dict[Any, int] = field(default_factory=dict)
    terms: dict[tuple[int, int], Any] = field(default_factory=dict)
    """By row and column, both counted from 0."""

    @property
    def mark(self) -> str:
        """What stands for the sheet in a formula until its name is settled."""
        return f"\0{self.number}\0"


class Place(NamedTuple):
    """A cell of a sheet."""

    page: Page
    row: int
    column: int

    def address(self, absolute: bool = False) -> str:
        """Such as C7. One that many rows refer to is absolute."""
        sign = "$" if absolute or self.page.kind != GRID or self.page.down != "t" else ""
        return f"{sign}{xl_col_to_name(self.column)}{sign}{self.row + 1}"


class Layout:
    """The sheets, and the place of each term that has one."""

    def __init__(self) -> None:
        self.pages: dict[tuple[str, str], Page] = {}
        self.places: dict[Term, Place] = {}

    def page(self, title: str, kind: str, down: str = "") -> Page:
        """The sheet of that title and kind."""
        if (title, kind + down) not in self.pages:
            page = self.pages[title, kind + down] = Page(len(self.pages), title, kind, down)
            if kind == GRID:
                page.labels.append((down, "Steps from the valuation date." if down == "t" else "Counted from 0."))
        return self.pages[title, kind + down]

    def put(self, term: Any, page: Page, row: int, column: int) -> Place:
        """Put a term in a cell. References to it go to the first cell that it was put in."""
        if row >= _MOST_ROWS or column >= _MOST_COLUMNS:
            raise InputError(f"The formulas do not fit on the sheet {page.title}. Leave out --formulas to get values.")
        page.terms[row, column], place = term, Place(page, row, column)
        if isinstance(term, Term):
            self.places.setdefault(term, place)
        return place

    def in_column(self, term: Any, page: Page, key: Any, label: tuple[str, str], row: int) -> Place | None:
        """Put a term in a grid, unless its cell is taken."""
        if key not in page.columns:
            page.columns[key] = len(page.labels)
            page.labels.append(label)
        return None if (row, page.columns[key]) in page.terms else self.put(term, page, row, page.columns[key])

    def in_list(self, term: Any, title: str, name: str, space: str, doc: str = "") -> Place:
        """Put a term at the foot of a list."""
        page = self.page(title, LIST)
        page.labels.append((name, space, doc))
        return self.put(term, page, len(page.labels), LIST_COLUMN)

    def grid_of(self, line: Line) -> Page:
        """The sheet of a line that has rows."""
        return self.page(line.space, GRID, line.down)

    def place(self, term: Named) -> None:
        """Put a cell's value in its column, or else among the single values."""
        line = term.line
        label = (line.heading, line.cell.doc)
        if not line.down or not self.in_column(term, self.grid_of(line), line.heading, label, TOP + term.row):
            self.in_list(term, VALUES, term.caption, line.space, line.cell.doc)
