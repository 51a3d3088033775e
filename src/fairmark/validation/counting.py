"""Counting figures by what meeting them shows. Each figure counts once, however many cases test it."""

from collections.abc import Iterable

import pandas as pd

from fairmark.validation.recalculate import Outcome
from fairmark.validation.recipes import CALCULATED, KINDS

MET, MISS, LISTED = "met", "MISS", "listed"
_OTHERS = {
    "repeat": ("that repeats another", "that repeat another"),
    "input": ("that only reads an input back", "that only read an input back"),
    "fitted": ("that was fitted", "that were fitted"),
    "independent": ("from our own independent calculations",) * 2,
}


def _result(outcome: Outcome) -> str:
    return LISTED if outcome.figure.tolerance is None or outcome.skipped else MISS if outcome.missed else MET


def figure_table(outcomes: Iterable[Outcome]) -> pd.DataFrame:
    """A row for each outcome."""
    rows = [
        {name: getattr(each.figure, name) for name in ("source", "line", "table", "quantity", "t")}
        | {"case": each.case, "status": each.figure.status, "counts_as": each.figure.kind, "result": _result(each)}
        | {"printed": each.figure.value, "computed": each.computed, "tolerance": each.figure.tolerance}
        | {"note": each.figure.note, "error": each.error}
        for each in outcomes
    ]
    return pd.DataFrame(rows).astype({"t": "Int64", "printed": float, "computed": float, "tolerance": float})


def counts(figures: pd.DataFrame) -> pd.DataFrame:
    """For each source and in total: the figures met, by kind, then those missed and those only listed."""
    column = figures["counts_as"].mask(figures["result"] == MISS, "missed").mask(figures["result"] == LISTED, LISTED)
    # A figure that any of its cases misses is a miss.
    once = figures.assign(column=column).sort_values("column", key=lambda names: names != "missed")
    once = once.drop_duplicates(["source", "line"])
    table = pd.crosstab(once["source"], once["column"])
    table = table.reindex(index=figures["source"].unique(), columns=[*KINDS, "missed", LISTED], fill_value=0)
    table.loc["total"] = table.sum()
    return table.rename_axis(index="source", columns=None).reset_index()


def headline(total: "pd.Series[int]") -> str:
    """The total row in words. Only distinct printed figures that the cells calculate come first."""
    met, missed = total[CALCULATED], total["missed"]
    sentences = [f"The cells calculate and meet {met:,} distinct printed figure{'s' * int(met != 1)}."]
    if missed:
        sentences.append(f"{missed:,} figure{' is' if missed == 1 else 's are'} missed.")
    if others := [f"{total[kind]:,} {words[int(total[kind] > 1)]}" for kind, words in _OTHERS.items() if total[kind]]:
        listed = " and ".join(filter(None, [", ".join(others[:-1]), others[-1]]))
        sentences.append(f"That count leaves out {listed}.")
    return " ".join(sentences)
