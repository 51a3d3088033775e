"""lifelib's BasicTerm_ME workload: its files, and the constants that it holds in formulas."""

from dataclasses import dataclass
from importlib.resources import files
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

FOLDER = Path(str(files("lifelib"))) / "libraries" / "basiclife" / "BasicTerm_ME"
ACQUISITION, MAINTENANCE, INFLATION = 300.0, 60.0, 0.01
LAPSE_RATES = np.array([0.1, 0.08, 0.06, 0.04, 0.02])

Floats = NDArray[np.float64]


@dataclass(frozen=True)
class Tables:
    """The assumptions as dense arrays."""

    mortality: Floats
    """By attained age and policy year."""
    premium_rates: Floats
    """By age at entry and term."""
    spot: Floats
    """By year."""


def _read(name: str) -> pd.DataFrame:
    return pd.read_excel(FOLDER / f"{name}.xlsx", engine="calamine")


def model_points(count: int) -> pd.DataFrame:
    """lifelib's points, repeated or cut short to a count."""
    points = _read("model_point_table")
    return points.iloc[np.arange(count) % len(points)].reset_index(drop=True).assign(policy_id=np.arange(1, count + 1))


def tables() -> Tables:
    """lifelib's tables."""
    mortality = _read("mort_table").set_index("Age")
    premiums = _read("premium_table").ffill()
    ages, terms = (premiums[key].to_numpy(int) for key in ("age_at_entry", "policy_term"))
    rates = np.full((ages.max() + 1, terms.max() + 1), np.nan)
    rates[ages, terms] = premiums["premium_rate"]
    by_age = mortality.reindex(range(mortality.index.max() + 1), fill_value=0).to_numpy().copy()
    return Tables(by_age, rates, _read("disc_rate_ann")["zero_spot"].to_numpy())


def premiums(points: pd.DataFrame, rates: Floats) -> Floats:
    """Each policy's monthly premium."""
    rate = rates[points["age_at_entry"], points["policy_term"]]
    return np.asarray(np.round(points["sum_assured"].to_numpy(float) * rate, 2))
