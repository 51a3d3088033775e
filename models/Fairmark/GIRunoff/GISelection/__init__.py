# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""A triangle's errors where the reserves of some origins have since been changed.

A change that the origins have in common, such as one of units, scales every error. What is left of a change is a
selected reserve, whose error is measured afresh: the same reserve at the same age has the same risk. An Array here has
a row for each name in reserve_errors.
"""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def measured_reserves() -> "Array":
    """The reserves on which the errors were measured."""
    return error_grid("payment").sum(axis=1)


def given_reserves() -> "Array":
    """The origins' reserves as the points give them. An origin with no point keeps the one measured."""
    rows, names = origin_row()[has_errors()], len(error_names())
    reserves = np.bincount(rows, field("unpaid_claims")[has_errors()], names)
    return np.where(np.bincount(rows, minlength=names) > 0, reserves, measured_reserves())


def is_present() -> "Array":
    """Whether the name is that of an origin with a point."""
    return np.bincount(origin_row()[has_errors()], minlength=len(error_names())) > 0


def changed_pools() -> "Array":
    """Where the totals stand whose origins do not each have one point, with the reserve measured."""
    rows, scale = origin_row()[has_errors()], abs(error_grid("payment")).sum(axis=1)
    same = kit.agree([field("unpaid_claims")[has_errors()]], [measured_reserves()[rows]], scale=scale[rows])
    return np.unique(error_pool()[rows[~same | (np.bincount(rows)[rows] > 1)]])


def is_selected() -> "Mask":
    """Whether the point is an origin of a triangle in which some reserve has been changed."""
    return has_errors() & np.isin(error_pool()[origin_row()], changed_pools()) if has_errors().any() else has_errors()


def common_scale() -> "Array":
    """The change that the origins of each name's triangle have in common: the median of given over measured."""
    ratios, scale = kit.ratio(given_reserves(), measured_reserves()), np.ones(len(error_names()))
    for pool in changed_pools():
        own = ratios[(error_pool() == pool) & is_present() & (ratios > 0)]
        scale[error_pool() == pool] = np.quantile(own, 0.5, method="lower") if len(own) else 1
    return scale


def reserve_changes() -> "Array":
    """The rise in each origin's reserve beyond the common change, where the table can measure its error."""
    can_measure = is_present() & np.isin(error_pool(), changed_pools()) & error_grid("unit_payment").any(axis=1)
    return (given_reserves() / common_scale() - measured_reserves()) * can_measure


def by_pool(line: str) -> "Array":
    """Names by future years: the named amount summed over each total's origins, and nil for an origin."""
    sums = np.zeros(error_grid("payment").shape)
    np.add.at(sums, error_pool(), kit.line(_space, line))
    return sums


def payment_changes() -> "Array":
    """Names by future years: the rise in each origin's payments."""
    return reserve_changes()[:, None] * error_grid("unit_payment")


def linear_variance_changes() -> "Array":
    """Names by future years: the rise in each origin's variance, but for the square of the change."""
    before, change = measured_reserves()[:, None], reserve_changes()[:, None]
    process = error_grid("unit_process") * (abs(before + change) - abs(before))
    return process + 2 * error_grid("unit_estimation") * before * change


def estimation_error_changes() -> "Array":
    """Names by future years: the estimation error of the change. Those of several origins are taken to add up."""
    return np.sqrt(error_grid("unit_estimation")) * reserve_changes()[:, None]


def covariance_changes() -> "Array":
    """Names by future years: the rise in each origin's covariance with the others."""
    return error_grid("unit_covariance") * reserve_changes()[:, None]


def error_payments() -> "Array":
    """Names by future years: expected payments, on the reserves selected."""
    if not reserve_changes().any():
        return error_grid("payment")
    return error_grid("payment") + payment_changes() + by_pool("payment_changes")


def yearly_errors() -> "Array":
    """Names by future years: the standard error that each year resolves, on the reserves selected."""
    if not reserve_changes().any():
        return error_grid("one_year_se")
    own = linear_variance_changes() + estimation_error_changes() ** 2
    whole = by_pool("linear_variance_changes") + by_pool("estimation_error_changes") ** 2
    return np.sqrt(np.maximum(error_grid("one_year_se") ** 2 + own + whole + 2 * by_pool("covariance_changes"), 0))


def warn_input_claims_differ_from_triangle() -> "Rule":
    """The errors were measured on the triangle's own payments."""
    if not has_errors().any():
        return kit.Rule(True, "")
    measured, years = error_grid("payment")[origin_row()], range(1, horizon() + 1)
    size, paid = (
        abs(measured).sum(axis=1),
        {t: kit.ratio(ultimate_claims(), claims_factor()) * pattern_share(t) for t in years},
    )
    same = np.all([kit.agree([paid[t]], [measured[:, t - 1 : t].sum(axis=1)], scale=size) for t in years], axis=0)
    how = "A change common to its origins scales the errors, and the error of any other reserve is measured afresh."
    if not error_grid("unit_payment").any():
        how = "Its errors are scaled with unpaid_claims, which misstates the risk of a reserve far from the triangle's."
    return kit.Rule(same | ~has_errors() | (claims_factor() == 0), f"the claims are not those of the triangle. {how}")


