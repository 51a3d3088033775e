"""Reserves of three lines at all stages of development, and a few new underwriting years."""

import numpy as np
import pandas as pd

SAMPLE_SIZE = 120
PREFIX = "GI-"
LINES = np.array(["motor", "motor injury", "liability"])
PATTERNS = np.array(["motor_reserves", "motor_cohort", "general_liability"])
MOST_DEVELOPED = np.array([12, 15, 7])


def make(count: int, rng: np.random.Generator) -> pd.DataFrame:
    """The book's columns."""
    line = rng.integers(len(LINES), size=count)
    is_new = rng.random(count) < 0.1
    developed = np.where(is_new, 0, rng.integers(MOST_DEVELOPED[line] + 1))
    unpaid = np.round(rng.lognormal(13.5, 0.8, count) * 0.85**developed)
    premium = np.where(is_new, np.round(unpaid / rng.uniform(0.65, 0.85, count)), np.nan)
    return pd.DataFrame(
        {
            "line": LINES[line],
            "unpaid_claims": unpaid,
            "pattern": PATTERNS[line],
            "years_developed": developed,
            "cv": np.round(rng.uniform(0.05, 0.15, count) + 0.04 * line, 3),
            "premium": premium,
            "expenses": np.round(premium * rng.uniform(0.2, 0.3, count)),
        }
    )
