"""The data attached to the live model: the points held, or one other point of the file, and their sums for the book."""

from contextlib import AbstractContextManager
from dataclasses import dataclass, replace
from types import SimpleNamespace
from typing import Any

import numpy as np
import pandas as pd

from fairmark.engine.block_sums import Block, sum_block
from fairmark.engine.live import calculating
from fairmark.engine.model_text import ModelText
from fairmark.engine.schedule import Compute
from fairmark.engine.screening import screen
from fairmark.engine.totals import TOTAL, gather
from fairmark.errors import FairmarkError, InputError, nearest
from fairmark.ide.saving import as_text
from fairmark.ide.selection import Selection, with_families
from fairmark.kit.feed import Feed, Totals, attach

OFFERED_IDS = 50


def _sums(space: Any, feed: Feed) -> Totals:
    """The sums of a run that has one block and one group."""
    rows, horizon = len(feed.points), space.horizon()
    made = sum_block(space, feed, Block(feed.points, np.zeros(rows, dtype=np.int64), horizon))
    totals = Totals((TOTAL,), np.array([rows]), horizon, made.series, made.values, made.points)
    return replace(totals, shown_series=made.shown_series, shown_values=made.shown_values)


@dataclass(frozen=True)
class _LiveSums(Feed):
    """The book's data, summed from the live product when a cell of the book asks for it.

    modelx then records the product's cells as that cell's precedents, so any edit to them clears the book too.
    """

    holding: Any = None

    @property
    def totals(self) -> Totals:
        cells = SimpleNamespace(**self.holding.product.cells)  # within a formula, a space gives only bare functions
        return _sums(cells, self.holding.feed)


class Holding:
    """A product and its book in the live model, with what is attached to each."""

    def __init__(self, model: Any, selection: Selection) -> None:
        self.model, self.selection, self.feed = model, selection, selection.feed
        declared = selection.job.product
        self._book = None if "command" in declared.settings else declared.book
        self._point: tuple[str | None, Feed, int | None] = (None, selection.feed, None)
        self._whole_digest = self._whole_fault = ""
        self.whole_file = False
        """Whether the book sums every point of the file, and not only those held."""
        self.objections: dict[str, list[str]] = {}
        """What a run on these inputs has said of each version of the formulas."""
        attach(model, selection.space, self.feed)
        self._attach_sums(None)

    @property
    def product(self) -> Any:
        return self.model.spaces[self.selection.space]

    @property
    def book(self) -> Any:
        """The book's space. A space with a command of its own has none."""
        return self.model.spaces[self._book] if self._book else None

    def calculating(self, space: Any) -> AbstractContextManager[None]:
        """Calculate in a space, with any fault told as a chain of cells."""
        return calculating(self.book_feed if space is self.book else self.feed, self.selection.steps)

    def _attach_sums(self, totals: Totals | None) -> None:
        assumptions = self.selection.feed.assumptions
        one_group = Totals((TOTAL,), np.array([len(self.selection.feed.points)]), 0)
        self.book_feed = Feed(assumptions, totals) if totals else _LiveSums(assumptions, one_group, holding=self)
        if self._book:
            attach(self.model, self._book, self.book_feed)

    def _find(self, point: str) -> tuple[Feed, int]:
        held, valid = self.selection.feed, self.selection.screened.points
        if len(rows := np.flatnonzero(held.points.ids == point)):
            return held, int(rows[0])
        if not len(rows := np.flatnonzero(valid.ids == point)):
            remedy = nearest(point, self.search(point) or map(str, valid.ids[:1000]))
            raise InputError(f"{valid.file} has no valid point {point}. {remedy}")
        if self._book is None:  # no run cuts such a space into blocks, so its formulas may mix the points
            return replace(held, rows=valid), int(rows[0])
        together = with_families([int(rows[0])], self.selection.screened)
        return replace(held, rows=valid.take(together, lean=True)), together.index(rows[0])

    def hold(self, point: str | None) -> int | None:
        """Attach what is needed to show a point, and give its row. With no point, attach the points held."""
        if point != self._point[0]:
            self._point = (None, self.selection.feed, None) if point is None else (point, *self._find(point))
        _, feed, row = self._point
        if feed is not self.feed:
            self.feed = feed
            attach(self.model, self.selection.space, feed)
        return row

    def search(self, text: str) -> list[str]:
        """The first ids of the whole file that hold a text, with an exact match before them."""
        ids = pd.Series(self.selection.screened.points.ids, dtype="string[pyarrow]")
        found = ids[ids.str.contains(text, case=False, regex=False)]
        exact = found[found.str.lower() == text.lower()]
        return list(dict.fromkeys([*exact[exact == text], *exact[:OFFERED_IDS], *found[:OFFERED_IDS]]))

    def text(self) -> ModelText:
        """The product and its book as they would be saved now."""
        return replace(as_text(self.model), folder=self.selection.job.model.folder).only(
            [self.selection.space, str(self._book)]
        )

    def cover(self, whole_file: bool) -> None:
        """Choose the book's points. The whole file is valued in blocks, as a run of the edited model."""
        self.whole_file = whole_file and self._book is not None
        text = self.text() if self.whole_file else None
        if (digest := text.digest if text else "") == self._whole_digest:
            return
        self._whole_digest, self._whole_fault = "", "The valuation of the whole file was interrupted."
        self._attach_sums(None)
        if text:
            job = replace(self.selection.job, model=text)
            try:
                self._attach_sums(gather(job, screen(job), Compute()).totals)
                self._whole_digest, self._whole_fault = digest, ""
            except FairmarkError as error:
                self._whole_digest, self._whole_fault = digest, str(error)

    def sum_book(self) -> None:
        """Make the book's sums ready, or say why there are none."""
        if not self.whole_file:
            self.hold(None)
            with self.calculating(self.product):  # a fault here is one of a point, and not of a group
                self.book.totals()
        elif self._whole_fault:
            raise FairmarkError(self._whole_fault)

    def whose(self, book: bool) -> str:
        """The points that a total or the book stands for."""
        valid = len(self.selection.screened.points)
        held = valid if book and self.whole_file else len(self.selection.feed.points)
        if held < valid:
            return f"{held:,} of the {valid:,} points"
        return f"all {held:,} points" if held > 1 else "the one point"
