"""Choosing one table out of a file that holds several, by what follows the # in its name."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from fairmark.errors import InputError, Problem
from fairmark.inputs.formats.faults import listed, shown
from fairmark.inputs.formats.headers import squash
from fairmark.inputs.formats.reader import File, TableSource, open_file
from fairmark.inputs.formats.workbook import Workbook


@dataclass
class Choice:
    """The steps of `file#2022` or `book.xlsx#Sheet/2022` that are still to be used, and those that were."""

    steps: list[str] = field(default_factory=list)
    made: list[str] = field(default_factory=list)

    @classmethod
    def of(cls, text: str) -> "Choice":
        return cls([step.strip() for step in text.split("/") if step.strip()])

    def named(self, file: str, *more: str) -> str:
        """A file's name with the choices made, which names the table alone."""
        steps = "/".join([*self.made, *more])
        return f"{file}{'/' if '#' in file else '#'}{steps}" if steps else file

    def use(self, step: str, label: str = "") -> None:
        self.steps.remove(step)
        self.made.append(label or step)

    def pick(self, file: str, labels: Sequence[str], what: str, note: str = "") -> int:
        """The position of the label that a step names, in full or by some of its words. One alone needs no step."""
        for step in self.steps:
            words = _words(step)
            same = [n for n, label in enumerate(labels) if label.casefold() == step.casefold()]
            if len(found := same or [n for n, label in enumerate(labels) if words <= _words(label)]) == 1:
                self.use(step)
                return found[0]
        if len(labels) == 1:
            return 0
        unknown = f"{shown(self.steps[0])} does not name one of its tables. It" if self.steps else "it"
        example = self.named(file, labels[0].partition(": ")[0] if ": " in labels[0] else max(labels))
        message = f'{unknown} holds {what} {listed(labels)}{note}. Choose one, as in "{example}".'
        raise InputError(Problem(message, file))

    def finish(self, file: str) -> None:
        """Refuse a step that chose nothing."""
        if self.steps:
            message = f"it has no sheet or table {shown(self.steps[0])} to choose. Remove that from the name."
            raise InputError(Problem(message, file))


def _words(text: str) -> set[str]:
    return set(re.findall(r"[^\W_]+", text.casefold()))


def split_choice(source: TableSource, usual_sheet: Callable[[list[str], str], str]) -> tuple[TableSource, str]:
    """A source with only its sheet after the #, and the rest of what was there.

    Where no sheet is named, `usual_sheet` may give one, from the visible sheets and that rest.
    """
    if not isinstance(source, str | Path | File):
        return source, ""
    file = source if isinstance(source, File) else open_file(source)
    if not file.is_workbook:
        return replace(file, part=""), file.part
    book = Workbook(file.data, file.name)
    sheet, _, rest = file.part.partition("/")
    if sheet and squash(sheet) in map(squash, book.names):
        return replace(file, part=sheet), rest
    if usual := usual_sheet(book.visible, file.part):
        return replace(file, part=usual), file.part
    if sheet and not re.search(r"\d|^(fe)?males?$", sheet.lower()):
        book.name(sheet)
    return replace(file, part=""), file.part
