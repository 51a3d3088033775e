"""Text in an edited model that modelx or Python passes over without a word, so that the edit has no effect."""

import ast
import re
from collections.abc import Iterator
from functools import lru_cache

from fairmark.engine.model_text import ModelText
from fairmark.engine.stamp import is_as_shipped, packaged_model

CELLS = "# Cells"
DIVIDER = "# " + "-" * 75
"""modelx starts a section of a file at each such line, and the next line names it."""
_SECTION = re.compile(rf"^[ \t]*{DIVIDER}[ \t]*\n(.*)", re.MULTILINE)
_SPACES = re.compile(rb"^_spaces = \[.*?\]\s*", re.MULTILINE | re.DOTALL)
_VALUES = (ast.BinOp, ast.UnaryOp, ast.Compare, ast.BoolOp, ast.Name)
PLACE_FOR_CELLS = f'A formula belongs below the two lines "# -----" and "{CELLS}", and above any later such heading.'


def cell_name(node: ast.stmt) -> str:
    """The name of the cell that a statement defines, by def or by lambda. For any other it is empty."""
    if isinstance(node, ast.Assign) and isinstance(node.value, ast.Lambda):
        name = ast.unparse(node.targets[0])
    else:
        name = node.name if isinstance(node, ast.FunctionDef) else ""
    return "" if name == "_formula" else name


def misplaced_cells(source: str, tree: ast.Module) -> list[ast.stmt]:
    """The formulas of a file that stand outside its section of cells."""
    headings = [(source.count("\n", 0, found.end()), found[1].strip()) for found in _SECTION.finditer(source)]

    def section(node: ast.stmt) -> str:
        return next((name for line, name in reversed(headings) if line < node.lineno), "")

    return [node for node in tree.body if cell_name(node) and section(node) != CELLS]


def _idle_lines(cell: ast.stmt) -> Iterator[tuple[int, str]]:
    for node in ast.walk(cell):
        for block in (getattr(node, "body", None), getattr(node, "orelse", None)):
            for before, line in zip([None, *block], block, strict=False) if isinstance(block, list) else ():
                if isinstance(before, ast.Return):
                    remedy = (
                        "Remove its indent" if isinstance(line, ast.FunctionDef) else "Put it before or within that"
                    )
                    yield line.lineno, f"comes after a return in {cell_name(cell)}, so it never runs. {remedy}."
                elif isinstance(line, ast.Expr) and isinstance(line.value, _VALUES):
                    remedy = "To carry an expression over several lines, put it in brackets."
                    yield line.lineno, f"gives a value that {cell_name(cell)} does not use. {remedy}"


@lru_cache(maxsize=256)
def _ignored_in(source: bytes) -> list[tuple[int, str]]:
    tree = ast.parse(source)
    misplaced = misplaced_cells(source.decode(errors="replace"), tree)
    cells = [node for node in tree.body if cell_name(node) and node not in misplaced]
    used = {cell_name(node): node for node in cells}
    found = [(node.lineno, f"defines {cell_name(node)} where it is not read. {PLACE_FOR_CELLS}") for node in misplaced]
    for node in cells:
        if (last := used[cell_name(node)]) is node:
            found += _idle_lines(node)
        else:
            message = f"defines {cell_name(node)}, but so does line {last.lineno}, and only that one is used. Keep one."
            found.append((node.lineno, message))
    return sorted(found)


def ignored_text_warnings(model: ModelText) -> list[str]:
    """A warning for each formula, or line of one, that has no effect because of where it stands."""
    shipped = packaged_model().files if is_as_shipped() else {}
    return [
        f"models/Fairmark/{path}, line {line} {message}"
        for path, source in model.files.items()
        if "/" in path and path.endswith(".py") and source != shipped.get(path)
        if _SPACES.sub(b"", source) != _SPACES.sub(b"", shipped.get(path, b""))
        for line, message in _ignored_in(source)
    ]
