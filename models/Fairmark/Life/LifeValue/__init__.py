# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""The liability of one policy, from what each outcome of a step costs. Every stress and reserve revalues this.

The costs come from the contract's cells while the totals are just their sums. Once a total is edited, they are read
from the totals themselves, in a step in which every policy has the same outcome. Amounts are as at the run's dates.
"""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def late_expenses_pp(t: int) -> "Vector | float":
    """Expenses paid at the end of step t, whatever its outcome."""
    return expenses_pp(t) * late_expense_share(t) if np.any(late_expense_share(t)) else 0.0


def start_outgo_pp(t: int) -> "Vector":
    """Net outgo at the start of step t, by the contract's cells."""
    costs = expenses_pp(t) - late_expenses_pp(t) + commissions_pp(t) + reinsurance_premiums_pp(t)
    return (costs + annuities_pp(t) + opening_benefit_pp(t) - premiums_pp(t)) * (is_covered(t) * carry(t - 1))


def claim_discount(t: int) -> "Vector | float":
    """Value at the start of step t of 1 claimed on a death in it."""
    return early_claim_share(t) * carry(t - 1) + (1 - early_claim_share(t)) * carry(t) * step_discount(t)


def death_outgo_pp(t: int) -> "Vector":
    """What a death in step t costs after reinsurance, at the step's end, by the contract's cells."""
    retained = death_benefit_pp(t) * (1 - reinsured_share()) if has_treaty() else death_benefit_pp(t)
    return retained * (claim_discount(t) / step_discount(t)) + late_expenses_pp(t) * carry(t)


def lapse_outgo_pp(t: int) -> "Vector":
    """What a lapse costs at the end of step t, by the contract's cells."""
    return (lapse_benefit_pp(t) + late_expenses_pp(t)) * carry(t)


def survival_outgo_pp(t: int) -> "Vector":
    """What a policy that neither dies nor lapses costs at the end of step t, by the contract's cells."""
    maturity = closing_benefit_pp(t) * is_maturing(t) if is_maturing(t).any() else 0
    return (maturity + partial_withdrawal_pp(t) + late_expenses_pp(t)) * (is_covered(t) * carry(t))


def follows_contract(t: int) -> bool:
    """Whether the flows of step t are seen to be those that the contract's cells give. Without deaths, that is not."""
    if not is_unstressed():
        return unstressed().follows_contract(t)
    alive = lapse_prob(t) * lapse_outgo_pp(t) + (1 - lapse_prob(t)) * survival_outgo_pp(t)
    closing = pols_death(t) * death_outgo_pp(t) + (pols_exposed(t) - pols_death(t)) * alive
    contracted = pols_exposed(t) * start_outgo_pp(t) + closing * step_discount(t)
    projected = opening_cf(t) + (liability_cf(t) - opening_cf(t)) * step_discount(t)
    agreed = kit.agree([projected], [contracted], scale=premiums(t))
    return bool((agreed & ((pols_death(t) > 0) | ~is_covered(t))).all())


def tried_opening_pp(t: int) -> "Vector":
    """Net outgo at the start of step t for each policy, by the totals of this outcome."""
    return kit.ratio(opening_cf(t), pols_exposed(t))


def tried_closing_pp(t: int) -> "Vector":
    """The rest of step t's outgo for each policy, at the step's end, by the totals of this outcome."""
    early = tried_opening_pp(t) - contract().outgo_on("start", t)
    return kit.ratio(liability_cf(t) - opening_cf(t), pols_exposed(t)) + early / step_discount(t)


def outgo_on(event: str, t: int) -> "Vector":
    """Outgo for one policy at the "start" of step t, or at its end after a "death", a "lapse" or "survival"."""
    if not follows_contract(t):
        if event == "start":
            return under_outcome("survival", t).tried_opening_pp(t)
        return under_outcome(event, t).tried_closing_pp(t)
    if event == "start":
        return start_outgo_pp(t)
    if event == "death":
        return death_outgo_pp(t)
    return lapse_outgo_pp(t) if event == "lapse" else survival_outgo_pp(t)


def per_policy(line: str, t: int) -> "Vector":
    """The premiums, commissions or expenses of step t for each policy on risk, with any edit to their total."""
    if follows_contract(t):
        return kit.line(_space, f"{line}_pp", t) * is_covered(t)
    return kit.ratio(kit.line(_space, line, t), pols_exposed(t))


def closing_outgo_pp(t: int) -> "Vector":
    """Expected outgo at the end of step t, for a policy on risk in it."""
    costs = contract()
    alive = lapse_prob(t) * costs.outgo_on("lapse", t) + (1 - lapse_prob(t)) * costs.outgo_on("survival", t)
    return death_prob(t) * costs.outgo_on("death", t) + (1 - death_prob(t)) * alive


def bel_pp(t: int) -> "Vector":
    """Best-estimate liability at t of one policy in force, or still to be issued."""
    if t >= horizon():
        return zeros()
    later = closing_outgo_pp(t + 1) + survival_rate(t + 1) * bel_pp(t + 1)
    return contract().outgo_on("start", t + 1) + later * step_discount(t + 1)


def death_strain_pp(t: int) -> "Vector":
    """What a death in step t costs beyond the liability that it releases, valued at the step's start."""
    staying = outgo_on("survival", t) + bel_pp(t)
    released = lapse_prob(t) * outgo_on("lapse", t) + (1 - lapse_prob(t)) * staying
    return (outgo_on("death", t) - released) * (is_covered(t) * step_discount(t))


def turnover() -> "Vector":
    """All cash flows counted as positive: the scale against which rounding is judged."""
    return sum((abs(liability_cf(t)) + abs(premiums(t)) for t in range(1, horizon() + 1)), zeros())


def check_bel_rolls_forward() -> "Mask":
    """The liability is the value of the cash flows.

    To change it, edit a contract cell such as death_benefit_pp, or a total such as claims, and not bel.
    """
    steps = range(1, horizon() + 1)
    paid = ((liability_cf(t) + opening_cf(t) * forward_rate(t)) * discount_factor(t) for t in steps)
    return kit.agree([bel(0)], paid, scale=turnover())


def check_bel_per_policy() -> "Mask":
    """The liability is that of one policy, which the stresses revalue, times the policies.

    Edit a contract cell such as death_benefit_pp, and not bel or bel_pp. A total such as claims may be edited too, if
    it stays in proportion to the deaths and lapses, and is nil outside the term: multiply by is_covered(t).
    """
    return kit.agree([bel(0)], [pols_valued(0) * bel_pp(0)], scale=turnover())


def loses_maturity_benefit(t: int) -> "Mask":
    """Whether an edited total pays a benefit on maturity at t, which the policies that lapse on that day lose."""
    if follows_contract(t):
        return zeros() != 0
    is_lapsing = is_maturing(t) & (lapse_prob(t) > 0) & (maturity_benefit_pp(t) <= 0)
    paid, usual = outgo_on("survival", t), np.maximum(survival_outgo_pp(t), outgo_on("lapse", t))
    return is_lapsing & (paid > usual) & ~kit.agree([paid], [usual], scale=start_outgo_pp(t))


def ever_loses_maturity_benefit() -> "Mask":
    """Whether that is so at any date."""
    return sum((loses_maturity_benefit(t) for t in range(1, horizon() + 1)), zeros()) > 0


def warn_lapses_at_maturity() -> "Rule":
    """Nobody lapses on the day that a benefit matures, but may_lapse sees only a benefit in maturity_benefit_pp."""
    message = (
        "an edit to a total, such as claims or maturities, pays a benefit on maturity. Policies still lapse on that "
        "day and lose it, so the liability is too low. Put the benefit in maturity_benefit_pp, or edit may_lapse."
    )
    return kit.Rule(~ever_loses_maturity_benefit(), message)


def restated_cells() -> "dict[str, str]":
    """The product's own cells that only restate another, each with the cell to edit."""
    return {}


def edit_instead() -> "dict[str, str]":
    """Cells that only restate another, each with the cell to edit. A run refuses an edit to one of them alone."""
    restated = {"start_outgo_pp": "premiums_pp", "death_outgo_pp": "death_benefit_pp"}
    restated |= {"lapse_outgo_pp": "surrender_value_pp", "survival_outgo_pp": "maturity_benefit_pp"}
    restated |= {"forward_rate": "zero_price", "annual_lapse_prob": "lapse_rate"}
    return restated | {"annual_mort_rate": "mort_rate", "claim_discount": "early_claim_share"} | restated_cells()


def annuity_paid_pp(t: int) -> "Vector":
    """The annuity that each policy on risk is paid at the start of step t, with any edit to the totals."""
    if follows_contract(t):
        return annuities_pp(t) * is_covered(t)
    tried = under_outcome("survival", t)
    return kit.ratio(tried.annuities(t), tried.pols_exposed(t)) * claims_loading("survival", t)


def early_interest_pp(t: int) -> "Vector | float":
    """Interest lost in step t, beyond the forward rate, on opening outgo that an edit ties to the step's outcome."""
    if follows_contract(t):
        return 0.0
    tied = kit.ratio(opening_cf(t) - pols_exposed(t) * outgo_on("start", t), pols_exposed(t))
    return tied * (earned_rate(t) - forward_rate(t))


def while_unedited() -> "dict[str, Any]":
    """The cells that only look for an edit to a total, each with what it gives if there is none.

    A run and a workbook both take that value in place of the formula, where no edit can have changed it.
    """
    holding = "follows_contract", "lapses_follow_contract", "totals_follow_policies"
    return dict.fromkeys(holding, True) | {"claims_loading": 1.0}


