"""New policies, deferred policies in force and annuities in payment."""

import numpy as np
import pandas as pd

SAMPLE_SIZE = 1000
PREFIX = "UL-"
STATUSES = np.array(["new", "deferred", "in payment"])


def make(count: int, rng: np.random.Generator) -> pd.DataFrame:
    """The book's columns."""
    status = rng.choice(len(STATUSES), size=count, p=[0.15, 0.6, 0.25])
    female = rng.random(count) < 0.45
    retirement_age = rng.choice([60, 62, 65, 67, 70], size=count, p=[0.15, 0.1, 0.45, 0.2, 0.1])
    age = rng.integers(25, retirement_age - 4)
    deferment = retirement_age - age
    duration = np.choose(status, [0, rng.integers(1, deferment), deferment + rng.integers(0, 25, count)])
    premium = np.round(900 + rng.lognormal(8, 0.9, count), -1)
    years_invested = np.minimum(duration, deferment)
    fund = 0.94 * premium * rng.lognormal(0.04 * years_invested, 0.08 * np.sqrt(years_invested))
    factor = np.where(female, 0.053, 0.062) * 1.033 ** (retirement_age - 65) * rng.uniform(0.97, 1.1, count)
    return pd.DataFrame(
        {
            "status": STATUSES[status],
            "age_at_entry": age,
            "sex": np.where(female, "F", "M"),
            "retirement_age": retirement_age,
            "premium": premium,
            "policy_count": rng.integers(1, 20, count),
            "duration": duration,
            "unit_fund": np.where(duration > 0, np.round(fund, 2), np.nan),
            "conversion_factor": np.where(duration > 0, np.round(factor, 5), np.nan),
            "lump_sum_fraction": rng.choice([0, 0.25, 0.5], size=count, p=[0.5, 0.3, 0.2]),
        }
    )
