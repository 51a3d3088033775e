"""Write the generated docs: python scripts/make_reference.py

docs/formulas.md comes from the model's docstrings, and the errata in docs/validation.md from published/recipes.
"""

import ast
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import Path

from fairmark.engine.model_text import ModelText
from fairmark.inputs import Workspace
from fairmark.validation.recipes import read_recipes, recipe_names, sources

ROOT = Path(__file__).resolve().parent.parent
PAGE = ROOT / "docs" / "formulas.md"
VALIDATION, ERRATA = ROOT / "docs" / "validation.md", "## Errata\n"
SHARED, OTHER = "Shared by products", "Other spaces"
INTRODUCTION = """# Formula reference

`python scripts/make_reference.py` writes this page from the docstrings in `models/Fairmark`.

{conventions}

Each space lists the cells that it defines or overrides, and inherits the rest from its bases, the first base first.
[Adding a product](adding-a-product.md#writing-a-cell) explains the types.
"""


def bases(name: str, text: ModelText) -> list[str]:
    """The spaces that a space names as its bases."""
    return [base.rpartition("/")[2] for base in text.bases(text.file_of(name).rpartition("/")[0])]


def lineage(names: Iterable[str], text: ModelText) -> list[str]:
    """Some spaces, followed by all from which they inherit."""
    found = list(names)
    for name in found:
        found += [base for base in bases(name, text) if base not in found]
    return found


def sections(workspace: Workspace, text: ModelText) -> dict[str, list[str]]:
    """The spaces under each heading. A product that extends another is listed with it."""
    families: dict[str, dict[str, None]] = {}
    for product in map(workspace.product, workspace.products()):
        title = workspace.product(next(f.name for f in product.folders if f.name in workspace.products())).title
        families.setdefault(title, {}).update(dict.fromkeys(lineage([product.space, product.book], text)))
    uses = Counter(name for names in families.values() for name in names)
    own = {title: [name for name in names if uses[name] == 1] for title, names in families.items()}
    every = [folder.rpartition("/")[2] for folder in text.folders]
    shared, other = sorted(name for name in uses if uses[name] > 1), [name for name in every if name not in uses]
    return {title: names for title, names in {SHARED: shared, **own, OTHER: other}.items() if names}


def prose(node: ast.Module | ast.FunctionDef) -> str:
    """A docstring on one line, with what Markdown would take for markup escaped outside its code."""
    parts = re.split(r"(`[^`]*`)", " ".join((ast.get_docstring(node) or "").split()))
    parts[::2] = [re.sub(r"[*<]|\b_|_\b", r"\\\g<0>", part) for part in parts[::2]]
    return "".join(parts)


def row(cell: ast.FunctionDef) -> str:
    """A cell's line in its space's table."""
    call = f"`{cell.name}({', '.join(arg.arg for arg in cell.args.args)})`"
    gives = ast.unparse(cell.returns).strip("'") if cell.returns else ""
    return "| " + " | ".join(text.replace("|", r"\|") for text in (call, gives, prose(cell))) + " |"


def links(names: Iterable[str]) -> str:
    return ", ".join(f"[{name}](#{name.lower()})" for name in names)


def describe(name: str, text: ModelText) -> Iterator[str]:
    """The paragraphs about one space."""
    file = text.file_of(name)
    tree = text.parse(file)
    yield f"### {name}"
    yield f"{prose(tree)} [Formulas](../models/Fairmark/{file})"
    if bases(name, text):
        yield f"Bases: {links(bases(name, text))}"
    if cells := [node for node in tree.body if isinstance(node, ast.FunctionDef) and node.name != "_formula"]:
        yield "\n".join(["| Cell | Type | Meaning |", "|---|---|---|", *map(row, cells)])


def reference(workspace: Workspace) -> str:
    """The whole page."""
    text = ModelText.read(workspace.model_dir)
    listed = sections(workspace, text)
    parts = [INTRODUCTION.format(conventions=prose(text.parse("__init__.py"))).rstrip()]
    parts.append("\n".join(["| Part | Spaces |", "|---|---|", *(f"| {t} | {links(n)} |" for t, n in listed.items())]))
    for title, names in listed.items():
        parts.append(f"## {title}")
        parts += [paragraph for name in names for paragraph in describe(name, text)]
    return "\n\n".join(parts) + "\n"


def with_errata(page: str) -> str:
    """The validation page, with its last section written afresh."""
    files = {file["recipe"][0]["figures"]: file for file in map(read_recipes, recipe_names())}
    parts = [page.partition(ERRATA)[0] + ERRATA.rstrip()]
    for source, title in sources().items():
        if errata := files.get(source, {}).get("errata"):
            parts += [f"### {title}", "\n".join(f"- {erratum}" for erratum in errata)]
    return "\n\n".join(parts) + "\n"


if __name__ == "__main__":
    PAGE.write_text(reference(Workspace(ROOT)), "utf-8", newline="\n")
    VALIDATION.write_text(with_errata(VALIDATION.read_text("utf-8")), "utf-8", newline="\n")
