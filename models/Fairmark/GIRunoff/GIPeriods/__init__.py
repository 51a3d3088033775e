# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""Where each point stands in its pattern, and when within a year its claims are paid.

A pattern runs by years, quarters or months. Future periods of that length are counted from the valuation date. An
Array here has a row for each point and a column for each period of one year.
"""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = [
    ".GIPatterns"
]

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def payment_timing() -> str:
    """Whether claims are paid at the end, in the middle or at the start of each period."""
    return parameter("payment_timing")


def years_developed() -> "Vector":
    """Years of the pattern that have already passed."""
    return np.where(given("months_developed"), field("months_developed") / 12, field("years_developed"))


def periods_per_year() -> "Whole":
    """1 for a yearly pattern, 4 for a quarterly one and 12 for a monthly one."""
    return patterns().periods_per_year[pattern_row()]


def pattern_periods() -> "Whole":
    """The number of periods in the whole pattern."""
    return patterns().period_counts[pattern_row()]


def periods_developed() -> "Vector":
    """Periods of the pattern that have already passed. A rounded age, such as 0.583 years, means a whole month."""
    months = 12 * years_developed()
    return np.where(abs(months - np.round(months)) < 0.01, np.round(months), months) * periods_per_year() / 12


def periods_ended() -> "Whole":
    """Whole periods of the pattern that have already passed."""
    return periods_developed().astype(int)


def period_numbers() -> "Array":
    """The periods of a year, from 1, for the pattern that has most."""
    return np.arange(1, periods_per_year().max() + 1)


def shares_after(skipped: "int | None", t: int) -> "Array":
    """The pattern's own shares for year t, once the periods that have ended, and so many more, are skipped.

    With None, the pattern starts at the valuation date.
    """
    start = 0 if skipped is None else periods_ended() + skipped
    period = (start + (t - 1) * periods_per_year())[:, None] + period_numbers()
    exists = (t >= 1) & (period <= pattern_periods()[:, None]) & (period_numbers() <= periods_per_year()[:, None])
    return np.where(exists, patterns().period_shares[pattern_row()[:, None], np.where(exists, period - 1, 0)], 0)


def period_shares(t: int) -> "Array":
    """The pattern's share for each period of year t. Part-way through a period, its share is taken to fall evenly."""
    part = (periods_developed() - periods_ended())[:, None]
    return (1 - part) * shares_after(0, t) + part * shares_after(1, t) if part.any() else shares_after(0, t)


def timing_advance() -> float:
    """The part of a period by which payments come before its end."""
    return {"end": 0.0, "middle": 0.5, "start": 1.0}[payment_timing()]


def payment_times() -> "Array":
    """Years from the start of a year to the payment of each of its periods."""
    return np.minimum((period_numbers() - timing_advance()) / periods_per_year()[:, None], 1)


def distinct_times() -> "Array":
    """The different times within a year at which payments fall."""
    return np.unique(payment_times())


def period_interest(t: int) -> "Array":
    """Risk-free interest on 1, from each period's payment to the end of year t."""
    prices = [zero_price(t - 1 + float(time)) for time in distinct_times()]
    return np.interp(payment_times(), distinct_times(), prices) / zero_price(t) - 1


def require_one_age() -> "Rule":
    """Two ages that differ would leave one ignored."""
    same = abs(12 * field("years_developed") - field("months_developed")) < 0.01
    holds = ~given("months_developed") | (field("years_developed") == 0) | same
    return kit.Rule(holds, "disagrees with years_developed. Give one of the two.", "months_developed")


def warn_input_reserves_of_another_date() -> "Rule":
    """Unpaid claims and their ages are taken to be those of the valuation date."""
    estimated, today = parameter("reserves_date"), parameter("valuation_date")
    message = (
        f"The unpaid claims are those of {estimated}, and were not rolled to the valuation date, {today}. "
        "Reserve again at that date, or if the points are up to date change reserves_date."
    )
    return kit.Rule(estimated is None or today is None or estimated == today, message)


