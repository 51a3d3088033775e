# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""Capital by the standard formula's life stresses, each applied from a date to the policies expected in force then.

It also gives the amounts behind reinsurer default and operational risk.
"""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def stress_loss(name: str, t: int) -> "Vector":
    """Rise in the liability under a lasting stress. A policy whose liability falls counts as nil."""
    return pols_valued(t) * np.maximum(under_stress(name).bel_pp(t) - bel_pp(t), 0)


def mortality_capital(t: int) -> "Vector":
    """Loss from a lasting rise in mortality."""
    return stress_loss("mortality", t)


def longevity_capital(t: int) -> "Vector":
    """Loss from a lasting fall in mortality."""
    return stress_loss("longevity", t)


def lapse_up_capital(t: int) -> "Vector":
    """Loss from a lasting rise in lapses."""
    return stress_loss("lapse_up", t) if has_lapses() else zeros()


def lapse_down_capital(t: int) -> "Vector":
    """Loss from a lasting fall in lapses."""
    return stress_loss("lapse_down", t) if has_lapses() else zeros()


def may_surrender_now(t: int) -> "Mask":
    """Whether the policy could be given up at t. One that is issued at t counts."""
    return is_covered(t + 1)


def lapses_follow_contract(t: int) -> bool:
    """Whether a lapse in step t is seen to cost what the contract's cells give. If none is expected, one is tried."""
    if not is_unstressed():
        return unstressed().lapses_follow_contract(t)
    if not follows_contract(t) or ((pols_lapse(t) > 0) | ~is_covered(t)).all():
        return follows_contract(t)
    tried = under_outcome("lapse", t).tried_closing_pp(t)
    return bool((kit.agree([tried], [lapse_outgo_pp(t)], scale=start_outgo_pp(t)) | ~is_covered(t)).all())


def surrender_cost_pp(t: int) -> "Vector":
    """What a surrender at t costs: the surrender value, with any edit that a total makes to the cost of a lapse.

    That edit is read from the step that ends at t, or for a policy that only starts then, from its first step.
    """
    value, last, first = surrender_value_pp(t) * carry(t), max(t, 1), max(min(t + 1, horizon()), 1)
    if lapses_follow_contract(last) and lapses_follow_contract(first):
        return zeros() + value
    paid = np.where(is_covered(last), paid_on_lapse_pp(last), paid_on_lapse_pp(first))
    earlier, later = lapse_benefit_pp(last) * carry(last), lapse_benefit_pp(first) * carry(first)
    contracted = np.where(is_covered(last), earlier, later)
    return np.where(contracted != 0, value * kit.ratio(paid, contracted), value + paid)


def paid_on_lapse_pp(t: int) -> "Vector":
    """The benefit that the totals, with their edits, pay for a lapse in step t."""
    late_expenses = per_policy("expenses", t) * late_expense_share(t) * carry(t)
    paid = under_outcome("lapse", t).tried_closing_pp(t) - late_expenses
    staying = outgo_on("survival", t) - survival_outgo_pp(t)  # what an edit adds for every policy is no benefit
    return paid - np.where(survival_outgo_pp(t) == 0, staying, 0)


def mass_lapse_capital(t: int) -> "Vector":
    """Loss when a share of the policies that are worth keeping surrender at once."""
    strain = np.maximum(surrender_cost_pp(t) - bel_pp(t), 0)
    return stress_size("mass_lapse") * pols_exposed(t + 1) * may_surrender_now(t) * strain


def running_cost_pp(t: int) -> "Vector":
    """The expenses of step t that inflate, valued at its start for a policy on risk."""
    owner = variant("running") if has_one_off_expense(t) else _space
    return owner.per_policy("expenses", t) * expense_discount(t)


def one_off_cost_pp(t: int) -> "Vector":
    """The commission of step t and its expenses that do not inflate, valued at its start for a policy on risk."""
    commission = per_policy("commissions", t) * carry(t - 1)
    if not has_one_off_expense(t):
        return commission
    return commission + per_policy("expenses", t) * expense_discount(t) - running_cost_pp(t)


def stressed_expense_growth() -> float:
    """The further growth of running costs in each step when inflation is stressed."""
    return (1 + stress_size("inflation") / (1 + expense_inflation())) ** (1 / steps_per_year())


def stressed_running_value_pp(t: int) -> "Vector":
    """Value at t of a policy's later running costs, if they inflate faster from t on."""
    if t >= horizon():
        return zeros()
    growth = stressed_expense_growth() ** step_share(t + 1) * step_discount(t + 1)
    return running_cost_pp(t + 1) + survival_rate(t + 1) * stressed_running_value_pp(t + 1) * growth


def expense_offset_pp(t: int) -> "Vector":
    """Value at t of the running costs as they were, less the stress's rise in the commission and one-off costs."""
    if t >= horizon():
        return zeros()
    this_step = running_cost_pp(t + 1) - stress_size("expense") * one_off_cost_pp(t + 1)
    return this_step + survival_rate(t + 1) * expense_offset_pp(t + 1) * step_discount(t + 1)


def expense_loss_pp(t: int) -> "Vector":
    """Rise in one policy's liability when expenses and commission jump at t, and running costs then inflate faster."""
    return (1 + stress_size("expense")) * stressed_running_value_pp(t) - expense_offset_pp(t)


def expense_capital(t: int) -> "Vector":
    """Loss from higher expenses and commission, with faster inflation from t on."""
    return pols_valued(t) * expense_loss_pp(t)


def lasting_catastrophe_pp(t: int) -> "Vector":
    """Rise in one policy's liability at t if the catastrophe's extra deaths were never to end."""
    return under_stress("catastrophe").bel_pp(t) - bel_pp(t)


def year_survival_rate(t: int) -> "Vector":
    """Chance that a policy neither dies nor lapses in the year of steps after t."""
    if t >= horizon():
        return zeros()
    return kit.product(survival_rate(step) for step in range(t + 1, min(t + steps_per_year(), horizon()) + 1))


def later_catastrophe_pp(t: int) -> "Vector":
    """The part of the lasting loss at t that comes after twelve months. A short first step leaves part of one more."""
    end, stressed = t + steps_per_year(), under_stress("catastrophe")
    if end >= horizon():
        return zeros()
    later = lasting_catastrophe_pp(end)
    if t == 0 and has_short_step():
        one_more = stressed.survival_rate(end + 1) * lasting_catastrophe_pp(end + 1) * step_discount(end + 1)
        later = later + step_elapsed() * (one_more - later)
    return stressed.year_survival_rate(t) * later * (discount_factor(end) / discount_factor(t))


def catastrophe_loss_pp(t: int) -> "Vector":
    """Rise in one policy's liability from extra deaths in the twelve months after t."""
    return lasting_catastrophe_pp(t) - later_catastrophe_pp(t)


def catastrophe_capital(t: int) -> "Vector":
    """Loss from extra deaths in the twelve months after t."""
    return pols_valued(t) * np.maximum(catastrophe_loss_pp(t), 0)


def risk_adjusted_value(t: int) -> "Vector":
    """The risk-adjusted liability for the policies that the best estimate expects in force."""
    return pols_valued(t) * on_basis("risk_adjusted").bel_pp(t)


def ever_negative() -> "Mask":
    """Where the fair value that earns the required return is below nil at any date."""
    lowest = kit.least(bel(t) + adjusted_rate_margin(t) for t in range(horizon() + 1))
    return lowest < -kit.TOLERANCE * (size() + turnover())


def required_return_margin(t: int) -> "Vector":
    """The margin that earns the required return, for policies that are a liability throughout."""
    kit.refuse(
        ever_negative(),
        "the margin required_return has no meaning: it makes capital a share of fair value, which is negative "
        "while premiums are worth more than outgo. Choose another --margin, such as cost_of_capital.",
    )
    return adjusted_rate_margin(t)


def charge_share(t: int) -> "Vector | float":
    """The share of a whole step's charge on capital that step t bears, with its interest to the run's date."""
    if series_steps() and margin() != "required_return":  # the user's series is on the run's dates, not the policy's
        return 1.0
    return step_share(t) * carry(t) / carry(t - 1)


def before_reinsurance() -> "Space":
    """This space with nothing ceded."""
    return variant("gross") if is_reinsured() else _space


def gross_capital(risk: str, t: int) -> "Vector":
    """Capital at t for one stress, without the reinsurance."""
    return kit.line(before_reinsurance(), f"{capital_runoff()}_capital:{risk}", t)


def risk_mitigation(t: int) -> "Vector":
    """Underwriting capital at t without the reinsurance, less that with it."""
    return before_reinsurance().underwriting_capital(t) - underwriting_capital(t)


def premiums_since_issue() -> "Array":
    """By point and number of steps from issue, the regular premiums that one policy has paid by then."""
    if not (premium_pp().any() or present_value("premiums").any()):
        return zeros()[:, None]
    new = unstressed().variant("from_issue")
    paid = (new.premiums_pp(t) * new.is_covered(t) for t in range(1, new.horizon() + 1))
    return np.column_stack([zeros(), *paid]).cumsum(axis=1)


def premium_loading() -> "Vector":
    """The total `premiums` for each 1 of the contract's premiums. Unedited, it is 1."""
    steps = range(1, horizon() + 1)
    contracted = sum((pols_exposed(t) * premiums_pp(t) for t in steps), zeros())
    return kit.ratio(sum((premiums(t) for t in steps), zeros()), contracted, otherwise=1)


def premiums_paid_pp(years: int, t: int) -> "Vector":
    """All the premiums that one policy had paid so many years before t. That may be before today."""
    completed = policy_step(t + 1) - years * steps_per_year()
    begun = completed + ((step_elapsed() > 0) & (t == 0))
    regular = kit.look_up(premiums_since_issue(), np.arange(len(zeros())), np.maximum(begun, 0))
    return regular * premium_loading() + single_premium_pp() * (completed >= 0)


def earned_premiums(t: int) -> "Vector":
    """Premiums of the twelve months to t, on the policies then in force."""
    return pols_if(t) * (premiums_paid_pp(0, t) - premiums_paid_pp(1, t))


def prior_premiums(t: int) -> "Vector":
    """Premiums of the twelve months before those, on the same policies."""
    return pols_if(t) * (premiums_paid_pp(1, t) - premiums_paid_pp(2, t))


def follows_policies(t: int) -> "Mask":
    """Whether the totals of step t are those of one policy times the policies on risk, which a stress has moved."""
    start = contract().outgo_on("start", t)
    by_policy = pols_exposed(t) * (start + closing_outgo_pp(t) * step_discount(t))
    projected = opening_cf(t) + (liability_cf(t) - opening_cf(t)) * step_discount(t)
    return kit.agree([projected], [by_policy], scale=abs(premiums(t)) + abs(claims(t)) + abs(expenses(t)))


def is_out_of_proportion(t: int) -> "Mask":
    """Whether an edited total of step t leaves its proportion to the policies when more of them die or lapse."""
    if follows_contract(t):
        return zeros() != 0
    holds = under_stress("mortality").follows_policies(t)
    return ~(holds & under_stress("lapse_up").follows_policies(t) if has_lapses() else holds)


def totals_follow_policies() -> "Mask":
    """Whether every total stays in proportion to the policies, in every step."""
    return sum((is_out_of_proportion(t) for t in range(1, horizon() + 1)), zeros()) == 0


def warn_totals_out_of_proportion() -> "Rule":
    """The stresses revalue one policy, so they take an overhead to go with the policies that leave."""
    message = (
        "an edited total, such as expenses, holds an amount that is not in proportion to the policies in force, as a "
        "fixed overhead is not. The best estimate values it as written, but capital and the margin treat it as a cost "
        "of each policy, which ends with that policy. To make it one, put it in a contract cell such as expenses_pp."
    )
    return kit.Rule(totals_follow_policies(), message)


def warn_input_reinsurer_unused() -> "Rule":
    """A reinsurer that is ceded nothing cannot default on anything."""
    message = "reinsurer and credit_step are not used, since nothing is ceded. Give reinsured_share."
    return kit.Rule(cedes() | given("reinsured_share") | ~(given("reinsurer") | given("credit_step")), message)


