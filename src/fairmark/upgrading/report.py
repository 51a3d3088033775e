"""What an upgrade did or would do, as tables and as text."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass, field
from pathlib import Path
from textwrap import indent

import pandas as pd
from markupsafe import escape

from fairmark.outputs.figures import amount
from fairmark.printable import printable, quoted
from fairmark.upgrading.findings import Finding, Kind
from fairmark.upgrading.notice import REVIEW
from fairmark.upgrading.samples import Values, has_moved

FIGURES = {
    "bel_before": "BEL before",
    "bel_after": "BEL after",
    "mvm_before": "Margin before",
    "mvm_after": "Margin after",
}


@dataclass(frozen=True)
class Upgrade:
    """The outcome of `fairmark.upgrade`. Print it for the report.

    `backup` is the folder that holds the workspace as it was, or None if nothing was written.
    """

    workspace: Path
    old_version: str
    new_version: str
    is_needed: bool = False
    backup: Path | None = None
    notes: tuple[Finding, ...] = ()
    values: Values = field(default_factory=dict)

    @property
    def samples(self) -> pd.DataFrame:
        """The BEL and margin of each product's samples, before and after. They are blank where a sample stops."""
        rows = [(*key, old.bel, new.bel, old.mvm, new.mvm, new.error) for key, (old, new) in self.values.items()]
        return pd.DataFrame(rows, columns=["product", "sample", *FIGURES, "error"])

    @property
    def findings(self) -> pd.DataFrame:
        """A row for each of the user's cells, rows and files. Its `kind` is unread, conflict, review or kept."""
        rows = [asdict(note) | {"kind": note.kind.name.lower()} for note in self.notes]
        return pd.DataFrame(rows, columns=["kind", "item", "message", "yours", "shipped", "original"])

    @property
    def broken(self) -> list[str]:
        """The products whose samples ran before the upgrade, and stop after it."""
        return list(dict.fromkeys(name for (name, _), (old, new) in self.values.items() if new.error and not old.error))

    def _findings(self) -> Iterator[str]:
        for kind in Kind:
            if notes := [note for note in self.notes if note.kind == kind]:
                yield f"\n{kind.value}:"
            for note in notes:
                yield f"  {note.item}" + f". {note.message}" * bool(note.message)
                titles = ("Yours", f"Fairmark {self.new_version}", f"Fairmark {self.old_version}")
                for title, text in zip(titles, (note.yours, note.shipped, note.original), strict=True):
                    if text:
                        yield f"    {title}:" + (f"\n{indent(text, ' ' * 6)}" if "\n" in text else f" {text}")

    def _samples(self) -> Iterator[str]:
        rows = [["Product", "Sample", *FIGURES.values(), "Moved"]]
        for key, (old, new) in self.values.items():
            pairs = {"BEL": (old.bel, new.bel), "margin": (old.mvm, new.mvm)}
            moved = (name for name, pair in pairs.items() if has_moved(*pair))
            figures = [amount(each) or "stops" for pair in pairs.values() for each in pair]
            rows.append([*key, *figures, ", ".join(moved)])
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        yield ""
        for row in rows:
            cells = (f"{cell:{side}{width}}" for cell, side, width in zip(row, "<<>>>><", widths, strict=True))
            yield "  ".join(cells).rstrip()
        said: set[str] = set()
        for (name, _), (old, new) in self.values.items():
            if new.error and name not in said:
                said.add(name)
                yield f"\n{name} {'did not run before either' if old.error else 'ran before, and now stops'}:"
                yield indent(new.error, "  ")

    def __str__(self) -> str:
        if not self.is_needed:
            return printable(f"{self.workspace} is up to date with Fairmark {self.new_version}. Nothing was changed.")
        change = f"{self.workspace} from Fairmark {self.old_version} to {self.new_version}"
        lines = [f"Upgraded {change}." if self.backup else f"This is what an upgrade of {change} would do."]
        lines += [*self._findings(), *self._samples(), ""]
        if any(note.kind == Kind.CONFLICT and note.yours.startswith("def ") for note in self.notes):
            lines.append(
                "Where yours was kept, it lacks Fairmark's correction. Make your change again in the new formula. "
                f'Runs warn of yours until you delete its comment "{REVIEW}".'
            )
        if self.backup:
            lines += [
                f"The workspace as it was, and this report, are in {self.backup}.",
                f"To repeat an earlier result, run: fairmark rerun DIR --workspace {quoted(self.backup)}",
            ]
        else:
            lines.append("Nothing was changed.")
        return printable("\n".join(lines), lines=True)

    def _repr_html_(self) -> str:
        return f"<pre>{escape(str(self))}</pre>"
