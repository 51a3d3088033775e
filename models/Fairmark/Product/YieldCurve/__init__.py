# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""Zero-coupon prices at any term, from the rows of the risk-free curve."""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def curve() -> "Curve":
    """The risk-free curve as quoted. The basis "basic_curve" takes it without its volatility adjustment."""
    quoted = parameter("curve")
    return quoted.basic if basis == "basic_curve" else quoted


def curve_compounding() -> str:
    """Whether the curve's rates are annual effective or continuous."""
    return parameter("curve_compounding")


def curve_interpolation() -> str:
    """How prices are found between quoted terms."""
    return parameter("curve_interpolation")


def curve_extrapolation() -> str:
    """How prices are found past the last term."""
    return parameter("curve_extrapolation")


def curve_shift() -> float:
    """Parallel shift of every annual spot rate."""
    return parameter("curve_shift")


def last_liquid_term() -> "float | None":
    """Quotes past this term give way to extrapolation."""
    return parameter("last_liquid_term")


def ultimate_forward_rate() -> float:
    """The annual forward rate to which Smith-Wilson extrapolation tends."""
    return parameter("ultimate_forward_rate")


def convergence_speed() -> float:
    """Smith-Wilson's alpha."""
    return parameter("convergence_speed")


def quoted_terms() -> "Array":
    """The terms, in years, of the quotes in use."""
    terms, last = curve().terms, last_liquid_term()
    if curve().flat or last is None:
        return terms
    if not (terms[terms > 0] <= last).any():
        raise kit.Refusal("The curve has no term up to last_liquid_term. Raise it, or leave it blank.")
    return terms[terms <= last]


def quote(row: int) -> float:
    """The rate or price in one row of the curve, counted from 0."""
    return float(curve().values[row])


def price_at_rate(rate: float, years: float) -> float:
    """Value of 1 due after some years, at a rate compounded as the curve's are."""
    return float(np.exp(-rate * years)) if curve_compounding() == "continuous" else (1 + rate) ** -years


def quoted_price(row: int) -> float:
    """Zero-coupon price at a quoted term. A forward rate runs from the term before it."""
    term = float(quoted_terms()[row])
    if curve().kind == "price":
        return quote(row)
    if curve().kind == "spot" or row == 0:
        return price_at_rate(quote(row), term)
    return quoted_price(row - 1) * price_at_rate(quote(row), term - float(quoted_terms()[row - 1]))


def quoted_spot(row: int) -> float:
    """Spot rate at a quoted term, compounded as the curve's rates are."""
    if curve().kind == "spot":
        return quote(row)
    force = float(-np.log(quoted_price(row)) / quoted_terms()[row])
    return force if curve_compounding() == "continuous" else float(np.expm1(force))


def constant_forward_price(row: int, years: float) -> float:
    """Price on the forward rate that holds between this quote and the next."""
    start, end = quoted_terms()[row : row + 2]
    return quoted_price(row) * (quoted_price(row + 1) / quoted_price(row)) ** float((years - start) / (end - start))


def interpolated_price(years: float) -> float:
    """Price at a term up to the last quote. Before the first quote its spot rate holds."""
    row = int(np.searchsorted(quoted_terms(), years, side="right")) - 1
    if row < 0 or years == quoted_terms()[row] or curve_interpolation() == "level_spot":
        return price_at_rate(quoted_spot(max(row, 0)), years)
    if curve_interpolation() == "log_linear":
        return constant_forward_price(row, years)
    rate = np.interp(years, quoted_terms()[row : row + 2], [quoted_spot(row), quoted_spot(row + 1)])
    return price_at_rate(float(rate), years)


def smith_wilson_price(years: float) -> float:
    """Price on the Smith-Wilson curve through every quote, as lifelib computes it."""
    rows = np.flatnonzero(quoted_terms() > 0)
    terms = quoted_terms()[rows]
    spots = np.array([quoted_price(int(row)) for row in rows]) ** (-1 / terms) - 1
    return kit.smith_wilson_price(terms, spots, ultimate_forward_rate(), convergence_speed(), years)


def extrapolated_price(years: float) -> float:
    """Price past the last quote. A flat rate stays flat whatever the method."""
    last = len(quoted_terms()) - 1
    if not curve().flat and curve_extrapolation() == "smith_wilson":
        return smith_wilson_price(years)
    if last > 0 and curve_extrapolation() == "flat_forward":
        return constant_forward_price(last - 1, years)
    return price_at_rate(quoted_spot(last), years)


def zero_price(years: float) -> float:
    """Value today of 1 due after some years, with any shift of the curve."""
    if years == 0:
        return 1.0
    price = interpolated_price(years) if years <= quoted_terms()[-1] else extrapolated_price(years)
    if price <= 0:
        raise kit.Refusal(f"The curve gives no positive price at {years:g} years. Raise convergence_speed.")
    return (price ** (-1 / years) + curve_shift()) ** -years if curve_shift() else price


