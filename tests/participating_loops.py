"""The participating contract as a plain simulation over its true dates. It shares no code with the product."""

from types import SimpleNamespace

import numpy as np
from scipy.stats import norm, qmc
from support import SLOPED_PRICES

DEFAULTS = {
    "premium": 0,
    "policy_count": 1,
    "regular_premium": 0,
    "sum_assured": 0,
    "return_to_date": 0,
    "terminal_bonus_share": 0,
    "reinsured_share": 0,
    "reinsurance_premium_pp": 0,
    "can_surrender": "yes",
    "duration_mth": 0,
}
BASIS = {
    "base_lapse": 0.06,
    "surrender_charge": 0.05,
    "maintenance_expense": 1.5,
    "expense_inflation": 0.02,
    "acquisition_expense": 4,
    "initial_commission": 0.1,
    "renewal_commission": 0.02,
}
NORMALS = norm.ppf(qmc.Sobol(10, seed=5).random(2**15))


def price(years):
    """A price on the sloped curve, with constant forward rates within each year."""
    return np.exp(np.interp(years, np.arange(len(SLOPED_PRICES)), np.log(SLOPED_PRICES)))


def simulate(point, start=0, volatility=0.15, lapse=0.06, deaths=1, drift=None):
    """A point's values at its anniversary `start`, as at that date of the run.

    Up to then it follows the best estimate. After it, the volatility, lapses and multiple of deaths are as given. The
    death rate is the age over 2,000.
    """
    p = SimpleNamespace(**DEFAULTS | {name: value for name, value in point.items() if value == value})
    done, part = int(p.duration_mth // 12), p.duration_mth % 12 / 12
    account, assets, alive = p.benefit_account, p.assets, p.policy_count
    certain, paid, top_ups, shortfall, ceded = 0, 0, 0, 0, 0
    for k, year in enumerate(range(done, p.term)):
        begin, end, is_last, counts = max(k - part, 0), k + 1 - part, year == p.term - 1, k >= start
        premium = p.regular_premium if k > 0 or part == 0 else 0
        spread = (volatility if counts else 0.15) * np.sqrt(end - begin)
        mean = price(begin) / price(end) if drift is None else np.exp(drift * (end - begin))
        growth = mean * np.exp(spread * NORMALS[:, k] - spread**2 / 2)
        year_return = growth * (1 + p.return_to_date * (k == 0)) - 1
        account = (account + premium) * (1 + np.maximum(p.guaranteed_rate, p.participation_rate * year_return))
        assets = (assets + premium) * growth
        bonus = is_last * p.terminal_bonus_share * np.maximum(assets - account, 0)
        q = 1 - (1 - (p.age + k) / 2000 * (deaths if counts else 1)) ** (end - begin)
        w = (1 - (1 - (lapse if counts else 0.06)) ** (end - begin)) * (p.can_surrender == "yes" and not is_last)
        if counts:
            is_new = p.duration_mth == 0 and k == 0
            costs = 1.5 * (end - begin) * 1.02**begin + 4 * is_new
            costs += (premium + p.premium * is_new) * (0.1 if year == 0 else 0.02)
            certain += alive * (costs - premium) * price(begin)
            on_death, weight = np.maximum(p.sum_assured, account + bonus), alive * price(end)
            paid += weight * (q * on_death + (1 - q) * (w * 0.95 * account + is_last * (account + bonus)))
            top_ups += weight * q * (on_death - account - bonus) * (1 - p.reinsured_share)
            ceded += weight * q * on_death * p.reinsured_share
            ceded -= alive * p.reinsurance_premium_pp * (premium > 0) * price(begin)
            shortfall += weight * (1 if is_last else q) * np.maximum(account - assets, 0)
            shortfall += weight * (1 - q) * w * np.maximum(0.95 * account - assets, 0)
        alive *= (1 - q) * (1 - w)
    values = {"bel_gross": certain + paid, "bel": certain + paid - ceded, "bel_ceded": ceded}
    values |= {"death_guarantee": top_ups, "default_option": shortfall}
    means = {name: np.mean(value) / SLOPED_PRICES[start] for name, value in values.items()}
    return SimpleNamespace(**means, sd=np.std(paid - ceded), account=account, assets=assets)
