"""The workload as compiled loops over policies and months, which keep nothing but each policy's value."""

from typing import Any

import numba
import numpy as np
import pandas as pd

from bench.workload import ACQUISITION, INFLATION, LAPSE_RATES, MAINTENANCE, Floats, Tables, premiums


@numba.njit  # type: ignore[untyped-decorator]
def _loop(points: Any, mortality: Floats, lapses: Floats, upkeep: Floats, discount: Floats, convert: bool) -> Floats:
    ages, terms, durations, counts, sums_assured, premium = points
    values = np.zeros(len(ages))
    for point in range(len(ages)):
        policies, value = counts[point], 0.0
        for month in range(max(durations[point], 0), 12 * terms[point]):
            t, year = month - durations[point], month // 12
            death = mortality[ages[point] + year, min(year, mortality.shape[1] - 1)]
            lapse = lapses[min(year, len(lapses) - 1)]
            if convert:
                death, lapse = 1 - (1 - death) ** (1 / 12), 1 - (1 - lapse) ** (1 / 12)
            outgo = death * sums_assured[point] + upkeep[t]
            if month == 0:
                outgo += ACQUISITION
            if year > 0:  # commission takes the whole of the first year's premiums
                outgo -= premium[point]
            value += policies * outgo * discount[t]
            policies *= (1 - death) * (1 - lapse)
        values[point] = value
    return values


def liabilities(points: pd.DataFrame, tables: Tables, tuned: bool) -> Floats:
    """Each point's best estimate. The plain loop makes rates monthly as it goes, and the tuned one does so first."""
    months = np.arange(12 * len(tables.spot))
    upkeep = MAINTENANCE / 12 * (1 + INFLATION) ** (months / 12)
    discount = (1 + tables.spot[months // 12]) ** (-months / 12)
    rates = [1 - (1 - table) ** (1 / 12) if tuned else table for table in (tables.mortality, LAPSE_RATES)]
    columns = (
        *(points[name].to_numpy() for name in ("age_at_entry", "policy_term", "duration_mth")),
        *(points[name].to_numpy(float) for name in ("policy_count", "sum_assured")),
        premiums(points, tables.premium_rates),
    )
    return np.asarray(_loop(columns, *rates, upkeep, discount, not tuned))
