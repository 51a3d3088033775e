"""The workload as a heavylight model: a cached method for each quantity, on numpy vectors of all the points."""

from typing import Any

import numpy as np
import pandas as pd
from heavylight import Model

from bench.workload import ACQUISITION, INFLATION, LAPSE_RATES, MAINTENANCE, Floats, Tables, premiums


class Term(Model):  # type: ignore[misc]
    """Month t starts t months from today. Yearly rates are converted once for each table, not for each point."""

    def monthly_mortality(self) -> Any:
        return 1 - (1 - self.tables.mortality) ** (1 / 12)

    def monthly_lapses(self) -> Any:
        return 1 - (1 - LAPSE_RATES) ** (1 / 12)

    def months(self, t: int) -> Any:
        return self.duration + t

    def policy_year(self, t: int) -> Any:
        return np.maximum(self.months(t) // 12, 0)

    def death_rate(self, t: int) -> Any:
        table, year = self.monthly_mortality(), self.policy_year(t)
        return table[np.minimum(self.age + year, len(table) - 1), np.minimum(year, table.shape[1] - 1)]

    def lapse_rate(self, t: int) -> Any:
        return self.monthly_lapses()[np.minimum(self.policy_year(t), len(LAPSE_RATES) - 1)]

    def issued(self, t: int) -> Any:
        return self.count * (self.months(t) == 0)

    def on_risk(self, t: int) -> Any:
        if t == 0:
            carried = self.count * (self.duration > 0)
        else:
            carried = (self.on_risk(t - 1) - self.deaths(t - 1)) * (1 - self.lapse_rate(t - 1))
        return carried * (self.months(t) < self.term_months) + self.issued(t)

    def deaths(self, t: int) -> Any:
        return self.on_risk(t) * self.death_rate(t)

    def income(self, t: int) -> Any:
        """Commission takes the whole of the first year's premiums."""
        return self.on_risk(t) * self.premium * (self.policy_year(t) > 0)

    def expenses(self, t: int) -> Any:
        return self.issued(t) * ACQUISITION + self.on_risk(t) * (MAINTENANCE / 12 * (1 + INFLATION) ** (t / 12))

    def outgo(self, t: int) -> Any:
        return self.deaths(t) * self.sum_assured + self.expenses(t) - self.income(t)


def liabilities(points: pd.DataFrame, tables: Tables) -> Floats:
    """Each point's best estimate."""
    term_months, duration = 12 * points["policy_term"].to_numpy(), points["duration_mth"].to_numpy()
    months = int((term_months - duration).max())
    model = Term(
        proj_len=months,
        tables=tables,
        age=points["age_at_entry"].to_numpy(),
        term_months=term_months,
        duration=duration,
        count=points["policy_count"].to_numpy(float),
        sum_assured=points["sum_assured"].to_numpy(float),
        premium=premiums(points, tables.premium_rates),
    )
    return np.asarray(sum(model.outgo(t) * (1 + tables.spot[t // 12]) ** (-t / 12) for t in range(months)))
