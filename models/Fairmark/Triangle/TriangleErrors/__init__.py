# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""The errors that came with a triangle, discounted, and the points that they belong to.

A cell that starts with error_, or ends with _error, gives one value for each name in the table, origins and totals
alike, unless it is marked as a Vector or Whole.
"""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def reserve_errors() -> "Table | None":
    """Payments and one-year errors by future year."""
    return parameter("reserve_errors")


def errors() -> "Labels":
    """The name of the point's rows in that table."""
    return field("errors")


def error_column(column: str) -> "Array":
    """A column of the table, row by row. It is empty where there is no table."""
    table = reserve_errors()
    return np.zeros(0, dtype=int) if table is None else table[column]


def error_names() -> "Array":
    """The origins and totals in the table."""
    return np.unique(error_column("name"))


def error_grid(column: str) -> "Array":
    """Names by future years: a column of the table."""
    grid = np.zeros((len(error_names()), error_column("year").max(initial=0)))
    grid[kit.positions(error_column("name"), error_names()), error_column("year") - 1] = error_column(column)
    return grid


def error_pool() -> "Array":
    """Where each name's total stands among the names."""
    totals = kit.positions(error_column("pool"), error_names())
    rows = kit.positions(error_column("name"), error_names())
    pools = np.zeros(len(error_names()), dtype=int)
    pools[rows] = totals
    if (wrong := (totals < 0) | (totals != pools[rows]) | (totals != pools[totals])).any():
        table, row = parameter("reserve_errors"), wrong.argmax()
        raise kit.Refusal(
            f"{table.file}, line {table.lines[row]}, pool: {table['pool'][row]} must be the same in all the name's "
            "rows, and have rows of its own that give it as their pool. Run fairmark triangle again."
        )
    return pools


def is_origin() -> "Array":
    """For each name, whether it is an origin and not a total."""
    return error_pool() != np.arange(len(error_names()))


def error_unpaid(t: int) -> "Array":
    """Payments after t, undiscounted."""
    return error_payments()[:, t:].sum(axis=1)


def later_prices(t: int) -> "Array":
    """The value at t of 1 paid in each later year of the table, at the payment timing."""
    years = range(t + 1, error_grid("payment").shape[1] + 1)
    return np.array([zero_price(year - timing_advance()) / zero_price(t) for year in years])


def error_bel(t: int) -> "Array":
    """Payments after t, discounted."""
    return error_payments()[:, t:] @ later_prices(t)


def error_term(t: int) -> "Array":
    """Mean term of the undiscounted payments after t."""
    sizes = abs(error_payments()[:, t:])
    return kit.ratio(sizes @ np.arange(1, sizes.shape[1] + 1), sizes.sum(axis=1))


def error_discount(t: int) -> "Array":
    """An error is discounted as its reserve is. Recoveries can distort that ratio, so it is kept among the prices."""
    if not len(later_prices(t)):
        return np.zeros(len(error_names()))
    discount = kit.ratio(error_bel(t), error_unpaid(t), otherwise=later_prices(t)[0])
    return np.clip(discount, later_prices(t).min(), later_prices(t).max())


def ultimate_error(t: int) -> "Array":
    """Mack's error at t, discounted. The years' changes are uncorrelated, so their squares add up."""
    return error_discount(t) * np.sqrt((yearly_errors()[:, t:] ** 2).sum(axis=1))


def one_year_error(t: int) -> "Array":
    """The error that the year after t resolves, discounted."""
    return error_discount(t) * yearly_errors()[:, t : t + 1].sum(axis=1)


def share_of_pool(line: str, t: int) -> "Array":
    """Each origin's share, by size, of the named amount of all the origins of its triangle."""
    own = abs(kit.line(_space, line, t)) * is_origin()
    return kit.ratio(own, np.bincount(error_pool(), own, len(own))[error_pool()])


def error_share(t: int) -> "Array":
    """Each origin's share of its triangle's risk: by its own error, or once none is left by its reserve."""
    has_error_left = ultimate_error(t)[error_pool()] > 0
    return np.where(has_error_left, share_of_pool("ultimate_error", t), share_of_pool("error_unpaid", t))


def origin_row() -> "Whole":
    """Where each point stands among the names, or -1."""
    return kit.positions(errors(), error_names())


def has_errors() -> "Mask":
    """Whether the point takes its risk from the table. A ceded row leaves that to its gross row."""
    return given("errors") & ~is_ceded() & (origin_row() >= 0) if len(error_names()) else given("errors") & False


def outgo_size() -> "Vector":
    """The row's payments and recoveries, both counted as positive, or on a ceded row both as negative."""
    size = sum((abs(claims_outgo(t)) for t in range(1, horizon() + 1)), zeros())
    return np.where(is_ceded(), -size, size)


def error_row() -> "Whole":
    """The name whose risk each point measures: its own, or under the stress "pool" its triangle's total."""
    return error_pool()[origin_row()] if stress == "pool" else origin_row()


def error_scale() -> "Vector":
    """The point's net outgo over its origin's payments. An error keeps its share through any loading or cession."""
    payments = abs(error_payments()).sum(axis=1)[origin_row()]
    common = common_scale()[origin_row()] * claims_factor() * retention()
    return np.where(payments > 0, kit.ratio(net("outgo_size"), payments), common)


def error_amount(line: str, t: int) -> "Vector":
    """The size of the named amount for each point that has errors, and nil for the others."""
    if not has_errors().any():
        return zeros()
    return abs(kit.line(_space, line, t)[error_row()] * error_scale()) * has_errors()


def pool_members() -> "Array":
    """A column for each triangle, holding 1 for its origins."""
    if not len(error_names()):
        return np.zeros((len(zeros()), 0))
    return ((error_pool()[origin_row()][:, None] == np.flatnonzero(~is_origin())) & has_errors()[:, None]) * 1.0


def pool_presence() -> "Array":
    """The same columns, holding each origin's share of the risk. A whole triangle adds up to 1, if it has any."""
    return pool_members() * error_share(0)[origin_row()][:, None] if has_errors().any() else pool_members()


def require_known_errors() -> "Rule":
    """Every name must be that of an origin in the table."""
    if not given("errors").any():
        return kit.Rule(True, "")
    remedy = "is not an origin in reserve_errors. Give --assumptions the folder that fairmark triangle wrote."
    return kit.Rule(~given("errors") | is_ceded() | np.append(is_origin(), False)[origin_row()], remedy, "errors")


def require_years_for_errors() -> "Rule":
    """A point holds capital only while its pattern runs."""
    if not has_errors().any():
        return kit.Rule(True, "")
    active = (error_grid("payment") != 0) | (error_grid("one_year_se") != 0)
    years = (active * np.arange(1, active.shape[1] + 1)).max(axis=1)[origin_row()]
    remedy = "run for longer than the point's pattern. Restore the pattern, or give a cv in their place."
    return kit.Rule(~has_errors() | (steps_left() >= years) | (pattern_row() < 0), remedy, "errors")


