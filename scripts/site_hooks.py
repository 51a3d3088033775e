"""What MkDocs needs to make a site of pages that are written to be read as plain Markdown."""

import posixpath
import re
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import nbformat
from markupsafe import escape
from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files
from mkdocs.structure.pages import Page
from nbclient import NotebookClient
from pymdownx.slugs import slugify

ROOT = Path(__file__).resolve().parent.parent
DOCS = ROOT / "docs"
NOTEBOOK, TUTORIAL = "tutorial.ipynb", "tutorial.md"
LINK = re.compile(r"(?<=\]\()[^)\s#:]+(?=[)#])")
NAMED_FILE = re.compile(r"(?m)^```(\w+) (\S+)$")


def on_config(config: MkDocsConfig) -> None:
    """Give headings the anchors that they have in a repository's viewer, and build the navigation.

    The navigation is the lists of docs/index.md. A page that is in none of them goes under More.
    """
    config.mdx_configs["toc"]["slugify"] = slugify(case="lower")
    index = (DOCS / "index.md").read_text("utf-8").replace(NOTEBOOK, TUTORIAL)
    waiting = sorted(path.relative_to(DOCS).as_posix() for path in DOCS.rglob("*.md"))
    nav: list[Any] = [{"Home": "index.md"}]
    for heading, text in re.findall(r"(?ms)^## (.*?)$(.*?)(?=^## |\Z)", index):
        entries: list[Any] = []
        for title, path in re.findall(r"(?m)^- \[(.*?)\]\((.*?)\)", text):
            below = [name for name in waiting if name.startswith(f"{path.removesuffix('.md')}/")]
            entries.append({title: [path, *below] if below else path})
            waiting = [name for name in waiting if name not in (path, *below)]
        nav += [{heading: entries}] if entries else []
    more = [name for name in waiting if name != "index.md"]
    config.nav = nav + ([{"More": more}] if more else [])


def _output(output: Any) -> str:
    data = output.get("data", {"text/plain": output.get("text", "")})
    html = data.get("text/html") or f"<pre>{escape(data['text/plain'])}</pre>"
    return f'<div class="output">{html}</div>'


def _tutorial() -> str:
    """The notebook as a page, with what its cells give today. A cell that fails stops the build."""
    notebook = nbformat.read(DOCS / NOTEBOOK, as_version=4)
    with TemporaryDirectory() as folder:
        NotebookClient(notebook, resources={"metadata": {"path": folder}}).execute()
    parts = []
    for cell in notebook.cells:
        parts.append(cell.source if cell.cell_type == "markdown" else f"```python\n{cell.source}\n```")
        parts += [_output(output) for output in cell.get("outputs", ()) if output.get("name") != "stderr"]
    return "\n\n".join([parts[0], f"[Download the notebook]({NOTEBOOK}) to run it yourself.", *parts[1:]])


def _outside(page: str, link: str) -> str | None:
    """Where the site keeps the file of the repository that a link leads to, if it lies outside docs/."""
    path = posixpath.normpath(posixpath.join("docs", posixpath.dirname(page), link))
    return f"source/{path}.txt" if not path.startswith(("docs/", "..")) and (ROOT / path).is_file() else None


def on_files(files: Files, config: MkDocsConfig) -> None:
    """Add the tutorial, and each source file that a page links to."""
    pages = files.documentation_pages()
    places = {_outside(page.src_uri, link) for page in pages for link in LINK.findall(page.content_string)}
    for place in sorted(filter(None, places)):
        source = ROOT / place.removeprefix("source/").removesuffix(".txt")
        files.append(File.generated(config, place, abs_src_path=str(source)))
    files.append(File.generated(config, TUTORIAL, content=_tutorial()))


def on_page_markdown(markdown: str, page: Page, **_: Any) -> str:
    """Point links at those files, and give the block of a named file its name as a title."""
    here = page.file.src_uri

    def moved(link: re.Match[str]) -> str:
        if place := _outside(here, link[0]):
            return posixpath.relpath(place, posixpath.dirname(here) or ".")
        return link[0] if here == TUTORIAL else link[0].replace(NOTEBOOK, TUTORIAL)

    return NAMED_FILE.sub(r'```\1 title="\2"', LINK.sub(moved, markdown))
