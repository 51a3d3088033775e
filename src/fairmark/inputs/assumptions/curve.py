"""Yield curves as quoted: spot rates, forward rates or prices, from any table or from EIOPA's workbook."""

import re
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Self

import numpy as np
import pyarrow as pa

from fairmark.errors import InputError, Problem, nearest
from fairmark.inputs.assumptions.dated_curves import (
    DATE_NAMES,
    HIGHEST_RATE,
    LOWEST_RATE,
    ZERO_COUPON,
    one_date,
    spot_sheet,
    stated_compounding,
    tenor,
)
from fairmark.inputs.formats.choices import split_choice
from fairmark.inputs.formats.columns import Column
from fairmark.inputs.formats.faults import Fault, Floats, Integers, Values, slipped
from fairmark.inputs.formats.frames import cell_text, read_frame
from fairmark.inputs.formats.headers import squash
from fairmark.inputs.formats.options import MAX_YEARS, ReadOptions
from fairmark.inputs.formats.reader import File, TableSource, read_sheet
from fairmark.inputs.formats.records import locate
from fairmark.inputs.formats.sheet import Sheet
from fairmark.inputs.formats.table import AssumptionTable, read_table
from fairmark.inputs.formats.workbook import Workbook

HIGH_RATE = 0.25
WIDE_GAP = 0.01
MONTHS_IN_YEAR = 12
TERM_NAMES = ("maturity", "year", "years", "t", "tenor", "time", "duration", "term_years", "maturity_years")
TERM = Column("term", minimum=0, maximum=MAX_YEARS, aliases=TERM_NAMES, key="yes")
MONTHS = Column("months", minimum=0, aliases=("month", "term_months", "maturity_months"), key="yes")
SPOT_NAMES = ("spot_rate", "rate", "zero", "zero_rate", "zero_yield", "zero_spot", "yield", "interest_rate")
PRICE_NAMES = ("discount_factor", "df", "zero_price", "bond_price", "zcb_price")
QUOTES = (
    Column("spot", "rate", minimum=LOWEST_RATE, maximum=HIGHEST_RATE, aliases=(*SPOT_NAMES, "discount_rate")),
    Column("forward", "rate", minimum=LOWEST_RATE, maximum=HIGHEST_RATE, aliases=("forward_rate", "fwd", "fwd_rate")),
    Column("price", "rate", minimum=1e-30, maximum=3, aliases=PRICE_NAMES),
)
NOT_SPOT = re.compile(r"(?i)\b(?:par (?:yields?|rates?|curve)|swap rates?|yields? to maturity|instantaneous)\b")
EIOPA_SHEETS = ("RFR_spot_no_VA", "RFR_spot_with_VA")
EIOPA_BASIS = {"UFR": ("ultimate_forward_rate", 0.01), "alpha": ("convergence_speed", 1)}


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Curve(AssumptionTable):
    """Quotes at ascending terms in years. Rates are annual effective; a forward runs from the term before."""

    kind: str
    terms: Floats
    values: Floats
    flat: bool = False
    basis: tuple[tuple[str, float], ...] = ()
    """Smith-Wilson's parameters, where the file states those of its own extrapolation."""
    compounding: str = ""
    """How the file says that its rates compound, if it does: annual, continuous or semi-annual."""
    basic: "Curve | None" = None
    """For one of EIOPA's curves with the volatility adjustment, the same country's curve without it."""

    def doubts(self, compounding: str) -> list[str]:
        """A warning if the rates are about to be read with another compounding than the file states."""
        if self.kind == "price" or self.compounding in ("", compounding):
            return []
        remedy = (
            f"To follow the file, add --set curve_compounding={self.compounding}."
            if self.compounding in ("annual", "continuous")
            else "Convert them to annual effective rates, or give prices."
        )
        return [
            f"{self.file} says that its compounding is {self.compounding}, and it is read as {compounding}. {remedy}"
        ]

    def content(self) -> dict[str, Values]:
        return {"term": self.terms, self.kind: self.values}

    def adjusted(self, add: float = 0.0, multiply: float = 1.0) -> Self:
        """A copy with its rates shocked. For prices these are the spot rates that they imply."""
        basic = self.basic and self.basic.adjusted(add, multiply)
        if self.kind != "price":
            return replace(self, values=self.values * multiply + add, basic=basic)
        spots = self.values ** (-1 / self.terms) - 1
        return replace(self, values=(1 + spots * multiply + add) ** -self.terms, basic=basic)


def _doubts(file: str, rates: Floats) -> tuple[str, ...]:
    if rates.max() <= HIGH_RATE:
        return ()
    return (f"{file}: the curve reaches {rates.max():.1%} a year. If you meant {rates.max():.4g}%, add the % sign.",)


def _slips(file: str, lines: Integers, terms: Floats, rates: Floats) -> list[str]:
    """Warnings of lone rates far from those beside them. Near nil, a large ratio is no sign of a slip."""
    return [
        f"{file}, line {lines[at]}: the rate at term {terms[at]:g} is {rates[at]:.3%}, between {rates[at - 1]:.3%} "
        f"and {rates[at + 1]:.3%}. Check its decimal point."
        for at in np.flatnonzero(slipped(rates) & (np.abs(np.diff(rates, prepend=0)) > WIDE_GAP))[:1]
    ]


@lru_cache(maxsize=64)
def flat_curve(rate: float) -> Curve:
    file, values = f"flat {rate:.15g}", np.array([rate])
    return Curve(file=file, kind="spot", terms=np.ones(1), values=values, flat=True, warnings=_doubts(file, values))


def read_curve(source: TableSource, options: ReadOptions) -> Curve:
    if isinstance(source, File) and source.is_workbook and (eiopa := _eiopa_curve(source)):
        return eiopa
    source, choice = split_choice(source, spot_sheet)
    expected = [name for column in (TERM, MONTHS, *QUOTES) for name in column.headers]
    sheet = read_sheet(source, options, [*expected, *DATE_NAMES])
    return _curve(one_date(sheet, choice, locate(sheet, [TERM, MONTHS, *QUOTES])))


def _curve(sheet: Sheet) -> Curve:
    found = locate(sheet, QUOTES)
    if not found:
        raise sheet.error(
            f"no column says what the curve holds. The headers are {', '.join(sheet.headers[:12])}. "
            "Head the terms term, and the values spot, forward or price."
        )
    quote = next(column for column in QUOTES if column.name in found)
    if quote.name == "spot" and squash(sheet.headers[found["spot"]]) == "rate" and len(found) > 1:
        raise sheet.error("rate could be any kind of rate beside the other quotes. Head it spot, or remove it.")
    term = MONTHS if locate(sheet, [MONTHS]) and not locate(sheet, [TERM]) else TERM
    _expand_tenors(sheet)
    table = read_table(sheet, [term, quote])
    terms, values = table[term.name] / (MONTHS_IN_YEAR if term is MONTHS else 1), table[quote.name]
    cells, header = sheet.cells[found[quote.name]], sheet.headers[found[quote.name]]
    if quote.name == "forward":
        wording = "a forward rate belongs to the term at which it ends, so none has term 0. Number the years from 1."
        sheet.refuse(Fault.where(terms == 0, header, wording, cells))
    if quote.name == "price":
        wording = "{} is the price at term 0, which must be 1. Give prices per 1 of face value."
        sheet.refuse(Fault.where((terms == 0) & (values != 1), header, wording, cells))
    if not terms.any():
        raise sheet.error("the curve has no term above 0. Add one.", 0)
    order = np.argsort(terms)
    order = order[terms[order] > 0] if quote.name == "price" else order
    terms, values = terms[order], values[order]
    rates = values ** (-1 / terms) - 1 if quote.name == "price" else values
    lines = sheet.lines[order]
    warnings = (*table.warnings, *(_slips(sheet.file, lines, terms, rates) or _doubts(sheet.file, rates)))
    if quote.name != "price" and (other := NOT_SPOT.search(sheet.title)) and not ZERO_COUPON.search(sheet.title):
        doubt = f"{sheet.file}: its title says {other[0]}, and it is read as a curve of zero-coupon {quote.name} rates."
        warnings += (f"{doubt} Check that it is one.",)
    return Curve(
        file=sheet.file,
        lines=lines,
        warnings=warnings,
        kind=quote.name,
        terms=terms,
        values=values,
        compounding=stated_compounding(sheet.title),
    )


def _expand_tenors(sheet: Sheet) -> None:
    """Turn terms such as 6M and 10Y into years."""
    position = locate(sheet, [TERM]).get(TERM.name)
    if position is None or not pa.types.is_string(sheet.cells[position].type):
        return
    years = sheet.stored_numbers.get(position, np.full(len(sheet), np.nan))
    for row, text in enumerate(sheet.text(position)):
        if (term := tenor(text)) is not None:
            years[row] = term
    sheet.stored_numbers[position] = years


def _eiopa_curve(file: File) -> Curve | None:
    """One of EIOPA's curves, `#Euro` or `#RFR_spot_with_VA/Euro`. None for any other workbook."""
    book = Workbook(file.data, file.name)
    if EIOPA_SHEETS[0] not in book.names:
        return None
    tab, _, wanted = file.part.rpartition("/")
    if not tab and any(squash(wanted) == squash(name) for name in book.names):
        tab, wanted = wanted, ""
    tab = book.name(tab or EIOPA_SHEETS[0])
    if tab not in EIOPA_SHEETS:
        message = f"{tab} is not read, as its stored values may be stale. Use {' or '.join(EIOPA_SHEETS)}."
        raise InputError(Problem(message, file.name))
    curve, country = _eiopa_column(book, tab, wanted)
    return curve if tab == EIOPA_SHEETS[0] else replace(curve, basic=_eiopa_column(book, EIOPA_SHEETS[0], country)[0])


def _eiopa_column(book: Workbook, tab: str, wanted: str) -> tuple[Curve, str]:
    """A country's curve on one sheet, and the workbook's name for the country."""
    import pandas as pd

    rows, _ = book.cells(tab)
    names = [cell_text(cell).strip() for cell in rows[1][2:]] if len(rows) > 2 else []
    codes = [cell_text(cell).split("_")[0] for cell in rows[2][2:]] if names else []
    chosen = [n for n, pair in enumerate(zip(names, codes, strict=True)) if squash(wanted) in map(squash, pair)]
    if not wanted or not chosen:
        remedy = nearest(wanted.title(), filter(None, names)) if wanted else f'Write it as "{book.file}#Euro".'
        raise InputError(Problem(f"name one of the curves in EIOPA's workbook after the #. {remedy}", book.file))
    quoted = {n + 1: (row[1], row[chosen[0] + 2]) for n, row in enumerate(rows) if isinstance(row[1], int | float)}
    frame = pd.DataFrame(list(quoted.values()), columns=["term", "spot"], dtype=object)
    sheet = read_frame(frame, f"{book.file}#{tab}/{names[chosen[0]]}")
    sheet.lines, sheet.header_line = np.array(list(quoted), dtype=np.int64), 2
    stated = {row[1]: row[chosen[0] + 2] for row in rows if row[1] in EIOPA_BASIS}
    basis = tuple(
        (name, stated[label] * unit)
        for label, (name, unit) in EIOPA_BASIS.items()
        if isinstance(stated.get(label), int | float)
    )
    return replace(_curve(sheet), basis=basis, compounding="annual"), names[chosen[0]]
