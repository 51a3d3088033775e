"""Mortality tables laid out in rows and columns: long or wide, q or l, for one sex or both."""

import re
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fairmark.inputs.assumptions.bands import BAND, entry_bands
from fairmark.inputs.assumptions.life_tables import AGE_NAMES, SEX_NAMES, one_year, open_table
from fairmark.inputs.assumptions.mortality import ULTIMATE, MortalityTable, stated_age_basis
from fairmark.inputs.assumptions.xtbml import is_xml, read_xtbml
from fairmark.inputs.formats.choices import Choice
from fairmark.inputs.formats.columns import Column
from fairmark.inputs.formats.faults import Fault, Floats, Integers, listed, shown
from fairmark.inputs.formats.headers import squash
from fairmark.inputs.formats.options import MAX_AGE, ReadOptions
from fairmark.inputs.formats.reader import File, TableSource
from fairmark.inputs.formats.records import locate
from fairmark.inputs.formats.sheet import Sheet
from fairmark.inputs.formats.table import read_table

AGE = Column("age", "integer", minimum=0, maximum=MAX_AGE, aliases=AGE_NAMES[1:], key="yes")
ENTRY_AGE = replace(AGE, name="issue_age", aliases=("age_at_entry", "entry_age", "select_age", "age_at_selection"))
DURATION = replace(AGE, name="duration", default="none", aliases=("dur", "policy_year", "select_year"))
SEX = Column("sex", "sex", default="absent", aliases=("gender",), key="yes")
Q_NAMES = ("q", "qx", "rate", "mortality_rate", "mort_rate", "mortality", "death_rate", "death_probability")
L_NAMES = ("l", "lx", "lives", "survivors", "number_of_lives")
WOMENS_NAMES = ("qy", "ly")
"""In the continental notation x is a man's age and y a woman's."""
NOT_RATES_OF_DEATH = re.compile(r"(?i), (death rates|deaths|exposure to risk|population size) \((?:period|cohort|1-)")
"""The titles of the Human Mortality Database's other files, whose columns are also headed Female and Male."""
DERIVED = re.compile(r"(?:[mapdtens]|mu|12a)[xy]|lifeexpectancy")
ULTIMATE_HEADER = r"(?:q|qx)?ult(?:imate)?"
DURATION_HEADER = r"(?:durations?|dur|select|year|d|q)?(\d+)(?:plus)?"


def _rate(name: str, default: str = "") -> Column:
    return Column(name, "rate", minimum=0, maximum=1, default=default)


def _names(measures: tuple[str, ...], sex: str) -> list[str]:
    return [name for m in measures for s in SEX_NAMES.get(sex, ()) for name in (f"{m}_{s}", f"{s}_{m}")]


def read_mortality(source: TableSource, options: ReadOptions, sex: str = "") -> MortalityTable:
    """`sex` is M or F to pick that sex out of a file that holds both."""
    if isinstance(source, File) and is_xml(source):
        return read_xtbml(source)
    keys = [AGE, ENTRY_AGE, DURATION, SEX]
    expected = [*(name for key in keys for name in key.headers), *Q_NAMES, *L_NAMES, *WOMENS_NAMES, "year"]
    sheet, sex, choice = open_table(source, options, sex, [*expected, "male", "female", "ultimate"])
    if other := NOT_RATES_OF_DEATH.search(sheet.title):
        raise sheet.error(f"it holds {other[1].lower()}, which are not chances of death. Give the life table, with qx.")
    sheet.drop([position for position, header in enumerate(sheet.headers) if _is_derived(header, sheet.headers)])
    age_header = _name_ages(sheet, sex)
    sheet = one_year(sheet, choice, locate(sheet, keys).values())
    choice.finish(sheet.file)
    sheet.file = choice.named(sheet.file)
    found = locate(sheet, keys)
    age = ENTRY_AGE if ENTRY_AGE.name in found and AGE.name not in found else AGE
    if age.name in found:
        is_select = DURATION.name in found or _duration_headers(sheet)
        sheet = _single_ages(sheet, found, age.name, bool(is_select) and age is ENTRY_AGE)
    across = _duration_headers(sheet)
    rates = [_rate(header, "none") for header in across] or [_value_column(sheet, sex)]
    if DURATION.name in found:
        cells = sheet.strings(found[DURATION.name])
        sheet.cells[found[DURATION.name]] = pc.replace_substring_regex(cells, rf"(?i)^{ULTIMATE_HEADER}\.?$|\+$", "")
    table = read_table(sheet, [age, SEX, *([] if across else [DURATION]), *rates])
    rows = np.flatnonzero((table["sex"] == sex) | ~table.given("sex") | (not sex))
    if not len(rows) or len(set(table["sex"][rows])) > 1:
        wanted = f"has no rows for sex {sex}" if sex else "holds both sexes, and this parameter takes one table"
        raise sheet.error(f"the file {wanted}. Give the table for the sex that is needed.")
    if across:
        column, row = np.nonzero([table.given(header)[rows] for header in across])
        values = np.array([table[header][rows] for header in across])[column, row]
        rows, durations = rows[row], np.array(list(across.values()))[column]
    else:
        values = table[rates[0].name][rows]
        durations = np.where(table.given("duration"), table["duration"], ULTIMATE)[rows]
    if not len(rows):
        raise sheet.error("the table has no rates. Fill them in.")
    ages = table[age.name][rows]
    if rates[0].type == "number":
        if (durations != ULTIMATE).any():
            raise sheet.error("a select table must hold rates of death. Give q in place of l.")
        rows, ages, values = _from_survivors(sheet, rates[0].name, rows, ages, values)
        durations = np.full(len(rows), ULTIMATE)
    ages, durations = _attained(sheet, rows, ages, durations, age is ENTRY_AGE)
    warnings = table.warnings
    if (durations != ULTIMATE).any() and age is AGE and sheet.find("attained_age") is None:
        warnings += (
            f"{sheet.file}: ages were read as attained ages. To say which, head them attained_age or issue_age.",
        )
    basis = stated_age_basis(f"{sheet.title}\n{age_header}")
    return MortalityTable.of(sheet.file, ages, durations, values, sheet.lines[rows], warnings, basis)


def _is_derived(header: str, headers: list[str]) -> bool:
    """Whether a column is one of the functions that a life table works out from q. Lx is one, beside lx."""
    return bool(DERIVED.fullmatch(squash(header))) or (header.startswith("L") and f"l{header[1:]}" in headers)


def _name_ages(sheet: Sheet, sex: str) -> str:
    """Head the column of ages plainly where it is y, or states its basis as `Age (ALB)` does. Gives its own header."""
    names = [squash(header) for header in sheet.headers]
    if "y" in names and sex != "M" and "age" not in names and any(name in names for name in WOMENS_NAMES):
        if "x" in names:
            sheet.headers[names.index("x")] = "men's x"
        sheet.headers[names.index("y")] = AGE.name
    for position, header in enumerate(sheet.headers if not locate(sheet, [AGE, ENTRY_AGE]) else ()):
        if stated_age_basis(header):
            sheet.headers[position] = ENTRY_AGE.name if re.search("(?i)issue|entry", header) else AGE.name
            return header
    return ""


def _single_ages(sheet: Sheet, found: dict[str, int], name: str, may_be_banded: bool) -> Sheet:
    """The sheet with one age in each row: 110+ as 110, and a row for each age of a band of ages at entry."""
    position = found[name]
    labels = [BAND.fullmatch(text) for text in sheet.text(position)]
    spans = [range(int(label[1]), int(label[2] or label[1]) + 1) if label else range(0) for label in labels]
    if not may_be_banded:
        if wide := [row for row, span in enumerate(spans) if len(span) > 1]:
            message = "this is a band of ages, as in an abridged table. Give the table by single years of age."
            raise sheet.error(message, wide[0], sheet.headers[position])
        last = max((span.start for span in spans), default=0)
        sheet.rewrite(position, rf"(?i)^({last}) ?(?:\+|(?:and|&) (?:over|older|above))$", r"\1")
        return sheet
    if not spans or not all(spans):
        return sheet
    if all(len(span) == 1 for span in spans):
        bands = entry_bands({span.start for span in spans}, sheet.title, MAX_AGE) or {}
        spans = [bands.get(span.start, span) for span in spans]
    # An open last band is taken to be as wide as the widest.
    width = max(map(len, spans))
    spans = [
        range(s.start, s.start + width) if label and label[3] else s for s, label in zip(spans, labels, strict=True)
    ]
    if width == 1 and not any(label and label[3] for label in labels):
        return sheet
    sheet = sheet.take(np.repeat(np.arange(len(sheet)), list(map(len, spans))))
    sheet.cells[position] = pa.array([age for span in spans for age in span])
    sheet.stored_numbers.pop(position, None)
    return sheet


def _duration_headers(sheet: Sheet) -> dict[str, int]:
    """The columns of a wide select table, with the duration in each header."""
    found = {}
    for header in sheet.headers:
        if match := re.fullmatch(DURATION_HEADER, squash(header)):
            found[header] = int(match[1])
        elif re.fullmatch(ULTIMATE_HEADER, squash(header)):
            found[header] = ULTIMATE
    if max(found.values(), default=0) > MAX_AGE or len(set(found.values())) < len(found):
        raise sheet.error("numbered columns must be the policy years of a select table, each once. Give one table.")
    return found


def _value_column(sheet: Sheet, sex: str) -> Column:
    """The one column of rates or of survivors to read: a rate if it holds q, and a number if it holds l."""
    names_held = {squash(header).removesuffix("percent") for header in sheet.headers}
    if not sex and names_held & set(WOMENS_NAMES) and names_held & {"qx", "lx"}:
        raise sheet.error(f'it holds both sexes. Choose one, as in "{Choice().named(sheet.file, "female")}".')
    womens = WOMENS_NAMES if sex != "M" else ()
    for names, survivors in (
        (womens[:1], False),
        (womens[1:], True),
        (_names(Q_NAMES, sex), False),
        (_names(L_NAMES, sex), True),
        (SEX_NAMES.get(sex, ()), None),
        (Q_NAMES, False),
        (L_NAMES, True),
    ):
        position = sheet.find(*names, *(f"{name}_percent" for name in names))
        if position is not None:
            if survivors is None:
                values, _ = sheet.numbers(position)
                survivors = len(values) > 1 and values[0] >= 1 and values[0] > np.nanmin(values[-1:], initial=values[0])
            header = sheet.headers[position]
            if names in (Q_NAMES, L_NAMES):
                sheet.warnings += _other_rates(sheet, position, sex)
            return Column(header, minimum=0) if survivors else _rate(header)
    raise sheet.error(
        f"no column holds the mortality{f' of sex {sex}' if sex else ''}. The headers are "
        f"{', '.join(sheet.headers[:12])}. Head it q or l; or male and female; or 0, 1, ... for select durations."
    )


def _other_rates(sheet: Sheet, read: int, sex: str) -> list[str]:
    """A warning if the column read names no sex, and another that is headed like it could be the one meant."""
    own = squash(sheet.headers[read])

    def is_alike(header: str) -> bool:
        name, words = squash(header), set(re.findall(r"[^\W\d_]+", header.casefold()))
        if name.removesuffix("percent") in WOMENS_NAMES:
            return False
        if named := [other for other, names in SEX_NAMES.items() if not words.isdisjoint(set(names) - {"m"})]:
            return not sex or named == [sex]
        return name.startswith(own if len(own) > 2 else own[0]) and name != own and not name.startswith("life")

    others = [header for position, header in enumerate(sheet.headers) if position != read and is_alike(header)]
    if not others:
        return []
    return [
        f"{sheet.file}: the column {shown(sheet.headers[read])} was read, and {listed(others)} was not. "
        "If they are the two sexes, head them male and female."
    ]


def _from_survivors(
    sheet: Sheet, header: str, rows: Integers, ages: Integers, lives: Floats
) -> tuple[Integers, Integers, Floats]:
    """The rate at each age that has survivors and a next age."""
    order = np.argsort(ages)
    rows, ages, lives = rows[order], ages[order], lives[order]
    if len(gaps := np.flatnonzero(np.diff(ages) > 1)):
        raise sheet.error(f"there is no row for age {ages[gaps[0]] + 1}. Give every age.", rows[gaps[0] + 1])
    if len(rises := np.flatnonzero(np.diff(lives) > 0) + 1):
        wording = "{} survivors are more than at the age before. Correct it; or if these are rates, head them q."
        sheet.refuse([Fault(rows[rises], header, wording, pa.array(lives[rises]))])
    alive = np.flatnonzero(lives[:-1] > 0)
    return rows[alive], ages[alive], 1 - lives[alive + 1] / lives[alive]


def _attained(
    sheet: Sheet, rows: Integers, ages: Integers, durations: Integers, by_entry_age: bool
) -> tuple[Integers, Integers]:
    """Attained ages, and durations from 0. Without ultimate rates of its own, a table's last duration is ultimate."""
    select = durations != ULTIMATE
    if not select.any():
        return ages, durations
    found = np.unique(durations[select])
    first = min(int(found[0]), 1)
    if len(gaps := np.setdiff1d(np.arange(first, found[-1]), found)):
        raise sheet.error(f"there are no rates for duration {gaps[0]}. Give every duration up to {found[-1]}.")
    durations = np.where(select, durations - first, ULTIMATE)
    for duration in range(len(found)):
        held = ages[durations == duration]
        if len(gaps := np.setdiff1d(np.arange(held.min(), held.max()), held)):
            row = int(rows[ages >= gaps[0]][np.argmin(ages[ages >= gaps[0]])])
            bands = ", or write bands of ages at entry as 40-44" if by_entry_age else ""
            message = f"there is no rate for age {gaps[0]} at duration {duration + first}. Fill it in{bands}."
            raise sheet.error(message, row)
    if by_entry_age:
        # In a row by age at entry, the ultimate rate is the one that follows the select period.
        ages = ages + np.where(select, durations, len(found))
    return ages, np.where(durations == len(found) - 1, ULTIMATE, durations) if select.all() else durations
