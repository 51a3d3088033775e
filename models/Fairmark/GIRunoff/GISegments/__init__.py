# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""The standard formula's premium and reserve risk, non-life and health (Articles 114 to 117 and 146 to 148).

Points and groups share these rules. A class is a segment in a region. A group has a column for each class in the book
and for each segment, and a point has just one, its own. The side is "net" or "gross" of reinsurance.
"""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def sf_segments() -> "Table":
    """The segments, with their modules and standard deviations."""
    table = parameter("sf_segments")
    if not np.isin(table["module"], ["non_life", "health"]).all():
        raise kit.Refusal(f"{table.file}, module: write non_life or health in every row.")
    return table


def last_year_premium() -> bool:
    """Whether premium risk rests on at least the premium of the last twelve months."""
    return parameter("last_year_premium")


def non_proportional_factor() -> bool:
    """Whether premium risk takes the factor for non-proportional reinsurance."""
    chosen = parameter("non_proportional_factor")
    return margin() != "solvency2_2027" if chosen == "auto" else chosen == "yes"


def life_stresses() -> "Names":
    """General insurance has none of the life stresses."""
    return ()


def premium_sigma() -> "Array":
    """Standard deviation of each segment's premium risk, as a share of its volume."""
    factor = sf_segments()["np_factor"][column_segments()] if non_proportional_factor() else 1
    return sf_segments()["sigma_premium_gross"][column_segments()] * factor


def reserve_sigma() -> "Array":
    """Standard deviation of each segment's reserve risk, as a share of its volume."""
    return sf_segments()["sigma_reserve"][column_segments()]


def class_premium(side: str, t: int) -> "Array":
    """By class: premium still to be earned at t. All of it is earned in the first year."""
    return class_amount("premium_to_earn", side) * (t == 0)


def class_last_premium(side: str, t: int) -> "Array":
    """By class: premium earned in the twelve months to t, where that counts."""
    last = class_amount("premium_last_earned", side) if t == 0 else class_premium(side, t - 1)
    return last * last_year_premium()


def premium_volume(side: str, t: int) -> "Array":
    """By segment: the volume for premium risk at t."""
    greater = np.maximum(class_premium(side, t) @ class_segments(), class_last_premium(side, t) @ class_segments())
    return np.maximum(greater, 0)


def reserve_volume(side: str, t: int) -> "Array":
    """By segment: the best estimate at t of the claims outstanding, and at least nil."""
    return np.maximum(class_reserve(side, t) @ class_segments(), 0)


def geographic_concentration(side: str, t: int) -> "Array":
    """By segment: the sum of the squares of the regions' shares. It is 1 if any of the volume has no region."""
    premium = np.maximum(class_premium(side, t), class_last_premium(side, t))
    volume = np.maximum(premium, 0) + np.maximum(class_reserve(side, t), 0)
    squares = kit.ratio(volume**2 @ class_segments(), (volume @ class_segments()) ** 2, otherwise=1)
    has_credit = sf_segments()["geographic_credit_2027" if margin() == "solvency2_2027" else "geographic_credit"]
    is_placed = (volume * ~class_has_region()) @ class_segments() == 0
    return np.where(is_placed & (has_credit[column_segments()] == 1), squares, 1)


def segment_sd(side: str, t: int) -> "Array":
    """By segment: the standard deviation of premium and reserve risk together, after the credit for regions."""
    p, r = premium_sigma() * premium_volume(side, t), reserve_sigma() * reserve_volume(side, t)
    credit = sf_factor("geographic_weight") * (1 - geographic_concentration(side, t))
    return np.sqrt(p**2 + 2 * sf_factor("premium_reserve_correlation") * p * r + r**2) * (1 - credit)


def premium_reserve_capital(module: str, side: str, t: int) -> "Vector":
    """Capital at t for the premium and reserve risk of the non-life or the health segments."""
    sd = segment_sd(side, t) * (sf_segments()["module"][column_segments()] == module)
    return sf_factor("premium_reserve_multiple") * np.sqrt(np.einsum("ps,ps->p", sd @ segment_matrix(), sd))


def standard_module(module: str, side: str, t: int) -> "Vector":
    """Capital at t for one module. In the first year, non-life adds the catastrophe and lapse charges given."""
    main = premium_reserve_capital(module, side, t)
    if module != "non_life" or t > 0:
        return main
    catastrophe, lapse = (class_amount(line, side).sum(axis=1) for line in ("catastrophe_capital", "lapse_capital"))
    return np.sqrt(main**2 + 2 * sf_factor("catastrophe_correlation") * main * catastrophe + catastrophe**2 + lapse**2)


def standard_module_run_off(module: str, side: str, runoff: str, t: int) -> "Vector":
    """Capital for one module, measured afresh at t or run off with the driver."""
    if runoff == "full":
        return standard_module(module, side, t)
    return standard_module(module, side, 0) * kit.ratio(driver(t), driver(0))


def standard_capital(side: str, runoff: str, t: int) -> "Vector":
    """Underwriting capital at t: the non-life and health modules combined."""
    non_life, health = (standard_module_run_off(module, side, runoff, t) for module in ("non_life", "health"))
    between = bscr_matrix()[scr_modules().index("non_life"), scr_modules().index("health")]
    return np.sqrt(non_life**2 + 2 * between * non_life * health + health**2)


def standard_formula_capital(runoff: str, t: int) -> "Vector":
    """Underwriting capital at t by the standard formula, net of reinsurance."""
    return standard_capital("net", runoff, t)


def underwriting_module(module: str, runoff: str, t: int) -> "Vector":
    """Capital for the life, health or non-life module at t."""
    if capital_method() == "standard_formula" and module != "life":
        return standard_module_run_off(module, "net", runoff, t)
    return combined_capital(runoff, t) if module == "non_life" else zeros()


