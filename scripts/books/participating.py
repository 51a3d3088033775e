"""Contracts of three series, new and in force. The later series guarantee less, and the last has a terminal bonus."""

import numpy as np
import pandas as pd

SAMPLE_SIZE = 36
PREFIX = "PA-"
SERIES = np.array(["classic", "balanced", "terminal bonus"])
GUARANTEES = np.array([0.035, 0.02, 0.01])
PARTICIPATION = np.array([0.7, 0.5, 0.3])
BONUS_SHARES = np.array([0, 0, 0.6])
LONGEST_DURATION = np.array([9, 6, 3])


def make(count: int, rng: np.random.Generator) -> pd.DataFrame:
    """The book's columns."""
    series = rng.integers(len(SERIES), size=count)
    duration = rng.integers(LONGEST_DURATION[series] + 1)
    premium = np.round(rng.lognormal(10.2, 0.5, count), -2)
    account = np.round(premium * (1 + GUARANTEES[series] + rng.uniform(0.01, 0.04, count)) ** duration)
    return pd.DataFrame(
        {
            "series": SERIES[series],
            "premium": premium,
            "policy_count": rng.integers(5, 80, count),
            "term": rng.choice([10, 15, 20, 25], count),
            "duration": duration,
            "guaranteed_rate": GUARANTEES[series],
            "participation_rate": np.round(PARTICIPATION[series] + 0.05 * rng.integers(3, size=count), 2),
            "terminal_bonus_share": BONUS_SHARES[series],
            "benefit_account": account,
            "assets": np.round(account * rng.uniform(1.05, 1.35, count)),
            "age": rng.integers(35, 61, count) + duration,
            "sex": rng.choice(["M", "F"], count),
        }
    )
