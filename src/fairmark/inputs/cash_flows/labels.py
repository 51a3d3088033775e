"""The points of a file that is read in pieces: their numbers, their own columns and their faults."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fairmark.inputs.formats.faults import Fault, Integers, as_mask, shown
from fairmark.inputs.formats.sheet import Sheet, as_text


class Labels:
    """Numbers for distinct texts, in the order in which they first appear."""

    def __init__(self) -> None:
        self.names = pa.array([], pa.string())

    def __len__(self) -> int:
        return len(self.names)

    def __getitem__(self, number: int) -> str:
        return str(self.names[int(number)].as_py())

    def numbers(self, cells: pa.Array) -> Integers:
        """The number of each cell's text."""
        coded = cells.dictionary_encode(null_encoding="encode")
        texts = as_text(coded.dictionary)
        found = pc.index_in(texts, value_set=self.names).fill_null(-1).to_numpy(zero_copy_only=False).astype(np.int64)
        is_new = found < 0
        found[is_new] = len(self) + np.arange(is_new.sum())
        self.names = pa.concat_arrays([self.names, texts.filter(is_new)])
        return np.asarray(found[coded.indices.to_numpy()])


@dataclass
class PointFaults:
    """The first fault of each point, as its line, column and message. One is enough to set the point aside."""

    found: dict[int, tuple[int, str, str]] = field(default_factory=dict)

    def add(self, points: Integers, lines: Integers, column: str, word: Callable[[int], str]) -> None:
        """Note a fault in some rows. `word` gives the message for a position among them."""
        for position in np.unique(points, return_index=True)[1].tolist():
            point, line = int(points[position]), int(lines[position])
            if point not in self.found or line < self.found[point][0]:
                self.found[point] = line, column, word(position)

    def add_cells(self, sheet: Sheet, points: Integers, faults: Sequence[Fault]) -> None:
        """Note the faults of a piece's cells, given the point of each of its rows."""
        for fault in faults:
            self.add(points[fault.rows], sheet.lines[fault.rows], fault.column, fault.message)

    def as_faults(self) -> list[Fault]:
        """The faults of a sheet that has one row for each point."""
        by_column: dict[str, dict[int, str]] = {}
        for point, (_, column, message) in sorted(self.found.items()):
            by_column.setdefault(column, {})[point] = message
        return [
            Fault(np.array(list(messages)), column, str, pa.array(list(messages.values())))
            for column, messages in by_column.items()
        ]


class PointColumns:
    """Each point's first row of the columns that are neither keys nor amounts, and which of those vary in a point."""

    def __init__(self, headers: Sequence[str]) -> None:
        self.ids = Labels()
        self.lines = np.zeros(0, np.int64)
        self.cells: dict[str, pa.Array] = dict.fromkeys(headers)
        self.varying: dict[str, tuple[int, str, str, bool]] = {}
        """The first line on which a column differs, its point, the difference, and whether it holds numbers."""

    def add(self, sheet: Sheet, id_header: str) -> Integers:
        """Take in a piece, and give the point of each of its rows."""
        known, points = len(self.ids), self.ids.numbers(sheet.cells[sheet.position(id_header)])
        distinct, firsts = np.unique(points, return_index=True)
        new = firsts[distinct >= known]
        self.lines = np.concatenate([self.lines, sheet.lines[new]])
        for header in [header for header in self.cells if header in sheet.headers and header not in self.varying]:
            position = sheet.headers.index(header)
            cells, held = sheet.cells[position], self.cells[header]
            if held is not None and held.type != cells.type:
                cells, held = as_text(cells), as_text(held)
            self.cells[header] = held = cells.take(new) if held is None else pa.concat_arrays([held, cells.take(new)])
            is_same = as_mask(pc.equal(cells, held.take(points))) | sheet.blank(position)
            if not is_same.all():
                row = int(is_same.argmin())
                point = int(points[row])
                now, before = (shown(as_text(a.take([at]))[0].as_py()) for a, at in ((cells, row), (held, point)))
                difference = f"{now} differs from {before or 'the blank'} on line {self.lines[point]}"
                is_number = not sheet.numbers(position)[1]
                self.varying[header] = int(sheet.lines[row]), self.ids[point], difference, is_number
        return points

    def constant(self) -> dict[str, pa.Array]:
        """The columns that have one value for each point."""
        held = self.cells.items()
        return {h: c for h, c in held if h not in self.varying and c is not None and len(c) == len(self.ids)}
