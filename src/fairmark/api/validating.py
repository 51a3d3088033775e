"""Recalculating the published figures."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import pandas as pd

from fairmark.api.shared import PathLike, names, progress_bar
from fairmark.errors import InputError, nearest
from fairmark.inputs import find_workspace
from fairmark.validation import counting, recipes
from fairmark.validation.recalculate import outcomes


@dataclass(frozen=True, eq=False, repr=False)
class Validation:
    """The published figures beside what the cells give. It is true if none is missed.

    Attributes:
        figures: A DataFrame with a row for each figure and each case that tests it. Its `result` is `met`, `MISS` or
            `listed`, and `counts_as` says what meeting it shows.
        errata: What each source got wrong, by source.
    """

    figures: pd.DataFrame
    errata: dict[str, list[str]]
    brief: bool = field(default=False)

    @property
    def counts(self) -> pd.DataFrame:
        """For each source and in total, the figures met of each kind, those missed, and those only listed."""
        return counting.counts(self.figures)

    @property
    def missed(self) -> pd.DataFrame:
        """The rows of the figures that are not met."""
        return self.figures[self.figures["result"] == counting.MISS]

    @property
    def passed(self) -> bool:
        """Whether every figure that has a tolerance is met."""
        return self.missed.empty

    @property
    def headline(self) -> str:
        """How many distinct printed figures the cells calculate and meet, and what else was tested."""
        return counting.headline(self.counts.iloc[-1])

    def __bool__(self) -> bool:
        return self.passed

    def __repr__(self) -> str:
        return self.headline

    def _repr_html_(self) -> str:
        from fairmark.notebook import fragment
        from fairmark.validation.report import items

        return fragment("Validation", items(self))


def validate(
    sources: str | Sequence[str] | None = None,
    *,
    brief: bool = False,
    workspace: PathLike | None = None,
    progress: bool = False,
) -> Validation:
    """Recalculate the published figures from a workspace's cells.

    It uses the papers' inputs, whatever your parameters say. A miss raises no error, so look at `passed`. The other
    options are those of `run`.

    Args:
        sources: Only these sources, such as `"gi_runoff"`. By default, all.
        brief: Show only the counts and the figures missed. The DataFrames are whole in any case.

    Returns:
        The DataFrames `figures` and `counts`, and whether it `passed`.
    """
    titles = recipes.sources()
    wanted = list(dict.fromkeys(names(sources) or titles))
    for source in (source for source in wanted if source not in titles):
        raise InputError(f"There is no source {source}. {nearest(source, titles)}")
    find_workspace(workspace)
    with progress_bar(progress, "validate") as report:
        found = outcomes(wanted, workspace, report)
    errata = {source: texts for source, texts in recipes.errata().items() if source in wanted}
    return Validation(counting.figure_table(found), errata, brief)
