"""The amounts of a file, gathered piece by piece into one row for each point, stress, scenario and step."""

from collections import defaultdict
from collections.abc import Mapping

import numpy as np
import pyarrow as pa

from fairmark.errors import nearest
from fairmark.inputs.cash_flows.flows import BASE
from fairmark.inputs.cash_flows.labels import Labels, PointColumns, PointFaults
from fairmark.inputs.cash_flows.layout import Layout, unknown_amounts
from fairmark.inputs.cash_flows.signs import BALANCES, Role, Signs
from fairmark.inputs.cash_flows.steps import Calendar
from fairmark.inputs.formats.columns import Column, read_column
from fairmark.inputs.formats.faults import Fault, Floats, Integers, Mask, Values, faulty, shown
from fairmark.inputs.formats.headers import squash
from fairmark.inputs.formats.records import BLANK
from fairmark.inputs.formats.sheet import Sheet
from fairmark.inputs.model_points.column_map import OwnColumn, decoded
from fairmark.inputs.model_points.points import ID

STRESSES = {
    BASE: ("", "base", "best_estimate", "be", "central", "baseline", "unstressed"),
    "mortality": ("mort", "mortality_up"),
    "longevity": ("mortality_down",),
    "expense": ("expenses", "expense_up"),
    "lapse_up": (),
    "lapse_down": (),
    "mass_lapse": ("lapse_mass",),
    "catastrophe": ("cat", "life_cat"),
    "risk_adjusted": (),
}
"""The stresses that the cells read, each with its other spellings."""

KEY_TYPES = {"point": np.int32, "stress": np.int8, "scenario": np.int32, "kind": np.int16, "step": np.int16}
LARGEST = 1e18
HALF_CENT = 0.005
NO_AMOUNT = "the cell is blank. Write 0 if nothing is paid."
_AMOUNT = Column("amount", "number", minimum=-LARGEST, maximum=LARGEST)
_BALANCE = Column("balance", "number", minimum=0, maximum=LARGEST)
_STRESS_NUMBERS = {
    squash(spelling): number for number, (name, others) in enumerate(STRESSES.items()) for spelling in (name, *others)
}


class Rows:
    """The keys and amounts read so far, as lists of arrays."""

    def __init__(self, layout: Layout, signs: Signs, calendar: Calendar, own: Mapping[str, OwnColumn]) -> None:
        self.layout, self._signs, self._calendar, self._own = layout, signs, calendar, own
        self.points, self.faults = PointColumns(layout.others), PointFaults()
        self.scenarios, self.kinds = Labels(), Labels()
        self.keys: dict[str, list[Values]] = defaultdict(list)
        self.amounts: dict[str, list[Floats]] = defaultdict(list)
        self.sums: dict[str, float] = defaultdict(float)
        """The sum of each named amount as the file has it, which shows its sign."""
        self.off_date = layout.off_date
        self._lengths: list[int] = []

    def add(self, sheet: Sheet) -> None:
        """Take in a piece. A row that cannot be told to belong to any point raises InputError."""
        header = self.layout.keys[ID]
        sheet.refuse(Fault.where(sheet.blank(header), header, BLANK, sheet.strings(header)))
        points = self.points.add(sheet, header)
        faults: list[Fault] = []
        keys = {"point": points, "line": sheet.lines, "stress": self._stresses(sheet), "kind": self._kinds(sheet)}
        keys["scenario"] = self._scenarios(sheet)
        if self.layout.is_wide:
            self._add_wide(sheet, keys, faults)
        else:
            keys["step"] = self._steps(sheet, faults)
            is_keyed = ~faulty(faults, len(sheet))
            values = {name: self._read(sheet, name, head, faults)[0] for name, head in self.layout.amounts[0].items()}
            for name, head in self.layout.amounts[0].items():
                is_blank = sheet.blank(head) & self._is_read(name, keys)
                faults += Fault.where(is_blank, head, NO_AMOUNT, sheet.cells[sheet.position(head)])
            self._store(sheet, keys, values, self.layout.amounts[0], is_keyed, faults)
        self.faults.add_cells(sheet, points, faults)

    def _coded(self, sheet: Sheet, key: str) -> pa.Array:
        """A key's cells, with the user's own codes replaced."""
        position = sheet.position(self.layout.keys[key])
        codes = self._own[key].codes if key in self._own else {}
        return (decoded(sheet, position, codes) if codes else sheet).cells[position]

    def _stresses(self, sheet: Sheet) -> Integers:
        if "stress" not in self.layout.keys:
            return np.zeros(len(sheet), np.int64)
        labels = Labels()
        rows = labels.numbers(self._coded(sheet, "stress"))
        numbers = np.array([_STRESS_NUMBERS.get(squash(name), -1) for name in labels.names.to_pylist()], np.int64)[rows]
        if (numbers < 0).any():
            row = int(numbers.argmin())
            name = shown(labels[rows[row]])
            message = f"{name} is not a stress of the margins. {nearest(name, ['base', *list(STRESSES)[1:]])}"
            raise sheet.error(f"{message} Rename it, or remove its rows.", row, self.layout.keys["stress"])
        return numbers

    def _scenarios(self, sheet: Sheet) -> Integers:
        if not (header := self.layout.keys.get("scenario")):
            return np.zeros(len(sheet), np.int64)
        cells = self._coded(sheet, "scenario")
        sheet.refuse(Fault.where(sheet.blank(header), header, BLANK, cells))
        numbers = self.scenarios.numbers(cells)
        names = self.scenarios.names.to_pylist()
        if stressed := [n for n, name in enumerate(names) if _STRESS_NUMBERS.get(squash(name), 0)]:
            message = f"{shown(names[stressed[0]])} is a stress, and scenarios are averaged. Head the column stress."
            raise sheet.error(message, int(np.argmax(numbers == stressed[0])), header)
        return numbers

    def _kinds(self, sheet: Sheet) -> Integers:
        if not (header := self.layout.keys.get("kind")):
            return np.zeros(len(sheet), np.int64)
        numbers = self.kinds.numbers(sheet.strings(header))
        for number, name in enumerate(self.kinds.names.to_pylist()):
            role = self._signs.role(name)
            if role and role.is_total and not role.is_stated:
                message = f"{shown(name)} may be the total of the other lines, and would be counted twice."
                remedy = "List it in carried_columns to leave it out, or in outgo_columns or income_columns to add it."
                raise sheet.error(f"{message} {remedy}", int(np.argmax(numbers == number)), header)
            if not role and not self._signs.is_carried(name):
                raise sheet.error(unknown_amounts(name) if name else BLANK, int(np.argmax(numbers == number)), header)
            if role:
                self.layout.roles[name] = Role(role.line, role.sign, is_stated=role.is_stated)
        return numbers

    def _steps(self, sheet: Sheet, faults: list[Fault]) -> Integers:
        header, calendar = self.layout.step_header, self._calendar
        position = sheet.position(header)
        cells = sheet.cells[position]
        column = Column("step", "date" if self.layout.is_dated else "integer")
        steps, given, found = read_column(sheet, position, column)
        is_read = given & ~faulty(found, len(sheet))
        if self.layout.is_dated:
            steps, is_off = calendar.steps_of(steps)
            if not self.off_date and (is_off := is_off & is_read).any():
                row = int(is_off.argmax())
                self.off_date = f"{shown(sheet.strings(position)[row].as_py())}, on line {sheet.lines[row]},"
        faults += found + Fault.where(~given, header, BLANK, cells)
        faults += Fault.where(is_read & (steps < 1), header, calendar.too_early(self.layout.is_dated), cells)
        faults += Fault.where(is_read & (steps > calendar.last_step), header, calendar.too_late(), cells)
        return steps

    def _is_balance(self, name: str) -> bool:
        return name in self.layout.roles and self.layout.roles[name].line in BALANCES

    def _is_read(self, name: str, keys: dict[str, Integers]) -> Mask:
        """The rows that need an amount. Capital and the driver are read only on the unstressed ones."""
        return np.asarray((keys["stress"] == 0) | (not self._is_balance(name)))

    def _read(self, sheet: Sheet, name: str, header: str, faults: list[Fault]) -> tuple[Floats, Mask]:
        column = _BALANCE if self._is_balance(name) else _AMOUNT
        values, given, found = read_column(sheet, sheet.headers.index(header), column)
        faults += found
        return values, given

    def _add_wide(self, sheet: Sheet, keys: dict[str, Integers], faults: list[Fault]) -> None:
        """Go from the last step to the first. A row may end in blanks, and may have none before an amount."""
        later: dict[str, Mask] = defaultdict(lambda: np.zeros(len(sheet), dtype=bool))
        first = min(self.layout.amounts)
        for step, headers in reversed(self.layout.amounts.items()):
            values = {}
            for name, header in headers.items():
                values[name], given = self._read(sheet, name, header, faults)
                cells = sheet.cells[sheet.headers.index(header)]
                is_needed = (later[name] | (step == first)) & self._is_read(name, keys)
                faults += Fault.where(~given & is_needed, header, NO_AMOUNT, cells)
                later[name] = later[name] | given
            is_held = np.logical_or.reduce(list(later.values()))
            self._store(sheet, keys | {"step": np.full(len(sheet), step)}, values, headers, is_held, faults)

    def _check_totals(self, values: dict[str, Floats], headers: Mapping[str, str], faults: list[Fault]) -> None:
        """A total must be the sum of what is valued, to within the rounding of cents."""
        valued = {name: role for name, role in self.layout.valued.items() if role.to_outgo}
        totals = [name for name in values if self.layout.roles[name].is_total and name not in valued]
        parts = [values[name] * role.to_outgo for name, role in valued.items() if name in values] if totals else []
        for name in totals:
            net, gross = np.sum(parts, axis=0), np.sum(np.abs(parts), axis=0) + np.abs(values[name])
            sign = self.layout.roles[name].sign
            gap = np.abs(net - sign * values[name]) if sign else np.abs(np.abs(net) - np.abs(values[name]))
            allowed = min(HALF_CENT * (len(parts) + 1), 1e-3 * float(np.mean(gross))) + 1e-7 * gross
            wording = (
                f"{{}} is not the net of {shown(', '.join(valued))}, so it is unclear what to value. Name any other "
                "lines in outgo_columns or income_columns, or list in carried_columns those not to be valued."
            )
            faults += Fault.where(gap > allowed, headers[name], wording, pa.array(values[name]))

    def _store(
        self,
        sheet: Sheet,
        keys: dict[str, Integers],
        values: dict[str, Floats],
        headers: Mapping[str, str],
        kept: Mask,
        faults: list[Fault],
    ) -> None:
        if "kind" in self.layout.keys:
            (amount,) = values.values()
            kinds = enumerate(self.kinds.names.to_pylist())
            values = {name: np.where(keys["kind"] == n, amount, 0) for n, name in kinds if name in self.layout.roles}
        else:
            self._check_totals(values, headers, faults)
        lines: dict[str, Floats] = {}
        for name, role in self.layout.valued.items():
            if name in values:
                self.sums[name] += float(values[name].sum())
                lines[role.line] = lines.get(role.line, 0.0) + role.sign * values[name][kept]
        for name, numbers in keys.items():
            self.keys[name].append(numbers[kept].astype(KEY_TYPES.get(name, np.int32)))
        for line in {*lines, *self.amounts}:
            held = self.amounts[line]
            held += [np.zeros(length) for length in self._lengths[len(held) :]]
            held.append(lines[line] if line in lines else np.zeros(kept.sum()))
        self._lengths.append(int(kept.sum()))
