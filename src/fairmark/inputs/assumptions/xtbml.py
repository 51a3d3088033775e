"""Mortality tables in XTbML, the Society of Actuaries' format, and its published tables as pymort holds them."""

import re
from dataclasses import replace
from typing import NamedTuple
from xml.etree import ElementTree

import numpy as np

from fairmark.errors import InputError, Problem
from fairmark.inputs.assumptions.bands import entry_bands
from fairmark.inputs.assumptions.mortality import ULTIMATE, MortalityTable, stated_age_basis
from fairmark.inputs.formats.choices import Choice
from fairmark.inputs.formats.options import MAX_AGE
from fairmark.inputs.formats.reader import File, is_file, open_file, package_path

INNER_AXIS = "{*}Values/{*}Axis/{*}Axis"
# The 92 series holds select rates by attained age, not by age at entry as is usual. AF92, TM92 and TF92 say so in
# these words; AM92 is laid out like them but does not.
BY_ATTAINED_AGE = "q[x-t]+t"
AM92 = "2360"
MISSPELT = {"duation": "duration"}
SELECT, ULTIMATE_WORD = re.compile(r"(?i)\bselect\b"), re.compile(r"(?i)\bultimate\b")


def is_xml(file: File) -> bool:
    return file.data[:200].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n").startswith(b"<")


def soa_file(name: str) -> File:
    """The file of `soa:ID`, or of `soa:ID#table`."""
    number, _, part = (text.strip() for text in name.partition(":")[2].partition("#"))
    path = package_path(f"pymort/table_xml/t{number}.xml")
    if not number.isdecimal() or not is_file(path):
        raise InputError(f"{name} is not among pymort's tables. Give the table's number, such as soa:2702.")
    return replace(open_file(path, f"soa:{number}"), part=part)


class Part(NamedTuple):
    """One table of a document. Each entry is its place on the outer axis, or 0, that on the inner one, and a rate."""

    description: str
    axes: list[str]
    entries: list[tuple[int, int, float]]
    declares_duration: bool


class Document:
    """An XTbML file: how it describes itself, and its tables."""

    def __init__(self, file: File) -> None:
        self.file, self.choice = file, Choice.of(file.part)
        try:
            root = ElementTree.fromstring(file.data)
        except (ElementTree.ParseError, ValueError, LookupError) as error:
            raise self.refusal(f"this XML is damaged or cut short ({error}). Download it again.") from None
        self.identity, self.content, self.comments, name, description = (
            root.findtext(f"{{*}}ContentClassification/{{*}}{tag}", "").strip()
            for tag in ("TableIdentity", "ContentType", "Comments", "TableName", "TableDescription")
        )
        self.title = f"{name}\n{description}"
        self.tables = [self._part(table) for table in root.findall("{*}Table")]
        if not self.tables:
            raise self.refusal("it holds no XTbML table. Give one XTbML table by age, or a CSV file.")

    @property
    def name(self) -> str:
        return self.choice.named(self.file.name)

    def refusal(self, message: str) -> InputError:
        return InputError(Problem(message, self.file.name))

    def _part(self, table: ElementTree.Element) -> Part:
        if table.findtext(".//{*}ScalingFactor", "0").strip() not in ("0", ""):
            raise self.refusal("its rates have a scaling factor, which is not read. Give them unscaled, as CSV.")
        names = (axis.findtext("{*}AxisName", "").strip().lower() for axis in table.iterfind(".//{*}AxisDef"))
        axes = [MISSPELT.get(name, name) for name in names]
        try:
            if table.find(INNER_AXIS) is None:
                # British tables declare a duration axis that their values do not use.
                used, entries = axes[:1], [(0, *entry) for entry in _rates(table)]
            else:
                outer = table.iterfind("{*}Values/{*}Axis")
                used, entries = axes, [(int(axis.attrib["t"]), *entry) for axis in outer for entry in _rates(axis)]
        except (KeyError, ValueError) as error:
            raise self.refusal(f"an age or a rate is missing or not a number ({error}). Correct it.") from None
        return Part(table.findtext(".//{*}TableDescription", "").strip(), used, entries, "duration" in axes)

    def choose(self, groups: list[list[Part]]) -> list[Part]:
        """The group of tables that the user names, by its number or by words of its description."""
        for step in self.choice.steps if len(groups) > 1 else ():
            if step.isdecimal() and 1 <= int(step) <= len(groups):
                self.choice.use(step)
                return groups[int(step) - 1]
        words = [re.split(r"(?<=[ -])", group[0].description) for group in groups]
        # What all the descriptions start with tells none from another.
        shared = next((n for n, column in enumerate(zip(*words, strict=False)) if len(set(column)) > 1), 0)
        labels = [f"{number}: {''.join(own[shared:])}" for number, own in enumerate(words, 1)]
        return groups[self.choice.pick(self.file.name, labels, "the tables") if len(groups) > 1 else 0]


def _rates(parent: ElementTree.Element) -> list[tuple[int, float]]:
    return [(int(y.attrib["t"]), float(y.text)) for y in parent.iterfind(".//{*}Y") if y.text and y.text.strip()]


def _is_select(table: Part, after: list[Part]) -> bool:
    """Whether a table holds select rates. One of a single select year has only its description to say so."""
    if table.axes == ["age"]:
        said = SELECT.search(table.description) and not ULTIMATE_WORD.search(table.description)
        return len(after) == 1 and (
            table.declares_duration or bool(said and ULTIMATE_WORD.search(after[0].description))
        )
    return table.axes == ["age", "duration"]


def _groups(tables: list[Part]) -> list[list[Part]]:
    """The tables, with each ultimate one after the select ones that lead to it."""
    groups: list[list[Part]] = [[]]
    for position, table in enumerate(tables):
        groups[-1].append(table)
        if not _is_select(table, tables[position + 1 :]):
            groups.append([])
    return [group for group in groups if group]


def read_xtbml(file: File) -> MortalityTable:
    """A table by age, one year of a table by age and year, or select tables followed by their ultimate table."""
    document = Document(file)
    *select, last = group = document.choose(_groups(document.tables))
    ultimate = _by_age(document, last)
    document.choice.finish(file.name)
    entries = [(age, ULTIMATE, rate) for age, rate in ultimate]
    if select and ultimate:
        entries += _select_rates(document, select, max(age for age, _ in ultimate))
    if not entries or len({entry[:2] for entry in entries}) < len(entries):
        raise document.refusal("it has no rates, or two for one age. Give one rate for each age.")
    for age, duration, rate in entries:
        if not (0 <= rate <= 1 and 0 <= age <= MAX_AGE and duration <= MAX_AGE):
            raise document.refusal(f"{rate:g} at age {age} is not a rate of death. Give a table of q, from 0 to 1.")
    warnings = []
    if document.content and not re.search("(?i)mortality|cso|life table|group life", document.content):
        warnings.append(f"{file.name} describes itself as {document.content}. Check that it is a mortality table.")
    if document.identity == AM92:
        warnings.append(
            f"{file.name}: AM92's select rates were read by attained age, like the rest of its series. "
            "A program that reads them by age at entry has lighter rates in the second year."
        )
    ages, durations, rates = (np.array(column) for column in zip(*entries, strict=True))
    basis = stated_age_basis(group[0].description) or stated_age_basis(document.title)
    return MortalityTable.of(document.name, ages, durations, rates, warnings=tuple(warnings), age_basis=basis)


def _by_age(document: Document, table: Part) -> list[tuple[int, float]]:
    if table.axes == ["age"]:
        return [(age, rate) for _, age, rate in table.entries]
    # Some files name these two axes in the wrong order, so the years are known by their size.
    dated = [(min(outer, inner), max(outer, inner), rate) for outer, inner, rate in table.entries]
    years = sorted({year for _, year, _ in dated})
    is_scale = "projection" in document.content.lower()
    if sorted(table.axes) != ["age", "year"] or not years or years[0] <= MAX_AGE or is_scale:
        raise document.refusal(
            f"its table{' of improvement' * is_scale} is by {' and '.join(table.axes) or 'nothing'}. "
            "Give one XTbML table of mortality by age, or a select table with its ultimate table."
        )
    chosen = years[document.choice.pick(document.file.name, list(map(str, years)), "rates by age and year, for")]
    return [(age, rate) for age, year, rate in dated if year == chosen]


def _select_rates(document: Document, tables: list[Part], oldest: int) -> list[tuple[int, int, float]]:
    """Attained age, duration from 0, and rate."""
    rates = [
        (outer, inner, rate) if len(table.axes) > 1 else (inner, 0, rate)
        for table in tables
        for outer, inner, rate in table.entries
    ]
    first = min([1, *(year for _, year, _ in rates)])
    if not rates or document.identity == AM92 or BY_ATTAINED_AGE in tables[0].description:
        return [(age, year - first, rate) for age, year, rate in rates]
    description = "\n".join([document.title, *(table.description for table in tables), document.comments])
    bands = entry_bands({age for age, _, _ in rates}, description, oldest)
    if bands is None:
        raise document.refusal(
            "its select rates skip some ages at entry, and its description does not say whether each stands for a band "
            "by its central age or by its lowest age. Add those words to it, or give every age."
        )
    return [
        (age + year - first, year - first, rate)
        for label, year, rate in rates
        for age in bands[label]
        if age == label or age + year - first <= oldest
    ]
