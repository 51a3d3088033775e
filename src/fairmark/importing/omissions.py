"""What a model's net_cf leaves out, and so what its value is not."""

import re
from collections.abc import Collection

NON_UNIT = (
    "net_cf is the non-unit cash flow, and leaves out the unit fund. The BEL is therefore only the non-unit part: "
    "add the value of the units to get the whole liability."
)
ASSUMED_RETURN = (
    "benefits grow at the model's own assumed investment return, which net_cf leaves out. Unless that return is the "
    "curve's, the BEL is not market-consistent. It includes no time value of options or guarantees."
)
BY_PRODUCT = {
    "VA_US": (
        "net_cf counts the charges on the separate account as income, beside premiums and benefits that are already "
        "net of them, so the BEL is too low by their value. The model's net_cf_ga is the insurer's own view.",
        ASSUMED_RETURN,
    ),
    "Euro_FR": ("net_cf leaves out the social levy, which is taken from the accounts and paid to the state.",),
    "FXWholeLife_JP": ("net_cf is in US dollars, not yen, and leaves out the exchange spread. Use a dollar curve.",),
    **dict.fromkeys(
        ("VUL_US", "IUL_US", "FIA_US", "RILA_US", "WP_UK", "Index_DE", "EC_FR", "PER_FR", "VA_KR"), (ASSUMED_RETURN,)
    ),
}
_UNIT_COLUMNS = ("unit_releases", "av_releases")


def omissions(model: str, doc: str, columns: Collection[str]) -> list[str]:
    """Warnings for a model, from its name, the docstring of its net_cf and the columns of its result_cf()."""
    is_non_unit = "non-unit" in doc.casefold() or any(name in columns for name in _UNIT_COLUMNS)
    known = BY_PRODUCT.get(re.sub(r"_(S|SEC)$", "", model), ())
    return [f"In {model}, {message}" for message in (*[NON_UNIT] * is_non_unit, *known)]
