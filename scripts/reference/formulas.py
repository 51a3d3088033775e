"""The formula reference, from the model's docstrings. It follows the model's tree of spaces."""

import ast
from collections.abc import Iterable, Iterator

from fairmark.engine.model_text import ModelText
from fairmark.inputs import Workspace
from reference.markdown import WRITTEN_BY, escaped, page, table

INTRODUCTION = f"""# Formula reference

{WRITTEN_BY} from the docstrings in `models/Fairmark`.

{{conventions}}

The model is a tree of spaces, and this page follows it. Each space lists the cells that it defines or overrides, and
inherits the rest from its bases, the first base first. [Adding a product](adding-a-product.md) explains the types.
"""


def _prose(node: ast.Module | ast.FunctionDef) -> str:
    return escaped(ast.get_docstring(node) or "")


def _name(folder: str) -> str:
    return folder.rpartition("/")[2]


def _links(folders: Iterable[str]) -> str:
    return ", ".join(f"[{_name(folder)}](#{_name(folder).lower()})" for folder in folders)


def _row(cell: ast.FunctionDef) -> list[str]:
    gives = ast.unparse(cell.returns).strip("'") if cell.returns else ""
    return [f"`{cell.name}({', '.join(arg.arg for arg in cell.args.args)})`", escaped(gives), _prose(cell)]


def _within(folder: str, text: ModelText) -> list[str]:
    return sorted(other for other in text.folders if other.startswith(f"{folder}/"))


def _describe(folder: str, text: ModelText) -> Iterator[str]:
    tree = text.parse(f"{folder}/__init__.py")
    yield f"{'###' if '/' in folder else '##'} {_name(folder)}"
    yield f"{_prose(tree)} [Formulas](../models/Fairmark/{folder}/__init__.py)"
    if bases := text.bases(folder):
        yield f"Bases: {_links(bases)}"
    cells = (node for node in tree.body if isinstance(node, ast.FunctionDef) and node.name != "_formula")
    yield table(["Cell", "Type", "Meaning"], map(_row, cells))


def formula_page(workspace: Workspace) -> str:
    """The whole page."""
    text, products = ModelText.read(workspace.model_dir), list(map(workspace.product, workspace.products()))
    tops = sorted(text.spaces, key=str.lower)
    used = {top: ", ".join(f"`{each.name}`" for each in products if top in (each.space, each.book)) for top in tops}
    rows = ([_links([top]), used[top], _links(_within(top, text))] for top in tops)
    parts = [INTRODUCTION.format(conventions=_prose(text.parse("__init__.py")))]
    parts.append(table(["Space", "Products that name it", "Spaces within it"], rows))
    return page(parts + [part for top in tops for each in (top, *_within(top, text)) for part in _describe(each, text)])
