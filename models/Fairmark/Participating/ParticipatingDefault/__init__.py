# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""The insurer's option to default, and how likely default is. A policy that ends takes no more than its own assets."""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def shortfall_bands() -> int:
    """The number of equal bands into which the shortfall is cut."""
    return parameter("shortfall_bands")


def shortfall_values() -> "Paths":
    """Value today, for one policy, of the benefits that its assets fail to meet. A top-up on death is not from them."""
    total, gross = np.zeros((len(zeros()), scenario_count())), before_reinsurance()
    for t in range(1, last_step() + 1):
        for event in outcomes():
            share = gross.linked_share(event, t)
            fixed = gross.fixed_outgo_pp(event, t) / carry(t) if gross.has_fixed_amounts() else zeros()
            weight = survival(t - 1) * outcome_prob(event, t) * policy_discount(t) * ((share > 0) | (fixed > 0))
            if weight.any():
                owed = share[:, None] * account_paths("risk_neutral", t) + fixed[:, None]
                total += weight[:, None] * np.maximum(owed - asset_paths("risk_neutral", t), 0)
    return total


def deficit_error() -> "Paths":
    """The control variate: the value of benefits less assets, less what it is known to be."""
    weights = {t: before_reinsurance().payment_weight(t) for t in before_reinsurance().payment_steps()}
    known = np.asarray(sum(expected_deficit(t) * weight for t, weight in weights.items()))
    return sum(deficit_paths(t) * weight[:, None] for t, weight in weights.items()) - known[:, None]


def default_option_pp() -> "Vector":
    """The default option of one policy."""
    return controlled("shortfall_values", "deficit_error").mean(axis=1)


def default_option() -> "Vector":
    """Value of the insurer's freedom to pay no more than the assets. It is no part of the best estimate."""
    return policy_count() * default_option_pp()


def default_option_values() -> "Paths":
    """Each scenario's estimate of the default option."""
    return policy_count()[:, None] * controlled("shortfall_values", "deficit_error")


def default_option_se() -> "VectorOrBlank":
    """Standard error of the default option."""
    return standard_error("default_option_values")


def contract_value() -> "Vector":
    """What the contract is worth to the policyholder: benefits less premiums to come, and less the default option."""
    return bel_gross(0) - pv_expenses() - pv_commissions() - default_option()


def solvency_loading() -> "VectorOrBlank":
    """The default option as a share of today's account, which for a new policy is its premium."""
    return kit.ratio(default_option_pp(), opening_account_pp(), otherwise=np.nan)


def funded_assets(funding: str) -> "Vector":
    """Today's assets of one policy: "unloaded", or "loaded" with the solvency loading paid in."""
    return assets() + default_option_pp() if funding == "loaded" else assets()


def premiums_worth(market: str) -> "Paths":
    """The assets today that would grow to as much, by maturity, as the premiums to come."""
    return at_maturity(f"premium_assets:{market}") / at_maturity(f"fund_index:{market}")


def assets_needed(market: str) -> "Paths":
    """The assets today that, with the premiums to come, would just meet one policy's account at maturity."""
    if market == real_world_model() or has_regular_premiums() or is_simulated().any():
        owed = at_maturity(f"account_paths:{market}") - at_maturity(f"premium_assets:{market}")
    else:  # the same account, without holding it at every date in every market
        owed = benefit_account()[:, None] * account_growth(market, 0, last_step())
    return owed / at_maturity(f"fund_index:{market}")


def shortfall_probability(market: str, funding: str, share: float) -> "Vector":
    """Chance that at maturity the assets miss the account by more than a share of it."""
    held = funded_assets(funding)[:, None]
    if has_regular_premiums():
        held = held + (share + kit.ROUNDING) * premiums_worth(market)
    is_short = assets_needed(market) > held / (1 - share - kit.ROUNDING)
    return np.array([np.count_nonzero(point) for point in is_short]) / scenario_count()


def default_probability_unloaded(market: str) -> "Vector":
    """Chance that a policy held to maturity is not paid in full."""
    return shortfall_probability(market, "unloaded", 0)


def default_probability_loaded(market: str) -> "Vector":
    """Chance that a policy held to maturity is not paid in full, with the solvency loading paid in."""
    return shortfall_probability(market, "loaded", 0)


def default_probability() -> "Vector":
    """Chance of default at maturity, on the chosen real-world model and the assets as they are."""
    return default_probability_unloaded(real_world_model())


def shortfall_curves(market: str) -> "Array":
    """By point, funding and band, the chance of a shortfall beyond the band's lower end."""
    shares = [band / shortfall_bands() for band in range(shortfall_bands())]
    curves = [[shortfall_probability(market, funding, share) for share in shares] for funding in fundings()]
    return np.moveaxis(np.array(curves), -1, 0)


def jump_loading(funding: str) -> "Vector":
    """The least change in assets that leaves as many paths in default with jumps as there are without them."""
    solvent = np.rint((1 - shortfall_probability("lognormal", funding, 0)) * scenario_count()).astype(int)
    ranked = np.pad(np.sort(assets_needed("jumps"), axis=1), ((0, 0), (1, 1)), constant_values=(0, np.inf))
    least, most = np.take_along_axis(ranked, solvent[:, None] + [0, 1], axis=1).T
    return policy_count() * (np.clip(funded_assets(funding), least, most) - funded_assets(funding))


def model_risk_loading() -> "Vector":
    """The extra assets that bring the default probability under jumps back to its lognormal level. May be negative."""
    return jump_loading("unloaded")


def model_risk_loading_loaded() -> "Vector":
    """The extra assets for the risk of jumps, on top of the solvency loading. May be negative."""
    return jump_loading("loaded")


def warn_thin_tail() -> "Rule":
    """The loading is a quantile at the default probability, and so needs scenarios on both sides of it."""
    holds = zeros() == 0
    for funding in fundings() if market_exists("jumps") else ():
        chance = shortfall_probability("lognormal", funding, 0)
        enough = scenario_count() * (np.minimum(chance, 1 - chance) + kit.TOLERANCE) >= tail_scenarios()
        holds = holds & (enough | (jump_loading(funding) == 0))
    message = (
        f"fewer than {tail_scenarios()} scenarios default, or fewer do not, so the model-risk loading rests on a few "
        "extreme ones. Use more scenarios, or disregard it."
    )
    return kit.Rule(holds, message)


