# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""What the reader of a reserve should know. Each warn_ cell that does not hold gives a warning.

The rest of the cell's name is the kind of warning, which is placed as a refusal is.
"""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def is_oldest() -> "Mask":
    """Whether the origin has reached the triangle's last age."""
    return age() == age().max()


def warn_nothing_paid() -> "Rule":
    """A segment of zeros has no reserve."""
    return kit.Rule(amounts().any() or reserve(0).any(), "every amount of the segment is 0, so its reserve is nil.")


def warn_origin_with_nothing_paid() -> "Rule":
    """The chain ladder multiplies claims to date, so it gives nothing to an origin that has none."""
    is_empty = (latest() == 0) & (years_to_step() > 0).any(axis=1) & (method() == "chain_ladder") & keeps_method()
    message = (
        f"nothing is {'incurred' if is_incurred() else 'paid'} yet, so the chain ladder gives this origin no reserve. "
        "If it has exposure, use --judgement to give it a reserve or another method."
    )
    return kit.Rule(~is_empty | (not amounts().any()), message)


def warn_payments_from_nil() -> "Rule":
    """Claims that start from nil have no link ratio."""
    message = (
        f"{'incurred claims' if is_incurred() else 'payments'} start from 0 here. They count in the factor, but have "
        "no link ratio, so the error is understated."
    )
    return kit.Rule(~((opening() == 0) & (closing() != 0) & is_needed()), message)


def warn_negative_payments() -> "Rule":
    """Mack's model is for positive amounts."""
    claims = "incurred claims" if is_incurred() else "payments"
    return kit.Rule(amounts() >= 0, f"{claims} to date are negative. Variance is taken to follow their size.")


def warn_no_error() -> "Rule":
    """A reserve with no error would carry no capital."""
    message = "there is a reserve, but link ratios that never differ give it no error."
    return kit.Rule((reserve(0) == 0) | (total_mack_se(0) > 0), message)


def warn_few_link_ratios() -> "Rule":
    """Mack's rule is meant for the steps of the oldest origin alone, after two steps that have a sigma."""
    months_before_last = segment().step_months * np.arange(len(link_factors()))[::-1]
    is_last = months_before_last < segment().origin_months + segment().step_months * is_short().any()
    is_usual = is_last & ((ratio_counts() > 1).cumsum() >= 2)
    is_lone = is_needed() & (ratio_counts() == 1) & ~is_usual
    message = "this is the only link ratio of its age. Its sigma is from earlier ages."
    return kit.Rule(~((opening() != 0) & is_lone), message)


def error_shares() -> "Array":
    """Origins by steps: the share of the total's squared error that comes from each link ratio's deviation."""
    of_step = kit.ratio(deviations() ** 2, (deviations() ** 2).sum(axis=0)) * (ratio_counts() > 1)
    return of_step * kit.ratio(total_step_variances(0)[: len(link_factors())], total_mack_se(0) ** 2)


def warn_link_ratio_dominates() -> "Rule":
    """One link ratio, or a few that start from next to nothing, should not double an error that matters."""
    is_tiny = abs(opening()) < 0.05 * kit.ratio(abs(opening()).sum(axis=0), ratio_counts())
    share = max(error_shares().max(initial=0), (error_shares() * is_tiny).sum())
    if share <= 0.75 or total_mack_se(0) <= 0.05 * abs(reserve(0)).sum():
        return kit.Rule(True, "")
    is_worst = error_shares() == error_shares().max()
    start, end = amounts()[:, :-1][is_worst][0], amounts()[:, 1:][is_worst][0]
    message = (
        f"the link ratio from {start:.6g} to {end:.6g} does most to make the "
        f"error {total_mack_se(0):,.0f}, on a reserve of {reserve(0).sum():,.0f}. Correct the cell, or exclude the "
        "ratio: give --judgement a file with this origin and development, and the item exclude."
    )
    return kit.Rule(~is_worst, message)


def warn_payments_that_cancel() -> "Rule":
    """A model point pays its reserve along a pattern, so with no reserve it pays nothing."""
    moves = np.any([reserve(t) for t in range(horizon() + 1)], axis=0)
    message = "future payments and recoveries cancel, so the model point has no cash flows. It keeps its error."
    return kit.Rule((reserve(0) != 0) | ~moves, message)


def last_year_factor() -> float:
    """The development in the last year of age that the triangle shows."""
    return float(np.prod(link_factors()[-12 // segment().step_months :]))


def warn_still_developing() -> "Rule":
    """Claims that grow by over 5% in the triangle's last year go on growing, by at least a quarter as much again."""
    is_cut_off = last_year_factor() - 1 > max(0.05, 4 * (tail_factor() - 1)) and not segment().ends_by_choice
    after = f"the tail is only {tail_factor():.4g}" if len(tail_factors()) else "none is allowed for after it"
    message = (
        f"development in the year to this age is still a factor of {last_year_factor():.3g}, and {after}, so the "
        "reserve is likely to be too low. Give the segment a tail, with --tail or --judgement."
    )
    return kit.Rule(~is_oldest() | (not is_cut_off), message)


def warn_large_tail() -> "Rule":
    """A tail that more than doubles the cost needs a second look."""
    return kit.Rule(~is_oldest() | (tail_factor() <= 2), f"the tail after this age is {tail_factor():.2f}. Check it.")


def warn_tail_with_no_trend() -> "Rule":
    """A tail's sigma is read off the trend of the others."""
    message = "there is no trend to follow as far as the tail, so it takes the last sigma above nil, if any."
    return kit.Rule(~is_oldest() | (not len(tail_factors()) or tail_has_trend()), message)


def warn_tail_on_old_origins() -> "Rule":
    """The triangle does not show how much of the tail an origin past its last age has already had."""
    message = "several origins end at this age. Each gets the whole tail, from next year, however old it is."
    is_several = len(tail_factors()) > 0 and (is_oldest() & (latest() != 0)).sum() > 1
    return kit.Rule(~is_oldest() | (not is_several), message)


def warn_short_diagonal() -> "Rule":
    """Between two ages the triangle has no factor of its own."""
    message = (
        "the valuation date cuts the latest diagonal short. Its link ratios are not averaged, and its factors to "
        "ultimate are estimated. Data with a diagonal at that date in every year would be more exact."
    )
    return kit.Rule(~is_short() | (months_developed() > months_developed().min()), message)


def warn_low_latest_diagonal() -> "Rule":
    """If the three youngest link ratios are each the lowest of their age, and well short, the diagonal may be too."""
    is_latest = observed() & (np.arange(len(link_factors())) == age()[:, None] - 1) & (ratio_counts() > 2)
    is_latest &= is_latest.any(axis=0).cumsum() <= 3
    others = observed() & ~is_latest & (amounts()[:, :-1] > 0)
    lowest = np.where(others, link_ratios(), np.inf).min(axis=0)
    shares = kit.ratio(link_ratios() - 1, np.maximum(lowest - 1, 0), otherwise=1)[is_latest & others.any(axis=0)]
    message = (
        "the latest diagonal is well below all earlier ones. If its period is not complete, the reserve is too low: "
        "give its date with --as-at."
    )
    return kit.Rule(~is_latest | bool(len(shares) < 3 or shares.max() >= 1 or shares.mean() > 0.95), message)


def warn_uneven_accidents() -> "Rule":
    """If accidents are spread evenly, the share of their cost that is paid rises while the origin runs."""
    running = developed_at_age()[: (months_at_age() < len(accident_shares())).sum() + 1]
    is_uneven = running[-1] < 0.95 * running.max() and not is_incurred()
    message = (
        "this origin is still running, and is cut to the share of its period that has passed. But the factors suggest "
        "that accidents are not spread evenly. Check its reserve, or select one with --judgement."
    )
    return kit.Rule((earned_share() == 1) | ~keeps_method() | (not is_uneven), message)


def warn_premium_of_running_origin() -> "Rule":
    """A running origin's premium may be that earned so far, or that of its whole period."""
    reading = "that of the whole period" if premium_is_for_whole_period() else "earned by the valuation date"
    message = f"this origin is still running, and its premium was read as {reading}. Say which with --premium-basis."
    return kit.Rule((earned_share() == 1) | ~uses_premium() | bool(segment().premium_basis), message)


def warn_premium_of_nil_or_less() -> "Rule":
    """A method that rests on premium gives no reserve without one, and a negative reserve on a negative one."""
    is_odd = uses_premium() & (share_to_come(0) != 0) & has_exposure() & (given_premium() <= 0)
    return kit.Rule(~is_odd, "the premium is nil or less, and so is the development that this method expects.")


def warn_premium_out_of_scale() -> "Rule":
    """A premium in other units than the claims, or a wrong loss ratio, shows as a cost far from the chain ladder's."""
    uses = uses_premium() & (share_to_come(0) != 0)
    multiple = float(kit.ratio(method_expectation() @ uses, chain_ladder_ultimate() @ uses, otherwise=1))
    message = f"premium and loss ratio expect {multiple:.3g} times the chain ladder's cost. Check them and their units."
    return kit.Rule(~uses | (1 / 3 < multiple < 3), message)


def warn_incurred_below_paid() -> "Rule":
    """Incurred claims are paid claims and case reserves, so they are seldom the smaller."""
    message = "incurred claims are less than paid claims. Check that they include payments as well as case reserves."
    return kit.Rule(case_reserves() >= -kit.ROUNDING * abs(latest()), message)


def warn_ultimate_below_paid() -> "Rule":
    """A reserve is negative only if recoveries are expected."""
    message = "the ultimate cost is less than the payments to date, so the reserve is negative. Check it."
    return kit.Rule(is_paid_projection() | (outstanding() >= 0), message)


def warn_reserve_beyond_pattern() -> "Rule":
    """A reserve needs some of the paid pattern ahead of it."""
    message = (
        "the paid pattern has no payments left for this origin's reserve, so it is paid over the next year, and its "
        "error may be nil. To spread it, give the paid triangle a tail with --judgement."
    )
    return kit.Rule(follows_pattern(), message)


def warn_may_be_incurred() -> "Rule":
    """Payments to date seldom fall, and incurred claims often do."""
    falls, moves = ((link_ratios() < 1) & (link_ratios() > 0)).sum(), ((link_ratios() != 1) & observed()).sum()
    message = (
        f"the amounts fall in {falls} steps of {moves}, as incurred claims do. They were valued as payments. If they "
        "are incurred, give the paid triangle, and these with --incurred."
    )
    return kit.Rule(bool(is_incurred() or falls < max(4, 0.2 * moves)), message)


