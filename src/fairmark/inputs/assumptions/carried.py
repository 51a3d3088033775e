"""Warnings that travel with a folder of assumptions, from the command that wrote it to every run that uses it."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from fairmark.inputs.assumptions.layers import Layer, Shelf
from fairmark.inputs.formats.reader import read_sheet

if TYPE_CHECKING:
    from pandas import DataFrame

WARNINGS = "warnings"
"""The file's name, less its extension."""


def warnings_table(source: str, messages: Iterable[str]) -> "DataFrame":
    """The table to write as warnings.csv in a folder of assumptions. `source` names the step: "fairmark triangle"."""
    from pandas import DataFrame

    return DataFrame([(source, message) for message in messages], columns=["source", "message"])


def _file(layer: Layer) -> Path | None:
    """A folder's warnings also go with its parameters.csv, when that is named alone."""
    if layer.only and layer.only.stem != "parameters":
        return None
    return replace(layer, only=None).named(WARNINGS)


def carried_warnings(shelf: Shelf, layer: Layer) -> list[str]:
    """Each message in the folder's warnings.csv, with the step that gave it."""
    if not (path := _file(layer)):
        return []
    sheet = read_sheet(shelf.note(layer.open(path)), expected=("source", "message"))
    sheet.refuse()
    if not len(sheet):
        return []
    messages, column = sheet.text(sheet.position("message")), sheet.find("source")
    sources = [""] * len(sheet) if column is None else sheet.text(column)
    return [f"From {source or sheet.file}: {text}" for source, text in zip(sources, messages, strict=True) if text]
