"""Open a local HTML file in headless Chromium, and note what a self-contained page must never do.

with open_page(path) as visit:
    visit.page.click("text=Summary")
assert visit.errors == [] and visit.requests == []
"""

import os
import shutil
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import pytest

_VARIABLE = "FAIRMARK_CHROMIUM"
_PROGRAMS = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable")


class Visit(NamedTuple):
    page: Any  # playwright's Page
    errors: list[str]  # console errors and uncaught exceptions
    requests: list[str]  # every address asked for but the page's own; none is fetched


def _go_without(reason):
    """A developer may lack a browser, but CI must not pass without one."""
    (pytest.fail if os.environ.get("CI", "").lower() == "true" else pytest.skip)(reason)


def _chromium(playwright):
    named = os.environ.get(_VARIABLE)
    for program in [named] if named else [*_PROGRAMS, playwright.chromium.executable_path]:
        if found := shutil.which(program):
            return found
    return _go_without(f"Chromium was not found. Put it on PATH, or name it in {_VARIABLE}.")


@contextmanager
def open_page(path, **options):
    """A Visit to the file. `options` are those of playwright's new_page, such as viewport or color_scheme."""
    try:
        from playwright.sync_api import sync_playwright
    except ImportError:
        _go_without("playwright is not installed. Install fairmark[test].")
    address = Path(path).resolve().as_uri()
    with sync_playwright() as playwright, playwright.chromium.launch(executable_path=_chromium(playwright)) as browser:
        page = browser.new_page(**{"viewport": {"width": 1280, "height": 800}, "offline": True, **options})
        visit = Visit(page, [], [])
        page.on("console", lambda message: visit.errors.append(message.text) if message.type == "error" else None)
        page.on("pageerror", lambda error: visit.errors.append(str(error)))
        page.on("request", lambda request: visit.requests.append(request.url) if request.url != address else None)
        page.goto(address)
        yield visit
