# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""The risk-adjusted value at a later date t.

The fund follows the best estimate's scenarios up to t, and the risk-adjusted ones after it, so that the margin is only
for the risk that is left. In these cells, "this basis" is the risk-adjusted one.
"""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def risk_adjusted_value(t: int) -> "Vector":
    """The risk-adjusted liability at t, for the policies, accounts and assets that the best estimate gives then."""
    adjusted = on_basis("risk_adjusted")
    return pols_if(t) * (adjusted.bel_pp(t) + adjusted.restart_change_pp(t) * adjusted.carry(t))


def restart_change_pp(t: int) -> "Vector":
    """Change in one policy's liability at t when this basis starts from the best estimate's account and assets."""
    if not 0 < t < last_step():
        return zeros()
    change = (kit.home(_space).account_pp(t) - account_pp(t)) * account_slope(t)
    if has_bonus().any() or kit.home(_space).has_bonus().any():
        change = change + (restarted_bonus_pp(t) - bonus_pp()) * bonus_factor(t)
    return change + restarted_top_ups_pp(t) if assured_steps() else change


def account_slope(t: int) -> "Vector":
    """Rise in one policy's liability at t for each 1 more in its account, apart from the bonus and the sum assured."""
    if t >= last_step():
        return zeros()
    year_end = paid_share(t + 1) + survival_rate(t + 1) * account_slope(t + 1)
    later = year_end * mean_growth(t + 1) / forward_growth(t + 1)
    return later + opening_share(t + 1) if has_fixed_amounts() else later


def restart_gap(line: str, t: int) -> "Paths":
    """The best estimate's named paths at t less those of this basis. If it has fewer scenarios, they are reused."""
    best = kit.line(kit.home(_space), f"{line}:risk_neutral", t)
    if best.shape[1] != scenario_count():
        best = best[:, np.arange(scenario_count()) % best.shape[1]]
    return best - kit.line(_space, f"{line}:risk_neutral", t)


def growth_to_maturity(held: str, t: int) -> "Paths":
    """What 1 in the "account", or in the "fund", at t becomes by maturity."""
    if t >= last_step():
        return zeros()[:, None] + 1
    year = account_growth("risk_neutral", t, t + 1) if held == "account" else fund_growth("risk_neutral", t + 1)
    return np.where(is_covered(t + 1)[:, None], year * growth_to_maturity(held, t + 1), 1)


def restarted_surplus(t: int) -> "Paths":
    """Assets less account at maturity, where positive, when this basis takes over at t."""
    assets_gained = restart_gap("asset_paths", t) * growth_to_maturity("fund", t)
    account_gained = restart_gap("account_paths", t) * growth_to_maturity("account", t)
    return np.maximum(assets_gained - account_gained - final_deficit(), 0)


def bonus_adjustment_pp() -> "Vector":
    """The expected terminal bonus less the stated share of the mean surplus: the control variate, and any edit."""
    return bonus_pp() - terminal_bonus_share() * np.maximum(-final_deficit(), 0).mean(axis=1)


def restarted_bonus_pp(t: int) -> "Vector":
    """Expected terminal bonus when this basis takes over at t. Each basis's adjustment counts for its share of time."""
    left = years_left(t) / years_left(0)
    adjustment = left * bonus_adjustment_pp() + (1 - left) * kit.home(_space).bonus_adjustment_pp()
    is_paid = has_bonus() | kit.home(_space).has_bonus()
    return (terminal_bonus_share() * restarted_surplus(t).mean(axis=1) + adjustment) * is_paid


def restarted_top_ups_pp(t: int) -> "Vector":
    """Change in the value at t of one policy's top-ups on death, when this basis takes over at t."""
    change, in_force, gap = zeros(), zeros() + 1, restart_gap("account_paths", t)
    for step in range(t + 1, last_step() + 1):
        gap = gap * account_growth("risk_neutral", step - 1, step)
        earned = account_paths("risk_neutral", step) + gap
        if (has_bonus() & is_maturing(step)).any():
            surplus_gained = restarted_surplus(t) - np.maximum(-final_deficit(), 0)
            bonus = bonus_paths() + terminal_bonus_share()[:, None] * surplus_gained
            earned = earned + (has_bonus() & is_maturing(step))[:, None] * bonus
        top_up = np.maximum(least_death_benefit_pp(step)[:, None] - earned, 0).mean(axis=1)
        change = change + in_force * top_up_share(step) * (top_up - death_top_up_pp(step)) * policy_discount(step)
        in_force = in_force * survival_rate(step)
    return change / policy_discount(t)


def warn_no_capital() -> "Rule":
    """A margin that rests on capital is nil without it, though the contract is not free of risk."""
    is_standard = charges_for_capital() and capital_method() == "standard_formula"
    return kit.Rule(
        (capital(0) > 0) | (underwriting_capital(0) > 0) | (size() == 0) if is_standard else True,
        "the standard formula finds no capital, so the margin is nil: it stresses only deaths, lapses and expenses, "
        "and none adds to this liability. Give ages or base_lapse, or a capital_series, or use --margin "
        "risk_adjusted_basis.",
    )


def warn_file_on_both_bases() -> "Rule":
    """A file's returns do not move with the volatility."""
    file = scenario_file()
    if margin() != "risk_adjusted_basis" or file is None:
        return kit.Rule(True, "")
    return kit.Rule(
        getattr(on_basis("risk_adjusted").scenario_file(), "digest", None) != file.digest,
        "The risk-adjusted basis has the same scenario file, so its volatility adds nothing to the margin. Give it "
        "its own with --set risk_adjusted.scenario_file=FILE.",
    )


