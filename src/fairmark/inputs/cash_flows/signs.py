"""What each column of amounts is: its line, and whether outgo or income is positive in it."""

import re
from dataclasses import dataclass

from fairmark.errors import InputError
from fairmark.inputs.assumptions.loading import Assumptions
from fairmark.inputs.formats.headers import squash
from fairmark.inputs.workspace import Product

OUTGO, PREMIUMS = "outgo", "premiums"
INCOME = (PREMIUMS, "reinsurance_recoveries")
"""The lines in which income is positive."""

FLOWS = (*INCOME, "claims", "expenses", "commissions", "reinsurance_premiums", OUTGO)
BALANCES = ("capital", "driver")
"""Amounts that are held through a step, and not paid in it."""

SETTINGS = ("outgo_columns", "income_columns", "carried_columns")
_UNSIGNED = re.compile(r"(net|total)?(cfs?|cashflows?|flows?|amounts?|values?)|net")
_STEMS = {"expense": "expenses", "commission": "commissions", "claim": "claims", "benefit": "claims"}


@dataclass(frozen=True)
class Role:
    """`sign` times a column is its part of `line`, and is 0 where nothing says what the sign is."""

    line: str
    sign: int = 1
    is_total: bool = False
    is_stated: bool = False

    @property
    def to_outgo(self) -> int:
        """The multiple of the column that is outgo."""
        return 0 if self.line in BALANCES else -self.sign if self.line in INCOME else self.sign


def _listed(text: object) -> dict[str, str]:
    """The names in a parameter, by their form without case or spacing."""
    parts = text if isinstance(text, list | tuple) else re.split(r"[|,;]", str(text or ""))
    return {squash(part): part.strip() for part in parts if part.strip()}


class Signs:
    """The roles of columns, from columns.csv and from the parameters that name further columns."""

    def __init__(self, product: Product, assumptions: Assumptions) -> None:
        self.settings = {name: assumptions.value(name) for name in SETTINGS if name in assumptions}
        self.outgo, self.income, self._carried = (_listed(self.settings.get(name)) for name in SETTINGS)
        if both := sorted(self.outgo.keys() & self.income.keys()):
            raise InputError(f"{self.outgo[both[0]]} is in both outgo_columns and income_columns. Keep it in one.")
        lines = [column for column in product.columns if column.name in (*FLOWS, *BALANCES)]
        self._lines = {squash(header): column.name for column in lines for header in column.headers}
        own = assumptions.column_map
        self._lines |= {squash(own[column.name].header): column.name for column in lines if column.name in own}

    def is_carried(self, name: str) -> bool:
        """Whether the user has said that a column is not to be valued."""
        return squash(name) in self._carried

    def role(self, name: str) -> Role | None:
        """The role of the column with this name, if it holds amounts."""
        key = squash(name)
        line, is_unsigned = self._lines.get(key), bool(_UNSIGNED.fullmatch(key))
        if key in self.outgo or key in self.income:
            is_total = line == OUTGO or (line is None and is_unsigned)
            line = line or next((found for stem, found in _STEMS.items() if stem in key), None)
            line = line or (PREMIUMS if "prem" in key and key in self.income else OUTGO)
            return Role(line, 1 if (key in self.income) == (line in INCOME) else -1, is_total, is_stated=True)
        if self.is_carried(name):
            return None
        if line:
            return Role(line, is_total=line == OUTGO)
        return Role(OUTGO, 0, is_total=True) if is_unsigned else None


def state_sign(name: str) -> str:
    """The remedy for amounts whose sign is in doubt."""
    outgo, income = (f"{kind}_columns={name}" for kind in ("outgo", "income"))
    if not re.fullmatch(r"\w+", name):
        outgo, income = f'"{outgo}"', f'"{income}"'
    return f"If outgo is positive in it, add --set {outgo}. If income is, add --set {income}."
