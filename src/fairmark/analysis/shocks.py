"""A table of shocks: read, checked, and applied to the assumptions before anything is valued."""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from fairmark.engine.job import Job
from fairmark.engine.run import READER_OPTIONS
from fairmark.errors import InputError, Problem, nearest
from fairmark.inputs import BEST_ESTIMATE, Assumptions, AssumptionTable, Column, Table, read_sheet, read_table
from fairmark.inputs.assumptions.parameter_files import described, written_cells
from fairmark.inputs.assumptions.parameters import Written, checked_number, number_of
from fairmark.inputs.formats.columns import NUMBER_TYPES, out_of_range
from fairmark.inputs.formats.headers import squash
from fairmark.inputs.formats.reader import File, is_file, open_file, split_part

BASE = "base"
EVERY_BASIS = "all"
ACTIONS = ("set", "add", "multiply", "shift")
LAYOUT = tuple(Column(name, "text") for name in ("shock", "parameter", "action", "value"))
# Tables of rates have no declared range, and a shock past these is far likelier a percentage without its sign.
TABLE_BOUNDS = {"add": (-0.2, 0.2), "multiply": (0.0, 10.0)}
RANDOM = ("seed", "scenarios")


@dataclass
class Shock:
    """The assumptions after one or more rows of the table. `refusal` says why they cannot be valued."""

    name: str
    assumptions: Assumptions
    targets: set[str] = field(default_factory=set)
    """The parameters that it changes, by the names that --set would take."""
    changes: list[str] = field(default_factory=list)
    unmoved: dict[str, list[str]] = field(default_factory=dict)
    """The bases that keep a value of their own, for each parameter that no row names with a basis."""
    refusal: str = ""

    @property
    def notes(self) -> list[str]:
        """What its reader might not expect."""
        notes = [
            f"{name} keeps its own value on {', '.join(bases)}. To move every basis, write {EVERY_BASIS}.{name}."
            for name, bases in self.unmoved.items()
            if bases
        ]
        is_random = any(name in self.targets for name in RANDOM)
        return notes + ["It changes the random numbers, so the change includes sampling error."] * is_random


@dataclass(frozen=True)
class Shocks:
    """A file of shocks."""

    file: File
    shocks: list[Shock]
    warnings: tuple[str, ...]


class Inapplicable(InputError):
    """A row that is well formed, but does not fit these assumptions."""


def _known(word: str, choices: Any, what: str) -> str:
    for choice in choices:
        if squash(choice) == squash(word):
            return str(choice)
    raise InputError(f"there is no {what} {word}. {nearest(word, choices)}")


def _shocked_table(table: AssumptionTable, action: str, value: Written) -> AssumptionTable:
    bounds = (None, None) if isinstance(table, Table) else TABLE_BOUNDS[action]
    size = checked_number("rate", bounds, value)
    shocked = table.adjusted(**{action: size})
    if isinstance(shocked, Table):
        for column in (column for column in shocked.columns if column.type in NUMBER_TYPES):
            low, high = column.minimum, column.maximum
            values = shocked[column.name][shocked.given(column.name)]
            if len(outside := values[values != np.clip(values, low, high)]):
                shown = f"{column.name} in {table.file} would be {outside[0]:.6g}, which"
                raise InputError(out_of_range("number", low, high, outside[0], shown))
    return replace(shocked, file=f"{table.file} {'+' if action == 'add' else 'x'} {size:.10g}")


def _new_value(before: Assumptions, name: str, basis: str, action: str, value: Written, folder: Path) -> Any:
    parameter, old = before.parameters[name], before.value(name, basis)
    if action == "set":
        beside = folder / value.text
        return str(beside) if parameter.is_table and is_file(split_part(beside)[0]) else value
    if not parameter.is_table and parameter.type not in NUMBER_TYPES:
        raise InputError(f"{name} is a {parameter.type}, not a number. Use the action set.")
    if old is None:
        raise InputError(f"{name} is blank, so there is nothing to {action}. Use the action set.")
    if parameter.is_table:
        return _shocked_table(old, action, value)
    # Rounding keeps 0.1 + 0.2 within a range that ends at 0.3, and 100 x 1.1 a whole number.
    return float(f"{old + number_of(value) if action == 'add' else old * number_of(value):.15g}")


def _shown(value: Any) -> str:
    return "blank" if value is None else f"{value:.10g}" if isinstance(value, float) else described(value)


def _change(shock: Shock, name: str, basis: str, action: str, value: Written, folder: Path) -> None:
    """Change one parameter on one basis, or on every basis."""
    before = shock.assumptions
    own = [other for other in before.bases if before.source(name, other) is not before.source(name)]
    for each in [BEST_ESTIMATE, *own] if basis == EVERY_BASIS else [basis]:
        key = name if each == BEST_ESTIMATE else f"{each}.{name}"
        new = _new_value(before, name, each, action, value, folder)
        source = key if action == "set" else f"{key} after the shock"
        shock.assumptions = shock.assumptions.replace(name, new, each, source)
        old, new = before.value(name, each), shock.assumptions.value(name, each)
        shock.changes.append(f"{key} from {_shown(old)} to {_shown(new)}")
    shock.targets.add(name if basis in (BEST_ESTIMATE, EVERY_BASIS) else f"{basis}.{name}")
    shock.unmoved[name] = shock.unmoved.get(name, own) if basis == BEST_ESTIMATE else []


def _apply(shock: Shock, target: str, action: str, value: Written, folder: Path) -> None:
    """Apply one row."""
    action, (basis, _, name) = _known(action, ACTIONS, "action"), target.rpartition(".")
    if action != "set":
        number_of(value)
    if action == "multiply" and (number_of(value) < 0 or value.text.startswith("+")):
        raise InputError(f"{value} is not a factor. For a rise of 10% write 1.1, and for a fall 0.9.")
    if action == "shift" and squash(name) != "curve":
        raise InputError(f"only the curve can be shifted. To change {name}, use the action add.")
    name, action = ("curve_shift", "add") if action == "shift" else (name, action)
    if name in READER_OPTIONS:
        raise InputError(f"{name} says how files are read, and they are read once. Give it with --set.")
    try:
        name = _known(name, shock.assumptions.parameters, "parameter")
        basis = _known(basis or BEST_ESTIMATE, [*shock.assumptions.bases, EVERY_BASIS], "basis")
        _change(shock, name, basis, action, value, folder)
    except InputError as error:
        raise Inapplicable(error.problems, error.count) from None


def _default_file(job: Job) -> File:
    """The product's own table, or that of one which it extends, or else the one that all products share."""
    workspace = job.product.workspace
    for folder in (*reversed(job.product.folders), workspace.assumptions_dir):
        if (path := folder / "shocks.csv").is_file():
            return open_file(path, workspace.label(path))
    raise InputError(f"There is no assumptions/{job.product.name}/shocks.csv. Name a table with --shocks FILE.")


def read_shocks(job: Job, source: str | Path | None = None) -> Shocks:
    """Read a table of shocks, and report every fault in it at once.

    The default table cannot know the user's assumptions, so a shock there that does not fit them is refused alone.
    """
    file = _default_file(job) if source is None else open_file(source)
    sheet = read_sheet(file, None if source is None else job.assumptions.options, [column.name for column in LAYOUT])
    table = read_table(sheet, LAYOUT)
    shocks: dict[str, Shock] = {}
    seen: dict[tuple[str, ...], int] = {}
    problems = []
    for row, value in zip(table.rows(), written_cells(sheet, sheet.position("value")), strict=True):
        name, line = row["shock"], row["line"]
        shock = shocks.setdefault(name, Shock(name, job.assumptions))
        try:
            if name.lower() == BASE:
                raise InputError(f"{name} is the name of the run with no shock. Give the shock another name.")
            if (first := seen.setdefault((name, squash(row["parameter"]), squash(row["action"])), line)) != line:
                raise InputError(f"line {first} has the same shock, parameter and action. Keep one, or rename one.")
            _apply(shock, row["parameter"], row["action"], value, file.path.parent)
        except InputError as error:
            if isinstance(error, Inapplicable) and source is None:
                shock.refusal = str(error.problems[0])
            else:
                problems += [Problem(str(fault), sheet.file, line, column=row["parameter"]) for fault in error.problems]
    if problems:
        raise InputError(problems)
    return Shocks(file, list(shocks.values()), table.warnings)
