"""Term policies with monthly premiums from three channels, in force or to be sold in the next two years.

Durations are whole years, so that the book can be valued with annual steps as well as monthly ones.
"""

import numpy as np
import pandas as pd

SAMPLE_SIZE = 200
PREFIX = "TL-"
CHANNELS = np.array(["adviser", "bank", "direct"])
LOADINGS = np.array([1.5, 1.65, 1.35])
TERMS = np.array([5, 10, 15, 20])
POLICY_FEE = 60


def make(count: int, rng: np.random.Generator) -> pd.DataFrame:
    """The book's columns."""
    channel = rng.integers(len(CHANNELS), size=count)
    age, term = rng.integers(22, 58, count), rng.choice(TERMS, count, p=[0.1, 0.3, 0.25, 0.35])
    is_female = rng.random(count) < 0.45
    years = np.where(rng.random(count) < 0.1, -rng.integers(3, size=count), rng.integers(term))
    sum_assured = np.round(rng.lognormal(12, 0.6, count), -3)
    mid_term_mortality = (0.0004 + 0.00001 * np.exp(0.108 * (age + term / 2))) * np.where(is_female, 0.65, 1)
    yearly_premium = sum_assured * mid_term_mortality * LOADINGS[channel] * rng.uniform(0.85, 1.15, count) + POLICY_FEE
    return pd.DataFrame(
        {
            "channel": CHANNELS[channel],
            "age_at_entry": age,
            "sex": np.where(is_female, "F", "M"),
            "policy_term": term,
            "sum_assured": sum_assured,
            "policy_count": rng.integers(1, 60, count),
            "duration_mth": 12 * years,
            "premium_pp": np.round(yearly_premium / 12, 2),
            "premium_frequency": 12,
        }
    )
