"""Every command in the docs runs, and every link leads somewhere."""

import re
import shlex
import subprocess
import sys

import pytest
from support import ROOT, cli

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r"(?ms)^```(\w*) ?(\S*)\n(.*?)^```$")
# This page edits a product between its commands, and has a test of its own that follows it.
WALKED_ELSEWHERE = {"adding-a-product.md"}


def name(page):
    return page.relative_to(ROOT).as_posix()


def run_line(line):
    program, *args = shlex.split(line, comments=True)
    if program == "fairmark":
        done = cli(*args)
        assert done.status == 0, f"{line}\n{done.err}"
    else:
        assert program == "python", line
        subprocess.run(
            [sys.executable, *(ROOT / arg if arg.startswith("scripts/") else arg for arg in args)], check=True
        )


@pytest.mark.parametrize(
    "page",
    [
        page
        for page in PAGES
        if page.name not in WALKED_ELSEWHERE and re.search("```(sh|python)", page.read_text("utf-8"))
    ],
    ids=name,
)
def test_the_commands_run(page, workspace, monkeypatch):
    monkeypatch.chdir(workspace)
    namespace = {}
    for kind, file, text in BLOCK.findall(page.read_text("utf-8")):
        if file:
            (workspace / file).parent.mkdir(parents=True, exist_ok=True)
            (workspace / file).write_text(text, "utf-8")
        elif kind == "python":
            exec(compile(text, name(page), "exec"), namespace)
        elif kind == "sh":
            for line in filter(str.strip, text.replace("\\\n", " ").splitlines()):
                run_line(line)


def anchors(page):
    headings = re.findall(r"(?m)^#+ (.*)$", BLOCK.sub("", page.read_text("utf-8")))
    return {re.sub(r"[^\w\- ]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=name)
def test_the_links_lead_somewhere(page):
    for link in re.findall(r"\]\(([^)\s]+)\)", BLOCK.sub("", page.read_text("utf-8"))):
        path, _, anchor = link.partition("#")
        if not link.startswith("https:"):
            target = page.parent / path if path else page
            assert target.exists(), link
            assert not anchor or anchor in anchors(target), link


def test_the_manual_s_contents_list_every_page():
    lists = [ROOT / "docs" / "index.md", ROOT / "docs" / "reference" / "products.md"]
    listed = {page.parent / link for page in lists for link in re.findall(r"\]\((.*?)\)", page.read_text("utf-8"))}
    assert [name(page) for page in PAGES[1:] if page not in {*listed, *lists}] == []


def test_the_readme_shows_the_demo_s_real_output(tmp_path):
    def figures(text):
        rows = re.findall(r"(?m)^(\w+) +[a-z_]+((?: +-?[\d,]+){6}) *$", text)
        return {(name, n): int(cell.replace(",", "")) for name, row in rows for n, cell in enumerate(row.split())}

    shown = figures((ROOT / "README.md").read_text("utf-8"))
    assert shown
    assert figures(cli("demo", "--out", tmp_path).out) == pytest.approx(shown, abs=1)
