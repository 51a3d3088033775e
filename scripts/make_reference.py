"""Write the generated docs, in a few seconds: python scripts/make_reference.py

They are docs/formulas.md, all of docs/reference, and the counts and errata in docs/validation.md.
"""

from pathlib import Path

from reference.commands import command_page
from reference.formulas import formula_page
from reference.functions import python_page
from reference.inputs import product_pages
from reference.validation import validation_page

from fairmark.inputs import Workspace

ROOT = Path(__file__).resolve().parent.parent
DOCS, REFERENCE = ROOT / "docs", ROOT / "docs" / "reference"


def pages() -> dict[Path, str]:
    """The text of every generated page."""
    workspace = Workspace(ROOT)
    return {
        DOCS / "formulas.md": formula_page(workspace),
        DOCS / "validation.md": validation_page((DOCS / "validation.md").read_text("utf-8")),
        REFERENCE / "commands.md": command_page(),
        REFERENCE / "python.md": python_page(),
    } | {REFERENCE / name: text for name, text in product_pages(workspace).items()}


if __name__ == "__main__":
    written = pages()
    for path in set(REFERENCE.rglob("*.md")) - set(written):
        path.unlink()
    for path, text in written.items():
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, "utf-8", newline="\n")
