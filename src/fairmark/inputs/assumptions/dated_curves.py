"""Yield curves of many dates, as central banks publish them: finding one date's, and what its numbers mean."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa

from fairmark.errors import InputError, Problem
from fairmark.inputs.formats.choices import Choice
from fairmark.inputs.formats.dates import YEAR_LAST, parse_date, parse_dates, shown_order
from fairmark.inputs.formats.faults import Fault, Floats, Values, listed
from fairmark.inputs.formats.headers import squash
from fairmark.inputs.formats.records import within
from fairmark.inputs.formats.sheet import Sheet

DATE_NAMES = ("date", "observation_date", "time_period", "curve_date", "as_of", "as_of_date", "valuation_date")
TENOR = re.compile(r"(?i)(\d+(?:[.,]\d+)?)[ _-]?(?:(d|days?)|(w|wks?|weeks?)|(m|mos?|mths?|months?)|y|yrs?|years?)")
NO_QUOTE = r"(?i)^(?:na|n/a|nd|nan|#n/a|null|[.-])$"
ZERO_COUPON = re.compile(r"(?i)\b(?:spot|zero)\b")
PERCENT = re.compile(r"(?i)%|\bper ?cent")
COMPOUNDINGS = {
    "continuous": r"continuous|\bcont\.? comp|force of interest",
    "semi-annual": r"semi[- ]?annual|half[- ]yearly|bond[- ]equivalent",
    "quarterly": r"compounded quarterly|quarterly compound",
    "monthly": r"compounded monthly|monthly compound",
    "annual": r"(?<!semi-)(?<!semi )\bannual(?:ly)? (?:compound|effective)|compounded annually|effective annual",
}
SURELY_PERCENT, SURELY_DECIMAL = 0.25, 0.1
LOWEST_RATE, HIGHEST_RATE = -0.2, 0.99
COUPONS_A_YEAR = 2
TITLE_REMEDY = "If they are zero-coupon rates, say so in a line above the header: Spot rates."


def tenor(text: str) -> float | None:
    """The years of a term such as 6M, 10Y or 1.5 Month."""
    if not (match := TENOR.fullmatch(text.strip())):
        return None
    return float(match[1].replace(",", ".")) / (365 if match[2] else 365 / 7 if match[3] else 12 if match[4] else 1)


def stated_compounding(title: str) -> str:
    """The compounding that a title states, if it states just one."""
    found = [name for name, pattern in COMPOUNDINGS.items() if re.search(pattern, title, re.IGNORECASE)]
    return found[0] if len(found) == 1 else ""


def spot_sheet(sheets: list[str], _choice: str) -> str:
    """The sheet of spot rates in one of the Bank of England's workbooks."""
    return next((name for name in sheets if re.fullmatch(r"\d\. +(?:\w+ )?spot curve", name.strip())), "")


@dataclass(frozen=True)
class Series:
    """A publisher's headers for the terms of a curve, and its conventions, which the file itself may not state."""

    header: str
    years: Callable[[re.Match[str]], float]
    rates: str
    """continuous, annual or par."""
    unit: float = 0.01


def _years_and_months(match: re.Match[str]) -> float:
    return int(match[1] or 0) + int(match[2] or 0) / 12


SERIES = (
    # The Federal Reserve, the European Central Bank, the Bank of Canada and the Bundesbank.
    Series(r"SVENY(\d\d)", lambda match: int(match[1]), "continuous"),
    Series(r"(?:.*\W)?SR_(?=\d)(?:(\d+)Y)?(?:(\d+)M)?\)?", _years_and_months, "continuous"),
    Series(r"ZC(\d{3,4})YR", lambda match: int(match[1]) / 100, "continuous", unit=1),
    Series(r".*\.ZST\.ZI\..*\.R(\d\d)(?:XX|(5)X)\.[\w.]*(?<!_FLAGS)", lambda m: int(m[1]) + bool(m[2]) / 2, "annual"),
    # The US Treasury's par yields, from the Treasury and from FRED.
    Series(r"(\d+) Yr|([\d.]+) Mo(?:nth)?", lambda match: int(match[1] or 0) + float(match[2] or 0) / 12, "par"),
    Series(r"DGS(?:(\d+)|(\d+)MO)", _years_and_months, "par"),
)
BANK_OF_ENGLAND = Series(r"\d+(?:\.\d+)?", lambda match: float(match[0]), "continuous")


def one_date(sheet: Sheet, choice: str, found: Mapping[str, int]) -> Sheet:
    """The curve of one date, with a row for each term. `found` has the columns of an ordinary curve that there are."""
    dated, has_terms = sheet.find(*DATE_NAMES), "term" in found or "months" in found
    is_quoted = bool(found.keys() - {"term", "months"})
    if is_quoted and has_terms and dated is not None and (choice or len(set(sheet.text(dated))) > 1):
        days, faults = sheet.dates(dated)
        sheet.refuse(
            faults + Fault.where(sheet.blank(dated), sheet.headers[dated], "the date is blank.", sheet.cells[0])
        )
        return _named(sheet.take(np.flatnonzero(days == (day := _chosen(sheet, days, choice)))), day)
    if not is_quoted and (series := sheet.find("DATA_TYPE_FM")) is not None and dated is not None:
        return _from_observations(sheet, choice, dated, series)
    if not is_quoted and (across := _from_terms_across(sheet, choice, dated or 0)) is not None:
        return across
    if not is_quoted and has_terms:
        order = sheet.options.date_order if sheet.options.date_order != "auto" else shown_order(sheet.headers)
        if not np.isnat(days := parse_dates(pa.array(sheet.headers), "", order)[0]).all():
            if len(chosen := np.flatnonzero(days == (day := _chosen(sheet, days, choice)))) > 1:
                raise sheet.error(f"two columns are headed {day}. Keep one.")
            sheet.headers[chosen[0]] = "spot (%)" if PERCENT.search(sheet.title) else "spot"
            sheet.warnings += _taken_as_spot(sheet)
            return _named(sheet, day)
    Choice.of(choice).finish(sheet.file)
    return sheet


def _named(sheet: Sheet, day: np.datetime64) -> Sheet:
    sheet.file = Choice().named(sheet.file, str(day))
    return sheet


def _chosen(sheet: Sheet, days: Values, choice: str) -> np.datetime64:
    """The date that the user names; or else the valuation date, or the only date that there is."""
    held, valuation = np.unique(days[~np.isnat(days)]), sheet.options.valuation_date
    try:
        wanted = parse_date(choice.strip(), sheet.options.date_order) if choice else valuation
    except ValueError as error:
        raise InputError(Problem(f"what follows the # must be a sheet or a date. {error}", sheet.file)) from None
    if wanted is not None and (day := np.datetime64(wanted, "D")) in held:
        return day
    if len(held) == 1 and not choice:
        if valuation is not None:
            sheet.warnings.append(f"{sheet.file} is the curve of {held[0]}, and the valuation date is {valuation}.")
        return np.datetime64(held[0], "D")
    before = held if wanted is None else held[held < np.datetime64(wanted, "D")]
    example = Choice().named(sheet.file, str(before[-1] if len(before) else held[0]))
    lacking = "it" if wanted is None else f"there is no curve for {wanted}. It"
    message = f'{lacking} holds curves for {listed(map(str, held))}. Choose a date, as in "{example}".'
    raise InputError(Problem(message, sheet.file))


def _terms(headers: Mapping[int, str], series: Series) -> dict[int, float]:
    matches = {position: re.fullmatch(series.header, header, re.IGNORECASE) for position, header in headers.items()}
    return {position: series.years(match) for position, match in matches.items() if match}


def _series(sheet: Sheet, dated: int) -> tuple[Series | None, dict[int, float]]:
    """The publisher's series that the headers belong to, if any, and the term of each column that has one."""
    headers = {position: header for position, header in enumerate(sheet.headers) if position != dated}
    in_months = squash(sheet.headers[dated]) in ("months", "month")
    for series in SERIES:
        # A title can overrule headers that merely look like the Treasury's.
        if (terms := _terms(headers, series)) and not (series.rates == "par" and ZERO_COUPON.search(sheet.title)):
            return series, terms
    terms = {position: years for position, header in headers.items() if (years := tenor(header)) is not None}
    numbered = _terms({position: header.replace(",", ".") for position, header in headers.items()}, BANK_OF_ENGLAND)
    terms |= {position: number / (12 if in_months else 1) for position, number in numbered.items()}
    is_boe = sheet.headers[dated].lower() in ("years:", "months:") and ZERO_COUPON.search(sheet.title)
    return BANK_OF_ENGLAND if is_boe else None, terms


def _from_terms_across(sheet: Sheet, choice: str, dated: int) -> Sheet | None:
    """One row of a file with a row for each date and a column for each term. None if it is not such a file."""
    series, terms = _series(sheet, dated)
    if not terms:
        return None
    days, faults = sheet.dates(dated)
    # Rows of units, notes and other metadata have no date, and are passed over. A doubtful date is not.
    sheet.faults = [fault for fault in sheet.faults if not np.isnat(days[fault.rows]).all()]
    if series is not None and series.rates == "par" and sheet.options.date_order == "auto" and faults:
        days, faults = parse_dates(sheet.strings(dated), sheet.headers[dated], "mdy")
    for fault in faults:
        if doubtful := [n for n, text in enumerate(fault.details.to_pylist()) if YEAR_LAST.fullmatch(text)]:
            raise sheet.error(fault.message(doubtful[0]), int(fault.rows[doubtful[0]]), fault.column)
    for position in terms:
        sheet.rewrite(position, NO_QUOTE)
    quoted = ~np.logical_and.reduce([sheet.blank(position) for position in terms]) & ~np.isnat(days)
    if not quoted.any():
        sheet.refuse(faults)
        raise sheet.error("no row has both a date and rates. Fill them in.")
    if re.search(r"(?i)instantaneous|\bfwds?\b|forward", sheet.title) and series not in SERIES:
        raise sheet.error("it holds forward rates, which may be instantaneous. Give the sheet or file of spot rates.")
    day = _chosen(sheet, np.where(quoted, days, np.datetime64("NaT", "D")), choice)
    rows = np.flatnonzero(quoted & (days == day))
    if len(rows) > 1:
        raise sheet.error(f"{day} is a duplicate of line {sheet.lines[rows[0]]}. Keep one row.", int(rows[1]))
    line = sheet.take(rows).lines
    read = [sheet.numbers(position, shared=True) for position in terms]
    if wrong := [one for _, faults in read for one in within(faults, np.arange(len(sheet)) == rows[0])]:
        raise InputError(sheet.problems(wrong))
    table = np.array([values for values, _ in read]).T
    signed = np.array([str(sheet.strings(position)[int(rows[0])]).endswith("%") for position in terms])
    unit = series.unit if series else _unit(sheet, table[quoted], signed)
    rates = np.where(signed, 1, unit) * table[rows[0]]
    if series is not None and series.rates == "par" and np.nanmax(np.abs(table[quoted])) < SURELY_DECIMAL:
        raise sheet.error("its headers are those of the US Treasury, but its rates are not in percent. " + TITLE_REMEDY)
    if series is BANK_OF_ENGLAND and (other := re.search(r"(?i)\b(?:real|inflation)\b", sheet.title)):
        sheet.warnings.append(f"{sheet.file} is a curve of {other[0].lower()} rates, and is used as a nominal one.")
    return _named(_down(sheet, series, np.array(list(terms.values())), rates, line.repeat(len(terms))), day)


def _from_observations(sheet: Sheet, choice: str, dated: int, names: int) -> Sheet:
    """One date of the European Central Bank's long layout, which has a row for each date and series."""
    terms = _terms(dict(enumerate(sheet.text(names))), SERIES[1])
    if not terms:
        raise sheet.error("it holds no spot rates. Download the series whose names start with SR_.")
    sheet = sheet.take(np.array(list(terms)))
    days, faults = sheet.dates(dated)
    sheet.refuse(faults)
    rows = np.flatnonzero(days == (day := _chosen(sheet, days, choice)))
    sheet = sheet.take(rows)
    rates, faults = sheet.numbers("OBS_VALUE")
    sheet.refuse(faults)
    return _named(_down(sheet, SERIES[1], np.array(list(terms.values()))[rows], rates / 100, sheet.lines), day)


def _unit(sheet: Sheet, rates: Floats, signed: Values) -> float:
    """What a 1 stands for in a file of no known publisher: 0.01 if its rates are percentages."""
    if signed.any() and sheet.formats_known:
        return 0.01
    largest, is_stated = float(np.nanmax(np.abs(rates))), bool(PERCENT.search(sheet.title))
    if is_stated and largest < SURELY_DECIMAL:
        sheet.warnings.append(f"{sheet.file}: its title says percent, so every rate was read as under 0.1%.")
    if not is_stated and SURELY_DECIMAL < largest <= 1:
        reading = "percentages" if largest > SURELY_PERCENT else "decimals"
        sheet.warnings.append(
            f"{sheet.file}: its rates reach {largest:g}, and were read as {reading}. To settle it, give them % signs."
        )
    return 0.01 if is_stated or largest > SURELY_PERCENT else 1


def _taken_as_spot(sheet: Sheet) -> list[str]:
    if ZERO_COUPON.search(sheet.title):
        return []
    return [f"{sheet.file} does not say what its rates are, and they were read as zero-coupon rates. {TITLE_REMEDY}"]


def _down(sheet: Sheet, series: Series | None, terms: Floats, rates: Floats, lines: Values) -> Sheet:
    """An ordinary curve of these quotes. A known publisher's become prices, which no setting can compound wrongly."""
    order = np.argsort(terms)
    order = order[~np.isnan(rates[order])]
    if len(order) and terms[order[-1]] < terms.max():
        sheet.warnings.append(
            f"{sheet.file}, line {lines[order[-1]]}: this date has no rates past the term {terms[order[-1]]:g}, though "
            f"the file runs to {terms.max():g}. The curve is extrapolated from there."
        )
    terms, rates, lines = terms[order], rates[order], lines[order]
    if len(twice := np.flatnonzero(np.diff(terms) == 0)):
        raise sheet.error(f"it has two rates for the term {terms[twice[0]]:g}. Keep the series of one curve.")
    if series is None:
        sheet.warnings += _taken_as_spot(sheet)
    elif len(wild := np.flatnonzero((rates < LOWEST_RATE) | (rates > HIGHEST_RATE))):
        message = f"the rate at term {terms[wild[0]]:g} is {rates[wild[0]]:.2%}. Correct it, or choose another date."
        raise InputError(Problem(message, sheet.file, int(lines[wild[0]])))
    elif series.rates == "par":
        sheet.warnings.append(
            f"{sheet.file} was read as the US Treasury's par yields, with half-yearly coupons, and bootstrapped to "
            f"zero-coupon prices. {TITLE_REMEDY}"
        )
        lines, (terms, rates) = lines[:1], _bootstrapped(terms, rates)
        lines = lines.repeat(len(terms))
    else:
        rates = np.exp(-rates * terms) if series.rates == "continuous" else (1 + rates) ** -terms
    sheet.units_known = True
    headers, cells = ["term", "spot" if series is None else "price"], [pa.array(terms), pa.array(rates)]
    return replace(sheet, headers=headers, cells=cells, lines=lines, faults=[], stored_numbers={}, merged={})


def _bootstrapped(terms: Floats, yields: Floats) -> tuple[Floats, Floats]:
    """Terms and zero-coupon prices at which each coupon date's bond is at par. Yields are linear between quotes."""
    short = terms < 1 / COUPONS_A_YEAR
    dates = np.arange(1, int(terms[-1] * COUPONS_A_YEAR) + 1) / COUPONS_A_YEAR
    prices: list[float] = []
    for coupon in np.interp(dates, terms, yields) / COUPONS_A_YEAR:
        prices.append((1 - coupon * sum(prices)) / (1 + coupon))
    return np.append(terms[short], dates), np.append(1 / (1 + yields[short] * terms[short]), prices)
