"""The files that a trail can be written to."""

from collections.abc import Mapping
from pathlib import Path

from fairmark.audit.trail import Trail
from fairmark.engine.job import Job
from fairmark.errors import InputError
from fairmark.outputs.folder import check_file

_ENDINGS = {"--html": (".html", ".htm"), "--xlsx": (".xlsx",)}


def require_own_files(job: Job, paths: Mapping[str, Path | None]) -> None:
    """Refuse, before any work is done, a file that is not of the kind to be written or that may not be replaced."""
    for option, path in ((option, path) for option, path in paths.items() if path):
        if path.is_dir() or path.suffix.lower() not in _ENDINGS[option]:
            raise InputError(f"{option} {path}: name a file that ends in {_ENDINGS[option][0]}.")
        check_file(path, [job.points.path, *job.assumptions.files], option)


def write_files(trail: Trail, html: Path | None, xlsx: Path | None) -> None:
    """Write the page and the workbook, if they were asked for."""
    if html:
        from fairmark.audit.page import write_page

        write_page(trail, html)
    if xlsx and trail.plan:
        from fairmark.audit.spreadsheet.writer import write_formulas

        write_formulas(trail, trail.plan, xlsx)
    elif xlsx:
        from fairmark.audit.workbook import write_workbook

        write_workbook(trail, xlsx)
