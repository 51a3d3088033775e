"""Tables by age as statistical offices publish them: finding one year's and one sex's among the others."""

import re
from collections.abc import Collection
from dataclasses import replace
from functools import partial

import numpy as np
import pyarrow as pa

from fairmark.inputs.formats.choices import Choice, split_choice
from fairmark.inputs.formats.headers import squash
from fairmark.inputs.formats.options import MAX_AGE, ReadOptions
from fairmark.inputs.formats.reader import TableSource, read_sheet
from fairmark.inputs.formats.sheet import Sheet

SEX_NAMES = {
    "M": ("male", "males", "m", "men", "man", "hommes", "homme", "männer", "mannen"),
    "F": ("female", "females", "f", "women", "woman", "femmes", "femme", "frauen", "vrouwen"),
}
AGE_NAMES = ("age", "attained_age", "x", "age_x", "exact_age")
YEAR_NAMES = ("year", "calendar_year", "period", "years", "cohort", "birth_year", "year_of_birth")
CALENDAR_YEAR = re.compile(r"((?:1[6-9]|2[0-2])\d\d)(?:[-\u2013/]\d{2,4})?\+?")
FOOTNOTE = re.compile(r"\s+(?:[a-d]|\[[^\]]*\])$")


def sexes_in(text: str) -> list[str]:
    """The sexes that a text names in whole words, in its order."""
    words = [word for word in re.findall(r"[^\W\d_]+", text.casefold()) if len(word) > 1]
    return list(dict.fromkeys(sex for word in words for sex, names in SEX_NAMES.items() if word in names))


def _sheet_of_sex(sex: str, sheets: list[str], choice: str) -> str:
    sex = next(iter(sexes_in(choice)), sex)
    own = [name for name in sheets if sexes_in(name) == [sex]]
    return own[0] if len(own) == 1 and sum(len(sexes_in(name)) for name in sheets) == len(SEX_NAMES) else ""


def open_table(
    source: TableSource, options: ReadOptions, sex: str, expected: Collection[str]
) -> tuple[Sheet, str, Choice]:
    """The sheet, the sex to read from it, and the rest of the user's choice. `#female` outranks the parameter's sex."""
    source, text = split_choice(source, partial(_sheet_of_sex, sex))
    choice = Choice.of(text)
    asked = [step for step in choice.steps if any(squash(step) in names for names in SEX_NAMES.values())]
    for step in asked[:1]:
        sex = "M" if squash(step) in SEX_NAMES["M"] else "F"
        choice.use(step)
    sheet = read_sheet(source, options, expected)
    sheet = _two_row_header(sheet)
    if _side_by_side(sheet, sex):
        return sheet, sex, choice
    stated = sexes_in(sheet.name) or sexes_in(sheet.title)
    if sex and len(stated) == 1 and stated != [sex] and not sexes_in(" ".join(sheet.headers)) and not _has_sexes(sheet):
        sheet.warnings.append(
            f"{sheet.file}: its title says that it is for {SEX_NAMES[stated[0]][1]}, and it is used here for "
            f"{SEX_NAMES[sex][1]}. Give each sex its own table."
        )
    return sheet, sex, choice


def _has_sexes(sheet: Sheet) -> bool:
    return any(squash(header) in ("sex", "gender", "qy", "ly") for header in sheet.headers)


def _two_row_header(sheet: Sheet) -> Sheet:
    """Where the header names the sexes and the row under it their columns, the sheet with that row as its header."""
    if len(sheet) < 2 or len(sexes_in(" ".join(sheet.headers))) < 2:
        return sheet
    row = [str(sheet.strings(position)[0]) for position in range(len(sheet.headers))]
    filled = [cell for cell in row if cell]
    if (
        re.search(r"\d", "".join(row))
        or len(set(filled)) == len(filled)
        or not {"qx", "lx", "deathprobability"} & {squash(FOOTNOTE.sub("", cell)) for cell in filled}
    ):
        return sheet
    under = sheet.take(np.arange(1, len(sheet)))
    under.headers = [cell or header for cell, header in zip(row, sheet.headers, strict=True)]
    under.above, under.header_line = [*sheet.above, sheet.headers], int(sheet.lines[0])
    under.warnings = [warning for warning in sheet.warnings if "has values but no header" not in warning]
    return under


def _side_by_side(sheet: Sheet, sex: str) -> bool:
    """Where the same headers stand once under each sex, take the other sex's away. True if they do."""
    order = next((found for row in reversed(sheet.above) if len(found := _labels(row)) == len(SEX_NAMES)), None)
    headers = [FOOTNOTE.sub("", header) for header in sheet.headers]
    twice = {header for header in headers if headers.count(header) == len(SEX_NAMES)}
    if not twice or order is None:
        return False
    if not sex:
        raise sheet.error(f'it holds both sexes. Choose one, as in "{Choice().named(sheet.file, "female")}".')
    sheet.headers = headers
    sheet.drop([n for n, header in enumerate(headers) if header in twice and order[headers[:n].count(header)] != sex])
    if headers[0] == "column 1" and sheet.find(*AGE_NAMES) is None:
        sheet.headers[0] = "age"
    return True


def _labels(row: list[str]) -> list[str]:
    """The sexes of the cells of a row that each name one."""
    return list(dict.fromkeys(found[0] for cell in row if len(found := sexes_in(cell)) == 1))


def year_columns(sheet: Sheet) -> list[int]:
    """The columns that are headed by a calendar year."""
    return [position for position, header in enumerate(sheet.headers) if CALENDAR_YEAR.fullmatch(header)]


def one_year(sheet: Sheet, choice: Choice, keys: Collection[int]) -> Sheet:
    """The table of one year, with its ages down the rows. `keys` are the columns that are unique within a table."""
    if across := year_columns(sheet):
        note = ", which are not the policy years of a select table"
        chosen = across[choice.pick(sheet.file, [sheet.headers[n] for n in across], "the calendar years", note)]
        if sheet.headers[0] == "column 1":
            sheet.headers[0] = "age"
        sheet.headers[chosen] = "q"
        sheet.drop(set(across) - {chosen})
        return sheet
    position = sheet.find(*YEAR_NAMES)
    if position is None:
        return sheet
    years = sheet.text(position)
    labels = list(dict.fromkeys(years))
    # One generation's table may give the year in which it reaches each age.
    is_one_table = len(labels) > 1 and len(set(zip(*map(sheet.text, keys), strict=True))) == len(sheet)
    if (is_one_table and not choice.steps) or not any(CALENDAR_YEAR.match(label) for label in labels):
        return sheet
    sheet.refuse()
    if "" in labels:
        raise sheet.error("the year is blank. Fill it in.", int(np.argmax(years == "")), sheet.headers[position])
    sheet = sheet.take(np.flatnonzero(years == labels[choice.pick(sheet.file, labels, "a table for each of")]))
    sheet.drop([position])
    return sheet if keys else _ages_down(sheet)


def _ages_down(sheet: Sheet) -> Sheet:
    """One row with a column for each age, as a row for each age."""
    ages = [n for n, header in enumerate(sheet.headers) if re.fullmatch(r"\d+\+?", header)]
    if len(sheet) != 1 or not ages or len(ages) > MAX_AGE + 1:
        return sheet
    read = [sheet.numbers(position, shared=True) for position in ages]
    sheet.refuse([fault for _, faults in read for fault in faults])
    rates = pa.array(np.concatenate([values for values, _ in read]), from_pandas=True)
    cells = [pa.array([sheet.headers[position] for position in ages]), rates]
    return replace(
        sheet, headers=["age", "q"], cells=cells, lines=sheet.lines.repeat(len(ages)), stored_numbers={}, merged={}
    )
