"""The outcome of validation, as a table for each source."""

from collections import Counter, defaultdict
from collections.abc import Sequence

from fairmark.engine.job import PathLike
from fairmark.errors import InputError, nearest
from fairmark.inputs import find_workspace
from fairmark.outputs import terminal
from fairmark.validation.recalculate import Outcome, recalculate
from fairmark.validation.recipes import Figure, figures, read_recipes, recipe_names, sources

HEADINGS = ("Table", "Quantity", "t", "Case", "Status", "Result", "Printed", "Computed", "Tolerance")


def outcomes(wanted: Sequence[str], workspace: PathLike | None = None) -> dict[Figure, list[Outcome]]:
    """Every figure of the sources with its outcomes. One that no recipe covers has no computed value."""
    found, names = defaultdict(list), recipe_names()
    with terminal.progress_bar("validate") as progress:
        for done, name in enumerate(names, start=1):
            for outcome in recalculate(name, workspace, wanted):
                found[outcome.figure].append(outcome)
            progress(done, len(names))
    return {figure: found[figure] or [Outcome(figure)] for source in wanted for figure in figures(source)}


def _number(value: float | None) -> str:
    return "" if value is None else f"{value + 0.0:,.0f}" if abs(value) >= 1e9 else f"{value + 0.0:,.9g}"


def _result(outcomes: Sequence[Outcome]) -> str:
    if outcomes[0].figure.tolerance is None or outcomes[0].skipped:
        return "listed"
    return "MISS" if any(outcome.missed for outcome in outcomes) else "met"


def _row(outcome: Outcome) -> list[str]:
    figure = outcome.figure
    texts = [figure.table, figure.quantity, _number(figure.t), outcome.case, figure.status, _result([outcome])]
    return [*texts, _number(figure.value), _number(outcome.computed), _number(figure.tolerance)]


def _show_source(title: str, found: list[Outcome], brief: bool) -> None:
    if shown := [outcome for outcome in found if outcome.missed or not brief]:
        terminal.say(f"{title}\n")
        terminal.show_table(HEADINGS, map(_row, shown), text_columns=6)
        noted = [outcome.figure for outcome in shown if outcome.figure.status in ("erratum", "not_reproducible")]
        notes = [f"{figure.table}, {figure.quantity} ({figure.status}): {figure.note}" for figure in noted]
        errors = [f"Case {outcome.case}: {outcome.error}" for outcome in shown if outcome.error]
        terminal.say("\n".join(["", *dict.fromkeys([*notes, *errors]), ""]))


def _show_errata(wanted: Sequence[str]) -> None:
    terminal.say("Errata\n")
    for file in map(read_recipes, recipe_names()):
        source = file["recipe"][0]["figures"]
        for erratum in file.get("errata", ()) if source in wanted else ():
            terminal.say(f"- {source}: {erratum}")
    terminal.say()


def validate_sources(wanted: Sequence[str], workspace: PathLike | None, brief: bool) -> bool:
    """Print the validation of some sources, or of all, and say whether every figure is met."""
    titles = sources()
    for source in (source for source in wanted if source not in titles):
        raise InputError(f"There is no source {source}. {nearest(source, titles)}")
    find_workspace(workspace)
    wanted = list(dict.fromkeys(wanted or titles))
    found, counts = outcomes(wanted, workspace), []
    for source in wanted:
        _show_source(f"{source}: {titles[source]}", [each for f in figures(source) for each in found[f]], brief)
        counts.append(Counter(_result(found[figure]) for figure in figures(source)))
    if not brief:
        _show_errata(wanted)
    named = zip([*wanted, "total"], [*counts, sum(counts, Counter())], strict=True)
    rows = ([name, *(f"{count[result]:,}" for result in ("met", "MISS", "listed"))] for name, count in named)
    terminal.show_table(("Source", "Met", "Missed", "Listed only"), rows)
    if any(outcome.skipped for each in found.values() for outcome in each):
        terminal.say('The figures of triangles are listed only. To test them: pip install "fairmark[triangles]"')
    return not any(count["MISS"] for count in counts)
