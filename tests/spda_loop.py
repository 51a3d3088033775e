"""A deferred annuity valued by a plain loop over its own anniversaries. It shares no code with the product."""

import numpy as np
from support import SLOPED_PRICES

SCALES = {"five_year": [0.05, 0.04, 0.03, 0.02, 0.01], "seven_year": [0.07, 0.06, 0.05, 0.04, 0.03, 0.02, 0.01]}


def price(years):
    return np.exp(np.interp(years, np.arange(len(SLOPED_PRICES)), np.log(SLOPED_PRICES)))


def charge(point, policy_year):
    scale = SCALES.get(point.get("surrender_scale"), [])
    return scale[policy_year - 1] if 1 <= policy_year <= len(scale) else 0


def loop_value(point, basis, years_in_force, *, prices=price, bond=None, draws=None, floor=0, lapses=1, deaths=1):
    """The value of a point, in each scenario if `prices` gives the discount factors of several.

    Men die at their age over 2,000 and women at half that. `floor` is the least of each benefit, `bond(n, t)` the price
    at anniversary t of 1 due n years later, and `draws` the lapse multiples and noise of each year.
    """
    done, part = int(years_in_force), years_in_force % 1
    policies, account, start = point.get("policy_count", 1), point["account_value"], 0
    declared, wanted = point.get("declared_years", 0), point.get("withdrawal_rate", 0)
    at_issue = basis.get("acquisition_expense", 0) + basis.get("initial_commission", 0) * account
    value = policies * at_issue * (years_in_force == 0)
    for t in range(1, point["term"] + 1):
        end, year = t - part, done + t
        span, kept = end - start, 1 - charge(point, year)
        market = (prices(start) / prices(end)) ** (1 / span) - 1
        promised = point["declared_rate"] if t <= declared else point["guaranteed_rate"]
        running = basis.get("maintenance_expense", 0) * span * (1 + basis.get("expense_inflation", 0)) ** start
        value = value + policies * (running * prices(start) + 0.0025 * span * account * prices(end))
        account = (
            account * (1 + (promised if t <= declared else np.maximum(promised, market - point["spread"]))) ** span
        )

        rate = (point["age"] + t - 1) / (2000 if point["sex"] == "M" else 4000) * deaths
        rate *= (1 - basis.get("improvement", 0)) ** (int(2026.496 + (start + end) / 2) - 2020)
        dead = policies * (1 - (1 - rate) ** span)
        value = value + dead * np.maximum(account, floor) * (1 - point.get("reinsured_share", 0)) * prices(end)
        policies = policies - dead
        if t == point["term"]:
            return value + policies * np.maximum(account, floor) * prices(end)

        multiple, noise = (np.sqrt(2 / np.pi), 0) if draws is None else draws[t - 1]
        lead = market - promised
        lead = np.where(lead > 0, lead * max(1 - basis.get("charge_deterrence", 0) * charge(point, year), 0), lead)
        shock = basis.get("shock_lapse", 0) * (charge(point, year) == 0 < charge(point, year - 1))
        rate = np.clip((0.02 if year < 3 else 0.07) + shock + multiple * lead + 0.05 * noise, 0, 1)
        lapsed = policies * (1 - (1 - np.minimum(rate * lapses, 1)) ** span)
        if t < declared and point.get("mva_reference_rate", -1) > -1:
            later = prices(declared - part) / prices(end) if bond is None else bond(declared - t, t)
            kept = kept * (1 + point["mva_reference_rate"]) ** (declared - t) * later
        value = value + lapsed * np.maximum(account * kept, floor) * prices(end)
        policies = policies - lapsed

        taken = account * (1 - (1 - wanted) ** span)
        free = taken * min(basis.get("free_withdrawal", 0) / wanted, 1) if wanted else 0
        value = value + policies * (free + (taken - free) * kept) * prices(end)
        account, start = account - taken, end
    raise AssertionError("Every policy matures.")
