"""Mortality tables in XTbML, the Society of Actuaries' format, and its published tables as pymort holds them."""

from xml.etree import ElementTree

import numpy as np

from fairmark.errors import InputError, Problem
from fairmark.inputs.assumptions.mortality import ULTIMATE, MortalityTable
from fairmark.inputs.formats.options import MAX_AGE
from fairmark.inputs.formats.reader import File, is_file, open_file, package_path

INNER_AXIS = "{*}Values/{*}Axis/{*}Axis"
# The 92 series holds select rates by attained age, not by age at entry as is usual. AF92, TM92 and TF92 say so in
# these words; AM92 is laid out like them but does not.
BY_ATTAINED_AGE = "q[x-t]+t"
AM92 = "2360"


def is_xml(file: File) -> bool:
    return file.data[:200].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n").startswith(b"<")


def soa_file(name: str) -> File:
    """The file of `soa:ID`."""
    number = name.partition(":")[2].strip()
    path = package_path(f"pymort/table_xml/t{number}.xml")
    if not number.isdecimal() or not is_file(path):
        raise InputError(f"{name} is not among pymort's tables. Give the table's number, such as soa:2702.")
    return open_file(path, f"soa:{number}")


def read_xtbml(file: File) -> MortalityTable:
    """A table by age, or a select table by age at entry and duration followed by its ultimate table."""

    def refusal(message: str) -> InputError:
        return InputError(Problem(message, file.name))

    try:
        root = ElementTree.fromstring(file.data)
    except (ElementTree.ParseError, ValueError, LookupError) as error:
        raise refusal(f"this XML is damaged or cut short ({error}). Download it again.") from None
    tables = root.findall("{*}Table")
    axes = [[axis.findtext("{*}AxisName", "").lower() for axis in t.iterfind(".//{*}AxisDef")] for t in tables]
    if len(axes) == 2 and tables[1].find(INNER_AXIS) is None:
        # British ultimate tables declare a duration axis that their values do not use.
        axes[1] = axes[1][:1]
    if axes not in ([["age"]], [["age", "duration"], ["age"]]):
        found = "; ".join(" and ".join(names) for names in axes[:6]) or "nothing"
        raise refusal(f"its tables are by {found}. Give one XTbML table by age, or one select and its ultimate table.")
    if any(table.findtext(".//{*}ScalingFactor", "0").strip() not in ("0", "") for table in tables):
        raise refusal("its rates have a scaling factor, which is not read. Give them unscaled, as CSV.")
    try:
        entries = [(age, ULTIMATE, rate) for age, rate in _rates(tables[-1])]
        select = _select_rates(tables[0]) if len(tables) > 1 else []
    except (KeyError, ValueError) as error:
        raise refusal(f"an age or a rate is missing or not a number ({error}). Correct it.") from None
    first = min([1, *(duration for _, duration, _ in select)])
    is_am92 = root.findtext(".//{*}TableIdentity", "").strip() == AM92
    attained = is_am92 or BY_ATTAINED_AGE in tables[0].findtext(".//{*}TableDescription", "")
    entries += [(age if attained else age + year - first, year - first, rate) for age, year, rate in select]
    if not entries or len({entry[:2] for entry in entries}) < len(entries):
        raise refusal("it has no rates, or two for one age. Give one rate for each age.")
    for age, duration, rate in entries:
        if not (0 <= rate <= 1 and 0 <= age <= MAX_AGE and duration <= MAX_AGE):
            raise refusal(f"{rate:g} at age {age} is not a rate of death. Give a table of q, from 0 to 1.")
    content = root.findtext(".//{*}ContentType", "Mortality")
    warnings = []
    if not any(word in content.lower() for word in ("mortality", "cso", "life table", "group life")):
        warnings.append(f"{file.name} describes itself as {content}. Check that it is a mortality table.")
    if is_am92:
        warnings.append(
            f"{file.name}: AM92's select rates were read by attained age, like the rest of its series. "
            "A program that reads them by age at entry has lighter rates in the second year."
        )
    ages, durations, rates = (np.array(column) for column in zip(*entries, strict=True))
    return MortalityTable.of(file.name, ages, durations, rates, warnings=tuple(warnings))


def _rates(parent: ElementTree.Element) -> list[tuple[int, float]]:
    return [(int(y.attrib["t"]), float(y.text)) for y in parent.iterfind(".//{*}Y") if y.text and y.text.strip()]


def _select_rates(table: ElementTree.Element) -> list[tuple[int, int, float]]:
    """Age, duration as the file counts it, and rate. A single select year has no inner axis."""
    if table.find(INNER_AXIS) is None:
        return [(age, 0, rate) for age, rate in _rates(table)]
    axes = table.iterfind("{*}Values/{*}Axis")
    return [(int(axis.attrib["t"]), duration, rate) for axis in axes for duration, rate in _rates(axis)]
