# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""The best estimate in each scenario, its intrinsic and time value, and the expected accounts."""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def central_lapses() -> bool:
    """Whether the best estimate leaves out the randomness of lapses. Capital always has it."""
    return parameter("central_lapses")


def expected_lapses() -> str:
    """The lapses behind the best estimate: "central" or "random"."""
    return "central" if central_lapses() else "random"


def unspread_value() -> "Vector":
    """The part of the best estimate that belongs to no scenario. Only an edit to a total can leave one."""
    if totals_follow_contract():
        return zeros()
    return bel(0) - path_values("simulated", expected_lapses()).mean(axis=1)


def scenario_values() -> "Paths":
    """Value today of each scenario's outgo."""
    values = path_values("simulated", expected_lapses()) + unspread_value()[:, None]
    return values + np.zeros(scenario_count())


def in_force_mean(line: str, t: int) -> "Vector":
    """The mean of this space's named cell of paths at t, over the policies that the best estimate has in force."""
    best = unstressed()
    total = np.einsum("ps,ps,ps->p", best.in_force_paths(t), kit.line(_space, line, t), best.point_weights(t))
    return kit.ratio(policy_count() * total, best.pols_if(t))


def policy_values(t: int) -> "Paths":
    """Value at t of the later outgo of one policy in force, in each scenario and under this space's stress."""
    return value_paths("simulated", expected_lapses(), t)


def bel_pp(t: int) -> "Vector":
    """Best-estimate liability at t of one policy in force. A stress starts at t, in every scenario."""
    return in_force_mean("policy_values", t) if t < last_step() else zeros()


def account_balance(t: int) -> "Vector":
    """Expected accounts in force at t, as at the run's date."""
    if t >= last_step():
        return zeros()
    return policy_count() * expected_amount("opening_account_pp", "start", t + 1) * carry(t) if t else size()


def intrinsic_value() -> "Vector":
    """The liability if rates follow today's forward rates and lapses are central."""
    return path_values("forward", "central")[:, 0]


def time_value() -> "Vector":
    """Time value of the guarantee: what uncertainty adds to the liability."""
    return bel(0) - intrinsic_value()


def opening_assets() -> "Vector":
    """Assets at the valuation date: the accounts."""
    return size()


def pv_premiums() -> "Vector":
    """Today's account, which stands for the single premium, and the value of any later premiums."""
    return size() + present_value("premiums")


def account_value_reserve(t: int) -> "Vector":
    """The reserve when the liability is reported as a deposit."""
    return account_balance(t)


def check_bel_per_policy() -> "Mask":
    """The liability is that of one policy, which the stresses revalue, times the policies.

    Edit a contract cell such as death_benefit_pp, and not bel or bel_pp. A total such as claims may be edited too, if
    it stays in proportion to the deaths and lapses, and is nil outside the term: multiply by is_covered(t).
    """
    if totals_follow_contract():
        return kit.agree([bel(0)], [pols_valued(0) * bel_pp(0)], scale=turnover())
    path, steps = along("forward"), range(1, horizon() + 1)
    costs = (path.outgo_on("start", t) + path.closing_outgo_pp(t) * step_discount(t) for t in steps)
    paid = (pols_exposed(t) * cost * discount_factor(t - 1) for t, cost in enumerate(costs, 1))
    return kit.agree([path.bel(0)], paid, scale=turnover())


def warn_unspread_value() -> "Rule":
    """A total is a mean over the scenarios, so an edit to it cannot see an option in them."""
    message = (
        "an edited total gives a best estimate that is over 0.1% from its value scenario by scenario. "
        "Make the edit in a contract cell such as death_benefit_pp, which is valued in each scenario."
    )
    return kit.Rule(abs(unspread_value()) <= 0.001 * turnover(), message)


