"""Mortality tables laid out in rows and columns: long or wide, q or l, for one sex or both."""

import re
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fairmark.inputs.assumptions.mortality import ULTIMATE, MortalityTable
from fairmark.inputs.assumptions.xtbml import is_xml, read_xtbml
from fairmark.inputs.formats.columns import Column
from fairmark.inputs.formats.faults import Fault, Floats, Integers
from fairmark.inputs.formats.headers import squash
from fairmark.inputs.formats.options import MAX_AGE, ReadOptions
from fairmark.inputs.formats.reader import File, TableSource, read_sheet
from fairmark.inputs.formats.records import locate
from fairmark.inputs.formats.sheet import Sheet
from fairmark.inputs.formats.table import read_table

AGE = Column("age", "integer", minimum=0, maximum=MAX_AGE, aliases=("attained_age", "x", "age_x"), key="yes")
ENTRY_AGE = replace(AGE, name="issue_age", aliases=("age_at_entry", "entry_age", "select_age", "age_at_selection"))
DURATION = replace(AGE, name="duration", default="none", aliases=("dur", "policy_year", "select_year"))
SEX = Column("sex", "sex", default="absent", aliases=("gender",), key="yes")
Q_NAMES = ("q", "qx", "rate", "mortality_rate", "mort_rate", "mortality", "death_rate")
L_NAMES = ("l", "lx", "lives", "survivors")
SEX_NAMES = {"M": ("male", "males", "m", "men"), "F": ("female", "females", "f", "women")}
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
    expected = [*(name for key in keys for name in key.headers), *Q_NAMES, *L_NAMES, "male", "female", "ultimate"]
    sheet = read_sheet(source, options, expected)
    found = locate(sheet, keys)
    age = ENTRY_AGE if ENTRY_AGE.name in found and AGE.name not in found else AGE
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
    return MortalityTable.of(sheet.file, ages, durations, values, sheet.lines[rows], warnings)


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
    for names, survivors in (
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
            return Column(header, minimum=0) if survivors else _rate(header)
    raise sheet.error(
        f"no column holds the mortality{f' of sex {sex}' if sex else ''}. The headers are "
        f"{', '.join(sheet.headers[:12])}. Head it q or l; or male and female; or 0, 1, ... for select durations."
    )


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
            raise sheet.error(f"there is no rate for age {gaps[0]} at duration {duration + first}. Fill it in.", row)
    if by_entry_age:
        # In a row by age at entry, the ultimate rate is the one that follows the select period.
        ages = ages + np.where(select, durations, len(found))
    return ages, np.where(durations == len(found) - 1, ULTIMATE, durations) if select.all() else durations
