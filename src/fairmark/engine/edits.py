"""The formulas of a workspace that its user has edited or added, and the mistakes to which an edit is prone."""

import ast
import builtins
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from fairmark.engine.faults import written_in
from fairmark.engine.ignored import cell_name
from fairmark.engine.model_text import ROOT, ModelText
from fairmark.engine.original import recorded_model
from fairmark.engine.stamp import cells_in, is_as_shipped, packaged_model, shipped_cells
from fairmark.errors import FormulaError
from fairmark.kit.spaces import names_in

TEMPLATE = Path(__file__).resolve().parents[1] / "scaffold" / "template" / "space.txt"
BY_POINT = ("Vector", "VectorOrBlank", "Whole", "Mask", "Labels")
TOTALS = {"sum", "mean", "average", "median", "std", "var", "percentile", "quantile", "cumsum", "nansum", "nanmean"}
REDUCTIONS = {*TOTALS, "max", "min", "amax", "amin", "any", "all", "sort", "argsort", "argmax", "argmin", "prod", "len"}
POINT_BY_POINT = {
    *("np.where", "np.maximum", "np.minimum", "np.clip", "np.abs", "np.exp", "np.log", "np.sqrt", "np.power"),
    *("np.floor", "np.ceil", "np.round", "np.isnan", "np.nan", "np.inf", "kit.step_rate", "kit.yearly_rate"),
    *("kit.ratio", "kit.look_up", "kit.step_function", "abs", "range", "int", "float"),
}
ELEMENTWISE = "To compare point by point, write np.maximum(a, b) or np.minimum(a, b)."


@dataclass(frozen=True)
class Edit:
    """A cell whose formula is not one that Fairmark ships."""

    space: str
    cell: str
    path: str
    first_line: int
    source: str
    is_by_point: bool
    """Whether it is declared, here or as shipped, to give one value for each point."""

    def __str__(self) -> str:
        return f"{self.space}.{self.cell}"

    def lines_of(self, kind: type[ast.AST]) -> list[Any]:
        """The formula's nodes of one kind, in the order of their lines."""
        found: list[Any] = [node for node in ast.walk(ast.parse(self.source)) if isinstance(node, kind)]
        return sorted(found, key=lambda node: node.lineno)

    def fault(self, message: str, line: int = 1) -> FormulaError:
        """An error at one line of the formula, counted from its first."""
        text = self.source.split("\n")[line - 1].strip()
        place = f"models/Fairmark/{self.path}, line {self.first_line + line - 1}"
        return FormulaError(f"{place}: {self} {message}\n    {text}")


def _meaning(cell: ast.FunctionDef) -> str:
    """What a formula does, whatever its layout, docstring and annotations."""
    body = cell.body[1:] if ast.get_docstring(cell) else cell.body
    return repr([cell.name, [arg.arg for arg in cell.args.args], *map(ast.dump, (*cell.args.defaults, *body))])


def _is_by_point(cell: ast.FunctionDef) -> bool:
    return isinstance(cell.returns, ast.Constant) and cell.returns.value in BY_POINT


@cache
def _packaged_by_point() -> frozenset[str]:
    """The names that stand for one value a point wherever they are shipped."""
    cells = [cell for path, text in packaged_model().files.items() if path.endswith(ROOT) for cell in cells_in(text)]
    return frozenset({cell.name for cell in cells} - {cell.name for cell in cells if not _is_by_point(cell)})


def _with_defs(source: bytes) -> bytes:
    """A file with each cell that is given as a lambda written as a def, on the same line."""
    lines = source.split(b"\n")
    for node in ast.parse(source).body:
        if isinstance(node, ast.Assign) and isinstance(node.value, ast.Lambda) and (name := cell_name(node)):
            cell = f"def {name}({ast.unparse(node.value.args)}): return {ast.unparse(node.value.body)}"
            last = node.end_lineno or node.lineno
            lines[node.lineno - 1 : last] = [cell.encode(), *[b""] * (last - node.lineno)]
    return b"\n".join(lines)


@lru_cache(maxsize=256)
def _edits_in(path: str, source: bytes, recorded: bytes | None) -> tuple[Edit, ...]:
    """The cells of a file that are neither as its workspace was given them nor as they are shipped today."""
    if source == recorded:
        return ()
    shipped = shipped_cells(path)
    if recorded is not None:
        shipped = [*cells_in(recorded), *(shipped or ())]
    if shipped is None:  # a product of the user's, from today's template or the first release's
        templates = TEMPLATE, TEMPLATE.parent / "flat" / TEMPLATE.name
        shipped = [cell for template in templates for cell in cells_in(template.read_bytes())]
    source = _with_defs(source) if b"lambda" in source else source
    known, lines = set(map(_meaning, shipped)), source.decode().split("\n")
    return tuple(
        Edit(
            path.split("/")[-2],
            cell.name,
            path,
            cell.lineno,
            "\n".join(lines[cell.lineno - 1 : cell.end_lineno]),
            _is_by_point(cell) or (cell.returns is None and cell.name in _packaged_by_point()),
        )
        for cell in cells_in(source)
        if _meaning(cell) not in known
    )


def find_edits(text: ModelText) -> tuple[Edit, ...]:
    """The edits in a model. A flat model is older than the packaged one, so its differences cannot be told apart."""
    if not text.aliases:
        return ()
    paths = [path for folder in text.folders if _may_differ(text, path := f"{folder}/{ROOT}")]
    recorded = record.files if paths and (record := recorded_model(text)) else {}
    try:
        return tuple(edit for path in paths for edit in _edits_in(path, text.files[path], recorded.get(path)))
    except (SyntaxError, UnicodeDecodeError):
        return ()  # reading the model says where


def _may_differ(text: ModelText, path: str) -> bool:
    """Whether a file's cells need a closer look. Its list of spaces may differ without that."""
    source, packaged = text.files[path], packaged_model().files.get(path, b"")
    is_packaged = source.partition(b"# Cells")[2] == packaged.partition(b"# Cells")[2] != b""
    return (b"def " in source or b"lambda" in source) and not (is_packaged and is_as_shipped())


def _called(call: ast.Call) -> str:
    return getattr(call.func, "attr", None) or getattr(call.func, "id", "")


def refuse_reductions(edits: Iterable[Edit]) -> None:
    """np.max(a, 0) and np.max([a, b]) run without an error, and give the greatest value of the whole block."""
    for edit in edits:
        for call in edit.lines_of(ast.Call):
            name = ast.unparse(call.func)
            if name in ("np.max", "np.min", "np.amax", "np.amin") and call.args and not call.keywords:
                is_pair = len(call.args) == 2 and ast.unparse(call.args[1]) not in ("1", "-1")
                if is_pair or (len(call.args) == 1 and isinstance(call.args[0], ast.List | ast.Tuple)):
                    raise edit.fault(f"mixes points: {name} gives one value for them all. {ELEMENTWISE}", call.lineno)


def may_mix(edit: Edit) -> bool:
    """Whether a formula holds anything but cells, arithmetic and functions that are known to keep points apart."""
    names = [name.id for name in edit.lines_of(ast.Name) if hasattr(builtins, name.id)]
    names += map(ast.unparse, edit.lines_of(ast.Attribute))
    others = (ast.Subscript, ast.MatMult, ast.In, ast.NotIn)
    nodes = ast.walk(ast.Module(edit.lines_of(ast.FunctionDef)[0].body, []))
    return not POINT_BY_POINT.issuperset(names) or any(isinstance(node, others) for node in nodes)


def _totals_over_points(edit: Edit, by_point: set[str]) -> Iterator[ast.Call]:
    """The calls that add up or average a value of each point, with no axis named."""

    def is_by_point(node: ast.AST) -> bool:
        if isinstance(node, ast.BinOp | ast.Compare | ast.UnaryOp):
            return any(map(is_by_point, ast.iter_child_nodes(node)))
        if isinstance(node, ast.Call):
            is_kept = ast.unparse(node.func) in POINT_BY_POINT and any(map(is_by_point, node.args))
            return is_kept or _called(node) in by_point
        return is_by_point(node.value) if isinstance(node, ast.Subscript) else getattr(node, "id", "") in held

    held: set[str] = set()
    for line in edit.lines_of(ast.Assign):
        held |= {ast.unparse(target) for target in line.targets if is_by_point(line.value)}
    for call in (call for call in edit.lines_of(ast.Call) if _called(call) in TOTALS):
        operands = [getattr(call.func, "value", call.func), *call.args[:1]]
        if any(map(is_by_point, operands)) and all(keyword.arg != "axis" for keyword in call.keywords):
            yield call


def block_total_warnings(read: Iterable[Edit]) -> list[str]:
    """A cap on a total may bind in no block, and so mix no points, though it would bind on the whole book."""
    edits = sorted(read, key=str)
    by_point = {"field", *_packaged_by_point(), *(edit.cell for edit in edits if edit.is_by_point)}
    return [
        f"{edit} takes {ast.unparse(call)} over several points. A run values a book in blocks, so that is not the "
        "figure of the whole book. Work it out beforehand, and give it as a parameter."
        for edit in edits
        for call in list(_totals_over_points(edit, by_point))[:1]
    ]


def mixing_fault(edits: Iterable[Edit], evidence: str) -> FormulaError:
    """The error for results that depend on the other points of a block, at the line most likely to cause it."""
    suspects = [(edit, call) for edit in edits for call in edit.lines_of(ast.Call) if _called(call) in REDUCTIONS]
    remedy = "A formula gives each point its own value: it may not add, rank or index across points."
    if suspects:
        edit, call = suspects[0]
        return edit.fault(f"mixes points: {evidence} {remedy} {ELEMENTWISE}", call.lineno)
    edit = next(iter(edits))
    remedy += " It must also be nil after the point's last step: multiply by (t <= steps_left())."
    return edit.fault(f"mixes points: {evidence} {remedy}", edit.lines_of(ast.stmt)[-1].lineno)


def in_use(space: Any, edits: Iterable[Edit]) -> list[Edit]:
    """The edits that are the formulas of a space's cells."""
    return [edit for edit in edits if edit.cell in space.cells and written_in(space.cells[edit.cell]) == edit.space]


def cells_behind(space: Any, name: str, given: Collection[str] = ()) -> set[str]:
    """A cell and all those on which its formula may rest, but for the `given` cells and what only they read."""
    found = [name]
    for each in found:
        read = set(names_in(space.cells[each].formula.func.__code__))
        found += [cell for cell in read.difference(found, given) if cell in space.cells]
    return set(found)


def _values(space: Any, edit: Edit) -> Iterator[Any]:
    for owner in (space, *space.itemspaces.values()):
        values = owner.cells[edit.cell]._impl.data.values()
        if owner is not space and "simulated" in str(getattr(owner, "stress", "")).split():  # a row for each scenario
            rows = ((1,), (space.scenario_count(),))  # or just one, while they are all alike
            values = [value[0] if np.shape(value)[:-1] in rows else value for value in values]
        yield from values


def edits_read(space: Any, edits: Iterable[Edit]) -> set[Edit]:
    """The edits that a space has calculated, on any basis."""
    return {edit for edit in in_use(space, edits) if any(True for _ in _values(space, edit))}


def refuse_wrong_shapes(space: Any, edits: Iterable[Edit], rows: int) -> None:
    """Name an edit that should give one value for each point, and has given another shape."""
    for edit in (edit for edit in in_use(space, edits) if edit.is_by_point):
        for value in _values(space, edit):
            if isinstance(value, list | tuple) or np.shape(value) not in ((), (rows,)):
                gave = f"a {type(value).__name__}" if isinstance(value, list | tuple) else f"the shape {value.shape}"
                message = (
                    f"must give one value for each point, in an array of the shape ({rows},), and it gave {gave}. "
                    "Return an array like zeros(), with no further axis."
                )
                raise edit.fault(message, edit.lines_of(ast.Return)[-1].lineno)


def refuse_derived_edits(space: Any, edits: Iterable[Edit]) -> None:
    """Stop at an edit to a cell that only restates others, which the product lists in its cell edit_instead."""
    own = {edit.cell: edit for edit in in_use(space, edits)}
    instead = space.edit_instead() if own and "edit_instead" in space.cells else {}
    for name in own.keys() & instead.keys():
        if instead[name] not in own:
            raise own[name].fault(f"only restates {instead[name]}, so results would disagree. Edit that cell instead.")


def unread_edit_warnings(spaces: Iterable[Any], edits: Iterable[Edit], read: set[Edit]) -> list[str]:
    """A warning for each edit to a product or its book that no result has read."""
    found: dict[Edit, str] = {}
    for space in spaces:
        lineage = {base.name for base in (space, *space.bases)}
        for edit in (edit for edit in edits if edit.space in lineage and edit not in read):
            cell = space.cells[edit.cell]
            if (owner := written_in(cell)) != edit.space:
                reason = f"{space.name} takes {edit.cell} from {owner}. Make the edit there"
            else:
                shipped = [base.cells[edit.cell].doc or "" for base in space.bases if edit.cell in base.cells]
                hints = [doc[doc.index("Edit ") :].rstrip(".") for doc in (cell.doc or "", *shipped) if "Edit " in doc]
                reason = hints[0] if hints else "To use it, call it from a cell that is read, or list it in own_lines"
            found.setdefault(
                edit, f"{edit} was edited or added, but no result reads it under these settings. {reason}."
            )
    return list(found.values())
