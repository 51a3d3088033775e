"""A valuation repeated under shocks, or under each margin method, on the same points and random numbers."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from fairmark.analysis.shocks import BASE, Shock
from fairmark.engine.accounts import account_for_inputs
from fairmark.engine.job import Job
from fairmark.engine.schedule import Compute
from fairmark.engine.screening import screen
from fairmark.errors import CheckError, FormulaError, InputError
from fairmark.inputs.classes.currency import RATES
from fairmark.outputs.results import Results

MEASURES = ["bel", "mvm", "fair_value", "profit_npv"]
CHANGES = [f"change_in_{name}" for name in MEASURES]
MARGIN_MEASURES = ["bel", "mvm", "fair_value", "mvm_standalone", "margin_confidence"]
# Results agree to this share of their size, whatever the blocks. A smaller change is rounding.
ROUNDING = 1e-12


@dataclass(frozen=True)
class Study:
    """A base valuation, and the job that values variants of it."""

    base: Results
    variant: Job
    """The base's job, cut to the points that it valued, so that no variant can value others."""
    compute: Compute

    @classmethod
    def of(cls, job: Job, compute: Compute | None = None) -> "Study":
        """Value the base."""
        base = Results.of(job, compute)
        points = screen(job).points if base.manifest["rejected"] else job.points
        return cls(base, replace(job, points=points, skip_invalid=False, overrides={}), compute or Compute())

    def _value(self, shock: Shock) -> Results | str:
        """The results under a shock, or why there are none."""
        if shock.refusal:
            return shock.refusal
        try:
            return Results.of(replace(self.variant, assumptions=shock.assumptions), self.compute)
        except InputError as error:
            return f"{error.problems[0]}{f' ({error.count:,} faults in all)' * (error.count > 1)}"
        except (CheckError, FormulaError) as error:
            raise type(error)(f"Under {shock.name}: {error}") from None

    def _rows(self, valued: Results | str, measures: list[str], notes: Iterable[str] = ()) -> pd.DataFrame:
        """A variant's row for each group. Those of a refused one are blank."""
        if isinstance(valued, str):
            rows = self.base.summary[["group"]].reindex(columns=["group", *measures])
            return rows.assign(note=f"Refused: {valued}")
        told = {*self.base.warnings, *account_for_inputs(valued.job)}
        warnings = (warning for warning in valued.warnings if warning not in told)
        return valued.summary[["group", *measures]].assign(note=" ".join([*notes, *warnings]))

    def _joined(self, parts: list[pd.DataFrame], columns: list[str]) -> pd.DataFrame:
        table = pd.concat(parts, ignore_index=True)[columns]
        return table if self.base.rejected is None else table.assign(rejected=len(self.base.rejected))

    def _changes(self, rows: pd.DataFrame) -> pd.DataFrame:
        before = self.base.summary[MEASURES].to_numpy()
        changes = rows[MEASURES].to_numpy() - before
        changes[abs(changes) <= ROUNDING * abs(before).max(axis=1, keepdims=True)] = 0
        return pd.DataFrame(changes, columns=CHANGES)

    def _notes(self, shock: Shock, valued: Results | str) -> list[str]:
        if isinstance(valued, str):
            return []
        read = valued.parameters_read | self.base.parameters_read | {RATES}
        notes = [] if np.any(self._changes(valued.summary)) else ["It changes none of these figures."]
        notes += [f"No formula reads {name} under these settings." for name in sorted(shock.targets - read)]
        return notes + shock.notes

    def shocked(self, shocks: Iterable[Shock]) -> pd.DataFrame:
        """The values under each shock and their changes from the base, whose rows come first."""
        parts = [self._rows(self.base, MEASURES).assign(shock=BASE, assumptions="")]
        for shock in shocks:
            valued = self._value(shock)
            rows = self._rows(valued, MEASURES, self._notes(shock, valued))
            parts.append(rows.assign(shock=shock.name, assumptions="; ".join(shock.changes)))
        parts = [rows.join(self._changes(rows)) for rows in parts]
        return self._joined(parts, ["shock", "group", *MEASURES, *CHANGES, "assumptions", "note"])

    def margins(self) -> pd.DataFrame:
        """The values under every margin method, with the reason for each that is refused."""
        assumptions, parts = self.variant.assumptions, []
        for method in assumptions.parameters["margin"].choices:
            is_base = method == assumptions.value("margin")
            valued = self.base if is_base else self._value(Shock(method, assumptions.replace("margin", method)))
            parts.append(self._rows(valued, MARGIN_MEASURES).assign(margin=method))
        return self._joined(parts, ["margin", "group", *MARGIN_MEASURES, "note"])
