"""Term policies as an administration system might export them on 30 June 2026: dates, codes and its own headers.

The book and its mortality table are synthetic. The rest of its basis is in assumptions/examples/extract.
"""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

SAMPLE_SIZE = 300
FILE, ID, PREFIX = "term_life_extract.csv", "POLICY_NO", "P"
VALUATION_DATE = pd.Timestamp("2026-06-30")
DAYS_A_YEAR = 365.25
LOADING, POLICY_FEE = 1.7, 70
DECREASING_SHARE = 0.6
"""The premium for decreasing cover, as a share of that for level cover."""


def death_rate(age: ArrayLike, is_female: ArrayLike, is_smoker: ArrayLike) -> NDArray[np.float64]:
    """Makeham's law, lighter for women and heavier for smokers."""
    rate = 0.0003 + 0.000008 * np.exp(0.108 * np.asarray(age))
    return np.asarray(rate * np.where(is_female, 0.7, 1) * np.where(is_smoker, 2, 1))


def tables() -> dict[str, pd.DataFrame]:
    """The generated tables of the book's basis, by their paths."""
    rows = pd.MultiIndex.from_product([["N", "S"], range(18, 91)], names=["smoker", "age"]).to_frame(index=False)
    for sex in ("male", "female"):
        rows[sex] = death_rate(rows["age"], sex == "female", rows["smoker"] == "S").round(6)
    return {"assumptions/examples/extract/mortality.csv": rows}


def _before(dates: "pd.Timestamp | pd.DatetimeIndex", years: NDArray[np.float64]) -> pd.DatetimeIndex:
    return pd.DatetimeIndex(dates - pd.to_timedelta(np.ceil(years * DAYS_A_YEAR), unit="D"))


def make(count: int, rng: np.random.Generator) -> pd.DataFrame:
    """The book's columns."""
    is_female, is_smoker, is_decreasing = (rng.random(count) < share for share in (0.45, 0.2, 0.35))
    age, term = rng.uniform(22, 56, count), rng.choice([10, 15, 20], count, p=[0.35, 0.3, 0.35])
    issued = _before(VALUATION_DATE, rng.uniform(0, term - 0.01))
    cover = np.round(rng.lognormal(12, 0.6, count), -3)
    rating = rng.choice([1, 1.5, 2], count, p=[0.9, 0.07, 0.03])
    frequency = rng.choice([12, 4, 1], count, p=[0.8, 0.05, 0.15])
    risk = cover * death_rate(age + term / 2, is_female, is_smoker) * rating
    yearly_premium = risk * np.where(is_decreasing, DECREASING_SHARE, 1) * LOADING + POLICY_FEE
    return pd.DataFrame(
        {
            "PLAN": np.where(is_decreasing, "DTA", "LTA"),
            "CHANNEL": rng.choice(["adviser", "bank", "direct"], count, p=[0.5, 0.3, 0.2]),
            "BRANCH": rng.choice(["north", "south", "east", "west"], count),
            "SEX": np.where(is_female, "F", "M"),
            "SMOKER": np.where(is_smoker, "S", "N"),
            "DOB": _before(issued, age).strftime("%d/%m/%Y"),
            "START_DATE": issued.strftime("%d/%m/%Y"),
            "TERM": term,
            "COVER": cover,
            "COVER_TYPE": np.where(is_decreasing, "decreasing", "level"),
            "LOAN_RATE": np.where(is_decreasing, rng.choice([0.04, 0.06, 0.08], count), np.nan),
            "PREMIUM": np.round(yearly_premium * rng.uniform(0.9, 1.1, count) / frequency, 2),
            "PREM_FREQ": frequency,
            "RATING": rating,
        }
    )
