"""Annuities of three plans, some still within their surrender charges. Older ones have higher guarantees."""

import numpy as np
import pandas as pd

SAMPLE_SIZE = 48
PREFIX = "SP-"
PLANS = np.array(["no charge", "five-year charge", "seven-year charge"])
SCALES = np.array([None, "five_year", "seven_year"])
SPREADS = np.array([0.015, 0.0125, 0.01])


def make(count: int, rng: np.random.Generator) -> pd.DataFrame:
    """The book's columns."""
    plan, duration = rng.integers(len(PLANS), size=count), rng.integers(9, size=count)
    return pd.DataFrame(
        {
            "plan": PLANS[plan],
            "account_value": np.round(rng.lognormal(10.8, 0.5, count) * 1.04**duration),
            "policy_count": rng.integers(5, 60, count),
            "term": rng.integers(10, 19, count) - duration,
            "duration": duration,
            "guaranteed_rate": np.round(0.02 + 0.005 * (duration // 3 + rng.integers(3, size=count)), 3),
            "spread": SPREADS[plan],
            "age": rng.integers(45, 68, count) + duration,
            "sex": rng.choice(["M", "F"], count),
            "surrender_scale": SCALES[plan],
        }
    )
