# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""Why a triangle has no answer. The first refuse_ cell that does not hold refuses the segment.

The rest of the cell's name is the kind of refusal. Its rule holds for each origin, or for origins by ages, and the
message is placed at the first cell of the triangle at which it does not.
"""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def least_net_share() -> float:
    """A sum means nothing once negative amounts have cancelled it to less than this share of its terms' sizes."""
    return 0.25


def largest_tail() -> float:
    """A fitted tail above this shows that the factors do not die away."""
    return 10.0


def only_times_payments() -> bool:
    """Whether this is a paid triangle whose reserve comes from incurred claims."""
    return paid_segment().incurred is not None and not is_incurred()


def lacks_factor() -> "Array":
    """For each step, whether it is needed, and neither the data nor the actuary give it a factor."""
    return is_needed() & ~has_factor() & ~is_selected()


def factor_remedy() -> str:
    """What to do about a step that has no sound factor."""
    return "Correct it, select a factor with --judgement, or merge the segment with another."


def refuse_no_incurred_claims() -> "Rule":
    """Incurred claims include payments, so a triangle of nil beside payments has not been filled in."""
    message = "incurred claims are 0 throughout, though claims have been paid. Give them, or value the segment apart."
    return kit.Rule((paid_to_date() == 0) | amounts().any(), message)


def refuse_edited_factors() -> "Rule":
    """An edit to link_factors must give each step of this segment a factor above nil."""
    steps = amounts().shape[1] - 1
    message = f"the cell link_factors must give a factor above 0 for each of this triangle's {steps} steps. Edit it."
    return kit.Rule(np.shape(link_factors()) == (steps,) and bool(np.greater(link_factors(), 0).all()), message)


def refuse_no_development() -> "Rule":
    """A triangle with one age has no factors."""
    message = "no origin with payments is any older, so there are no factors. Use a market pattern."
    return kit.Rule(~has_exposure() | (amounts().shape[1] > 1), message)


def refuse_payments_of_nil_or_less() -> "Rule":
    """A factor needs sums of the triangle's sign at both ends of its step."""
    in_step = ((opening() != 0) | (closing() != 0)) & lacks_factor()
    if not in_step.any():
        return kit.Rule(True, "")
    step = in_step.any(axis=0).argmax()
    sizes = np.where(in_step & (np.arange(in_step.shape[1]) == step), opening(), np.inf)
    sums = f"from {opening()[:, step].sum():.15g} to {closing()[:, step].sum():.15g} in all"
    message = f"the origins that have passed this age go {sums}, which gives no factor for those to come."
    return kit.Rule(sizes > sizes.min(), f"{message} {factor_remedy()}")


def refuse_no_payments_at_an_age() -> "Rule":
    """A factor needs an origin that has passed its step with claims."""
    is_ahead = (years_to_step()[:, : len(link_factors())] > 0) & has_exposure()[:, None]
    message = "no origin that counts in the average has passed this age with claims, so there is no factor."
    return kit.Rule(~(is_ahead & lacks_factor()), f"{message} {factor_remedy()}")


def refuse_amounts_that_cancel() -> "Rule":
    """A factor means nothing if negative amounts cancel most of the sum that it divides by."""
    net = abs(opening().sum(axis=0))
    cancels = is_needed() & ~is_selected() & (net < least_net_share() * abs(opening()).sum(axis=0))
    if not cancels.any():
        return kit.Rule(True, "")
    step = cancels.argmax()
    message = (
        f"negative amounts cut the claims at this age to {net[step]:.15g} in all, so that their factor of "
        f"{link_factors()[step]:.4g} means nothing. {factor_remedy()}"
    )
    return kit.Rule((np.arange(len(net)) != step) | (opening() > opening().min(axis=0)), message)


def refuse_one_link_ratio() -> "Rule":
    """A sigma needs two link ratios, at its own age or an earlier one. A triangle that only times payments has none."""
    named = np.where(opening().any(axis=0), opening() != 0, has_exposure()[:, None])
    message = (
        "this is the only link ratio of its age, and no earlier age has two, so the error cannot be measured. "
        "Merge the segment with another."
    )
    return kit.Rule(~(named & is_needed() & ~has_variance()) | only_times_payments(), message)


def refuse_no_tail_curve() -> "Rule":
    """A curve gives a tail only if the factors fall towards 1."""
    message = "the factors up to here do not fall towards 1, so no curve fits. Give the tail as a factor."
    return kit.Rule((age() < age().max()) | (tail_factor() <= largest_tail() + kit.ROUNDING), message)


def refuse_no_premium() -> "Rule":
    """Bornhuetter-Ferguson needs the premium of an origin that is still developing, and Cape Cod that of all."""
    is_developing = uses_premium() & (share_to_come(0) != 0)
    needs_one = is_developing | (is_developing & (method() == "cape_cod")).any()
    message = "there is no premium. Give it in the column that --premium names, or with --judgement."
    return kit.Rule(~needs_one | ~np.isnan(given_premium()), message)


def refuse_no_loss_ratio() -> "Rule":
    """Bornhuetter-Ferguson needs an expected loss ratio."""
    needs_one = uses_premium() & (share_to_come(0) != 0) & (method() == "bornhuetter_ferguson")
    message = "there is no expected loss ratio. Give it with --loss-ratio, or with --judgement."
    return kit.Rule(~needs_one | ~np.isnan(loss_ratio()), message)


def refuse_premiums_of_nil_or_less() -> "Rule":
    """Cape Cod divides by the premium that has been used up."""
    needs_one = uses_premium() & (share_to_come(0) != 0) & (method() == "cape_cod")
    message = "the premiums used up come to nil or less, so Cape Cod has no loss ratio. Use another method."
    return kit.Rule(~needs_one | np.isfinite(cape_cod_loss_ratio()), message)


def refuse_claims_ahead_of_accidents() -> "Rule":
    """A running origin cannot have paid more than its accidents so far will cost."""
    is_ahead = (earned_share() < 1) & (share_developed(0) > 1 + kit.ROUNDING) & (share_developed(0) > later_peak())
    message = (
        "the factors put more of this origin's cost by this age than the share of its period that has passed. If the "
        "origins are not calendar periods, add --year-end. If claims are seasonal, select a reserve with --judgement."
    )
    return kit.Rule(~(is_ahead & has_exposure() & keeps_method()) | (paid_segment().incurred is not None), message)


def later_peak() -> float:
    """The most of its cost that an origin has paid at any age after all its accidents. Recoveries put it above 1."""
    return float(developed_at_age()[months_at_age() >= len(accident_shares())].max(initial=1))


def is_extrapolated() -> "Mask":
    """Whether the chain ladder projects the origin from before the triangle's first age, where it has no factor."""
    return (months_developed() < months_at_age()[0]) & (method() == "chain_ladder") & keeps_method() & (latest() != 0)


def trend_origins() -> "Mask":
    """The whole origins of the last five years, whose costs show the level of the book."""
    return (months_developed() >= months_at_age()[0]) & (segment().months <= 72) & (ultimate() > 0)


def trend_ultimate() -> "Vector":
    """The cost that the trend of those origins would give each origin, for the accidents that have happened."""
    costs = np.log((ultimate() / earned_share())[trend_origins()])
    trend = np.polyfit(segment().months[trend_origins()], costs, 1)
    return np.exp(np.polyval(trend, segment().months)) * earned_share()


def trend_tolerance() -> float:
    """How far extrapolated origins may lie from the trend: by their own noise, or by 1.5% of the whole reserve."""
    scatter = np.log((ultimate() / trend_ultimate())[trend_origins()]).std(ddof=2)
    noise = np.hypot(mack_se(0), 2 * scatter * trend_ultimate()) @ is_extrapolated()
    return float(max(noise, 0.015 * abs(reserve(0).sum())))


def refuse_short_diagonal() -> "Rule":
    """An origin younger than the first age rests on a guess at early development, which the trend must bear out."""
    if only_times_payments() or not is_extrapolated().any() or trend_origins().sum() < 3:
        return kit.Rule(True, "")
    own, trend = ultimate() @ is_extrapolated(), trend_ultimate() @ is_extrapolated()
    finer = "quarterly or monthly" if segment().step_months > 3 else "monthly"
    message = (
        f"no earlier origin was seen as young as this one, so its factor is a guess. That gives a cost of {own:,.0f}, "
        f"where the trend of the others gives {trend:,.0f}. Give {finer} data, or use --judgement to give this "
        "origin another method or a selected ultimate."
    )
    return kit.Rule(~is_extrapolated() | (abs(own - trend) <= trend_tolerance()), message)


