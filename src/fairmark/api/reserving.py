"""Turning claims triangles into reserves."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path

import pandas as pd

from fairmark.api.shared import PathLike, Settings, TableLike, names, warn
from fairmark.errors import InputError
from fairmark.outputs.figures import amount
from fairmark.outputs.folder import check_destination
from fairmark.outputs.pages import Facts, Table
from fairmark.triangles.request import METHODS, TAIL_YEARS, Layout, Tail
from fairmark.triangles.reserving import TOTAL
from fairmark.triangles.study import Study, study

SHOWN_SEGMENTS = 30
_TEXTS = {"segment": "Segment", "origin": "Origin", "currency": "Currency"}
_FIGURES = {"reserve": "Reserve", "mack_se": "Mack error", "one_year_se": "One-year error"}
_FIGURES |= {"case_reserves": "Case reserves", "ibnr": "IBNR"}


@dataclass(frozen=True, eq=False, repr=False)
class Reserves(Study):
    """The reserves of a file of triangles.

    Attributes:
        tables: Every table as a DataFrame, by the name of its file.
        manifest: The record of what was asked for and what answered it.
    """

    @property
    def reserves(self) -> pd.DataFrame:
        """The reserve and its errors for each segment and origin, with each segment's total."""
        return self.tables["reserves"]

    @property
    def warnings(self) -> list[str]:
        """What a reader of these results should know."""
        return list(self.manifest["warnings"])

    def __repr__(self) -> str:
        return repr(self.reserves)

    def _repr_html_(self) -> str:
        from fairmark.notebook import fragment

        return fragment("Reserves", [reserve_table(self), Facts(reserve_notes(self))], self.warnings)


def reserve_table(done: Study) -> Table:
    """The reserves by origin, or the totals of the first segments where there are several."""
    reserves, is_many = done.tables["reserves"], done.manifest["valued"] > 1
    rows = reserves[reserves["origin"] == TOTAL] if is_many else reserves
    shown = rows.head(SHOWN_SEGMENTS) if is_many else rows
    texts, figures = ({name: words for name, words in each.items() if name in shown} for each in (_TEXTS, _FIGURES))
    scale, hidden = shown["reserve"].abs().max(), len(rows) - len(shown)
    cells = [[*(row[n] for n in texts), *(amount(row[n], scale) for n in figures)] for row in shown.to_dict("records")]
    note = f"{hidden:,} more segments are in reserves.csv." * (hidden > 0)
    return Table([*texts.values(), *figures.values()], cells, range(len(texts)), not is_many, note)


def reserve_notes(done: Study) -> dict[str, str]:
    """How many segments were valued, and how the file was read."""
    refused = done.manifest["refused"]
    reasons = f" ({', '.join(f'{kind}: {count:,}' for kind, count in refused.items())})" if refused else ""
    counts = f"{done.manifest['valued']:,} valued, {sum(refused.values()):,} refused{reasons}"
    return {"Segments": counts, **done.manifest["notes"]}


def triangle(
    file: TableLike,
    *,
    origin: str | None = None,
    development: str | None = None,
    values: str | None = None,
    incurred: PathLike | None = None,
    segment: str | Sequence[str] | None = None,
    cumulative: bool | None = None,
    development_as: str | None = None,
    origin_as: str | None = None,
    year_end: int | None = None,
    cover_months: int | None = None,
    as_at: int | str | date | None = None,
    missing_as_zero: bool = False,
    paid: bool = False,
    method: str = METHODS[0],
    premium: str | None = None,
    premium_basis: str | None = None,
    loss_ratio: float | str | None = None,
    last: int | None = None,
    judgement: TableLike | None = None,
    tail: float | str | None = None,
    tail_years: int = TAIL_YEARS,
    overrides: Settings | None = None,
    skip_invalid: bool = False,
    workspace: PathLike | None = None,
    out: PathLike | None = None,
) -> Reserves:
    """Turn claims triangles into reserves, their errors, and model points for `gi_runoff`.

    What you leave unsaid about the file is read from it, where the file settles it.

    Args:
        file: Paid triangles, long or wide, as a file or a DataFrame.
        origin: The column of origin periods.
        development: The column of development.
        values: The column of payments.
        incurred: The column, or the file, of incurred claims to project.
        segment: The column or columns that tell triangles apart.
        cumulative: Whether the amounts are cumulative. False says that they are incremental.
        development_as: `years`, `half_years`, `quarters`, `months`, `lag` or `calendar`.
        origin_as: `years`, `half_years`, `quarters` or `months`, for numbered origins.
        year_end: The month in which fiscal years end, from 1 to 12.
        cover_months: The policies' term, if the origins are underwriting periods.
        as_at: The valuation date, or its year. Later cells are left out.
        missing_as_zero: Read a missing past cell as a period with no payments.
        paid: Take the amounts as payments, whatever the title says.
        method: `chain_ladder`, `bornhuetter_ferguson` or `cape_cod`.
        premium: The column of each origin's premium.
        premium_basis: `earned` or `full`, for the premium of an origin that is still running.
        loss_ratio: The expected loss ratio, as a number such as 0.65 or as a column.
        last: Average only this many of the latest diagonals.
        judgement: A file or DataFrame of selected factors, exclusions, tails and ultimates.
        tail: A factor such as 1.05, or `exponential` or `inverse_power`.
        tail_years: The years over which the tail is paid.
        overrides: The reader's options: `decimal_mark`, `encoding`, `date_order` and `valuation_date`.
        skip_invalid: Value the segments that can be valued, and list the others.
        workspace: The workspace, as for `run`.
        out: A folder to write to. `run` then takes its `model_points.csv` and its folder `assumptions`.

    Returns:
        The DataFrame `reserves`, and the others in `tables`.
    """
    if not isinstance(incurred, str | Path | None):
        raise InputError("incurred names a column or a file. Put the incurred claims in a column beside the payments.")
    if out is not None:
        check_destination(Path(out), [path for path in (file, incurred, judgement) if isinstance(path, str | Path)])
    layout = Layout(
        origin,
        development,
        values,
        segments=names(segment),
        cumulative=cumulative,
        development_as=development_as,
        as_at=int(as_at) if isinstance(as_at, str) and as_at.isdecimal() else as_at,
        missing_as_zero=missing_as_zero,
        incurred=None if incurred is None else str(incurred),
        premium=premium,
        premium_basis=premium_basis,
        origin_as=origin_as,
        year_end=year_end,
        cover_months=cover_months,
        is_paid=paid,
    )
    done = study(
        file,
        layout,
        Tail.parse(None if tail is None else str(tail), tail_years),
        method=method,
        loss_ratio=loss_ratio,
        last=last,
        judgement=judgement,
        tail_years=tail_years,
        settings={name: str(value) for name, value in (overrides or {}).items()},
        skip_invalid=skip_invalid,
        workspace=workspace,
    )
    reserves = Reserves(**vars(done))
    if out is not None:
        reserves.write(out)
    warn(reserves.warnings)
    return reserves
