"""Which columns of a file hold its keys, its steps and its amounts."""

import re
from collections import defaultdict
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fairmark.errors import InputError, Problem, nearest
from fairmark.inputs.assumptions.loading import Assumptions
from fairmark.inputs.cash_flows.signs import BALANCES, OUTGO, Role, Signs, state_sign
from fairmark.inputs.cash_flows.steps import CALENDAR_YEARS, STEP_NAMES, UNITS, Calendar
from fairmark.inputs.formats.dates import parse_dates, shown_order
from fairmark.inputs.formats.faults import shown
from fairmark.inputs.formats.headers import squash
from fairmark.inputs.formats.records import absences, locate
from fairmark.inputs.formats.sheet import Sheet
from fairmark.inputs.model_points.points import ID
from fairmark.inputs.model_points.reading import MAP_REMEDY
from fairmark.inputs.workspace import Product

KEYS = (ID, "t", "date", "stress", "scenario")
KIND_HEADERS = ("line", "item", "type", "kind", "component", "variable", "cash_flow_type", "cf_type", "flow_type")
_NUMBERED = re.compile(r"(.*?)[\s_=]*(\d{1,6})(?:\.0+)?")
_UNIT = re.compile(rf"(?i)(?:(.*?)[\s_]+)?(t|step|period|{'|'.join(UNITS)})")


@dataclass
class Layout:
    """`amounts` gives, for each step of a wide file, the header of each named amount. A long file has one step, 0."""

    keys: dict[str, str]
    """The header of each of KEYS that the file has, and of "kind" if its rows each name their line."""
    amounts: dict[int, dict[str, str]] = field(default_factory=dict)
    roles: dict[str, Role] = field(default_factory=dict)
    is_dated: bool = False
    off_date: str = ""
    """The first header whose date is not its step's payment date."""
    others: list[str] = field(default_factory=list)

    @property
    def is_wide(self) -> bool:
        return 0 not in self.amounts

    @property
    def step_header(self) -> str:
        return self.keys.get("t") or self.keys.get("date", "")

    @property
    def valued(self) -> dict[str, Role]:
        """The amounts that are valued. A total beside its lines, or beside another total, only checks them."""
        parts = {name: role for name, role in self.roles.items() if not role.is_total}
        if any(role.to_outgo for role in parts.values()):
            return parts
        totals = [(name, role) for name, role in self.roles.items() if role.is_total and role.sign]
        return parts | dict(totals[:1])


def _check_unit(sheet: Sheet, header: str, unit: str, calendar: Calendar) -> None:
    steps = UNITS.get(squash(unit).removeprefix("projection"), calendar.steps_per_year)
    if steps != calendar.steps_per_year:
        message = f"this counts {STEP_NAMES[steps]}, and the run's steps are {calendar.unit}."
        raise sheet.error(f"{message} Add --set steps_per_year={steps}.", column=header)


def _require_valuation_date(sheet: Sheet, header: str, calendar: Calendar) -> None:
    if calendar.valuation_date is None:
        message = "dates need a valuation date to count steps from. Add one, like --set valuation_date=2025-12-31."
        raise sheet.error(message, column=header)


def _numbered(header: str, signs: Signs) -> tuple[str, str, int] | None:
    """The name, unit and number in a header such as 3, year 3, claims_3 or claims_t3."""
    if not (match := _NUMBERED.fullmatch(header)) or re.search(r"\d[.,]?$|^-$|\d[eE][-+]?$", match[1]):
        return None
    name, unit = match[1], ""
    if not signs.role(name) and (split := _UNIT.fullmatch(name)):
        name, unit = split[1] or "", split[2]
    return name, unit, int(match[2])


def _add_step(sheet: Sheet, layout: Layout, calendar: Calendar, step: int, name: str, header: str) -> None:
    if not 1 <= step <= calendar.last_step:
        wording = calendar.too_early(layout.is_dated) if step < 1 else calendar.too_late()
        raise sheet.error(f"the header {wording.replace('{}', shown(header))}")
    if earlier := layout.amounts.setdefault(step, {}).get(name):
        raise sheet.error(
            f"{shown(earlier)} and {shown(header)} are both step {step}, in steps of {calendar.unit}. "
            "Give each step one column, or set steps_per_year."
        )
    layout.amounts[step][name] = header


def _find_wide(sheet: Sheet, layout: Layout, free: list[str], signs: Signs, calendar: Calendar) -> None:
    order = sheet.options.date_order
    order = shown_order(free) if order == "auto" else order
    days, faults = parse_dates(pa.array(free, pa.string()), "", order)
    for fault in faults:
        for position, row in enumerate(fault.rows):
            if re.fullmatch(r"\d+([-/]\d+|[-/.]\d+[-/.]\d+)", free[row]):
                raise sheet.error(f"the header {fault.message(position)}")
    unknown: dict[str, list[int]] = defaultdict(list)
    for header, day in zip(free, days, strict=True):
        if not np.isnat(day):
            _require_valuation_date(sheet, header, calendar)
            steps, is_off = calendar.steps_of(np.array([day]))
            layout.is_dated, layout.off_date = True, layout.off_date or (header if is_off[0] else "")
            _add_step(sheet, layout, calendar, int(steps[0]), "", header)
        elif not signs.is_carried(header) and (found := _numbered(header, signs)):
            name, unit, step = found
            if not name or signs.role(name):
                _check_unit(sheet, header, unit, calendar)
                _add_step(sheet, layout, calendar, step, name, header)
            elif not signs.is_carried(name):
                unknown[name].append(step)
    for name, numbers in unknown.items():
        if len(numbers) > 1 and (not layout.amounts or set(numbers) <= set(layout.amounts)):
            raise sheet.error(unknown_amounts(name))
    _refuse_strays(sheet, layout, free, signs)
    if layout.amounts and min(layout.amounts) in CALENDAR_YEARS:
        raise sheet.error("the headers look like calendar years. Head each column with a date, or a step from 1.")
    layout.amounts = dict(sorted(layout.amounts.items()))


def _refuse_strays(sheet: Sheet, layout: Layout, free: list[str], signs: Signs) -> None:
    """A column that is no step, but stands among the steps or starts like one, would lose its flows."""
    steps = {header for headers in layout.amounts.values() for header in headers.values()}
    places = [place for place, header in enumerate(free) if header in steps]
    for place, header in enumerate(free) if places else ():
        is_among = places[0] < place < places[-1] and not _numbered(header, signs)
        is_like = header[0].isdigit() or ((role := signs.role(header)) is not None and not role.is_total)
        if header not in steps and not signs.is_carried(header) and (is_among or is_like):
            message = "this is not the header of a step. Head it with its step, or list it in carried_columns."
            raise sheet.error(message, column=shown(header))


def unknown_amounts(name: str) -> str:
    """What to say of amounts by step that may or may not be a cash flow."""
    return (
        f"{shown(name)} gives an amount for each step, and nothing says what it is. {state_sign(shown(name))} "
        "If it is no cash flow, list it in carried_columns. Part several names with |."
    )


def _find_kind(sheet: Sheet, layout: Layout, free: list[str], signs: Signs) -> None:
    """A column that names each row's line, as when premiums and claims have a row each."""
    names = {name for headers in layout.amounts.values() for name in headers}
    if len(names) == 1 and all(not name or signs.role(name) == Role(OUTGO, 0, True) for name in names):
        for header in (header for header in free if squash(header) in map(squash, KIND_HEADERS)):
            if any(signs.role(text) for text in pc.unique(sheet.strings(header)).to_pylist()):
                layout.keys["kind"] = header
                return


def _require_amounts(sheet: Sheet, layout: Layout, signs: Signs) -> None:
    known = {squash(name) for name in layout.roles}
    for key, name in (signs.outgo | signs.income).items():
        if key not in known:
            raise sheet.error(f"there is no column {shown(name)} to give a sign to. {nearest(name, sheet.headers)}")
    if any(role.line not in BALANCES for role in layout.valued.values()):
        return
    for name in (name for name, role in layout.roles.items() if not role.sign):
        raise sheet.error(f"the sign of {shown(name)} is ambiguous. {state_sign(shown(name))}")
    listed = ", ".join(shown(header) for header in sheet.headers[:12])
    raise sheet.error(
        f"there is no column outgo, nor any of premiums, claims and expenses. The headers are {listed}. "
        "Add one, or name yours with --set outgo_columns=NAME or --set income_columns=NAME."
    )


def find_layout(sheet: Sheet, product: Product, assumptions: Assumptions, signs: Signs, calendar: Calendar) -> Layout:
    """The layout that a file's header shows. Raises InputError if it has no steps or no amounts."""
    for header in sheet.headers:
        sheet.find(header)  # two columns of one name are refused
    columns = [column for column in product.columns if column.name in KEYS]
    positions = locate(sheet, columns, {name: own.header for name, own in assumptions.column_map.items()})
    if ID not in positions:
        raise InputError(absences(sheet, [c for c in columns if c.name == ID], positions.values(), MAP_REMEDY)[0])
    layout = Layout({name: sheet.headers[position] for name, position in positions.items()})
    if "t" in layout.keys:
        layout.keys.pop("date", None)
    free = [header for header in sheet.headers if header not in layout.keys.values()]
    if layout.step_header:
        layout.is_dated = "date" in layout.keys
        layout.amounts = {0: {header: header for header in free if signs.role(header)}}
        _check_unit(sheet, layout.step_header, layout.step_header, calendar)
        if layout.is_dated:
            _require_valuation_date(sheet, layout.step_header, calendar)
    else:
        _find_wide(sheet, layout, free, signs, calendar)
    if not layout.amounts:
        listed = ", ".join(shown(header) for header in sheet.headers[:12])
        message = f"there is no column t or date, and no column is headed by a step. The headers are {listed}."
        raise InputError(Problem(f"{message} Add t{MAP_REMEDY.replace('{}', 't')}.", sheet.file, sheet.header_line))
    _find_kind(sheet, layout, free, signs)
    if "kind" not in layout.keys:
        names = dict.fromkeys(name for headers in layout.amounts.values() for name in headers)
        layout.roles = {name: signs.role(name) or Role(OUTGO, is_total=True) for name in names}
        _require_amounts(sheet, layout, signs)
    taken = {*layout.keys.values(), *(header for headers in layout.amounts.values() for header in headers.values())}
    layout.others = [header for header in sheet.headers if header not in taken]
    return layout
