"""Mistakes in a model's text that modelx reports badly, or that would give wrong numbers without a word."""

import ast
import re
from collections.abc import Iterator

from fairmark.engine.ignored import PLACE_FOR_CELLS, cell_name, misplaced_cells
from fairmark.engine.model_text import ModelText
from fairmark.errors import FormulaError

_IN_PLACE = re.compile(rb"(?:[-+*/&|%]|\] ?)=(?!=)")
"""Only a file that has this is worth parsing."""
_CELL = re.compile(rb'^def (\w+)\((?!.*-> (?:int|float|bool|str|"Exhibit"):)', re.MULTILINE)
"""A cell that may hold an array."""


def _fault(text: ModelText, path: str, line: int, message: str) -> FormulaError:
    source = text.files[path].decode(errors="replace").split("\n")[line - 1].strip()
    return FormulaError(f"models/Fairmark/{path}, line {line}: {message}\n    {source}")


def refuse_stray_statements(text: ModelText) -> None:
    """Name what keeps a model from being read: broken syntax, or Python that modelx does not allow between cells."""
    for path in (path for path in text.files if path.endswith(".py")):
        body = (tree := text.parse(path)).body
        for cell in misplaced_cells(text.files[path].decode(errors="replace"), tree):
            raise _fault(text, path, cell.lineno, f"{cell_name(cell)} is in the wrong place. {PLACE_FOR_CELLS}")
        last_cell = max((node.lineno for node in body if isinstance(node, ast.FunctionDef)), default=0)
        for node in body:
            is_constant = isinstance(node, ast.Assign) and not (cell_name(node) or ast.unparse(node).startswith("_"))
            if isinstance(node, ast.Import):
                message = "a space cannot import. Use np or kit, or import inside the formula."
            elif is_constant and node.lineno < last_cell:
                message = "a value cannot stand between cells. Make it a parameter, or a cell of its own."
            elif isinstance(node, ast.FunctionDef) and node.decorator_list:
                message = "a cell cannot have a decorator. Remove it."
            elif isinstance(node, ast.Assign) and cell_name(node) and node.end_lineno != node.lineno:
                message = "a cell that is a lambda must fit on one line. Write it with def."
            else:
                continue
            raise _fault(text, path, node.lineno, message)


def _called(node: ast.expr, cells: set[str]) -> str:
    """The cell whose own value an expression is, if there is one."""
    name = node.func.id if isinstance(node, ast.Call) and isinstance(node.func, ast.Name) else ""
    return name if name in cells else ""


def _changed_in_place(formula: ast.FunctionDef, cells: set[str]) -> Iterator[tuple[int, str]]:
    """Each line that writes into a cell's value, with that cell."""
    held: dict[str, str] = {}
    steps = (node for node in ast.walk(formula) if isinstance(node, ast.Assign | ast.AugAssign))
    for step in sorted(steps, key=lambda node: (node.lineno, node.col_offset)):
        target = step.targets[0] if isinstance(step, ast.Assign) else step.target
        if isinstance(step, ast.Assign) and isinstance(target, ast.Name):
            held[target.id] = _called(step.value, cells)
            continue
        whole = target.value if isinstance(target, ast.Subscript) else target
        if cell := held.get(whole.id) if isinstance(whole, ast.Name) else _called(whole, cells):
            yield step.lineno, cell


def refuse_changes_in_place(text: ModelText) -> None:
    """After `x = claims(t)`, `x *= 2` doubles the array that modelx keeps, for every other formula too."""
    cells = {name.decode() for source in text.files.values() for name in _CELL.findall(source)}
    for path, source in text.files.items():
        if path.endswith(".py") and _IN_PLACE.search(source):
            for formula in (node for node in text.parse(path).body if isinstance(node, ast.FunctionDef)):
                for line, cell in _changed_in_place(formula, cells):
                    message = (
                        f"{formula.name} changes the value of {cell} in place, which other formulas read too. "
                        "Make a new array: write x = x * 2 for x *= 2, or take x.copy() first."
                    )
                    raise _fault(text, path, line, message)
