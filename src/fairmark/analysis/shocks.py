"""A table of shocks: read, checked, and applied to the assumptions before anything is valued."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from fairmark.engine.job import Job
from fairmark.engine.run import READER_OPTIONS
from fairmark.errors import InputError, Problem, nearest
from fairmark.inputs import BEST_ESTIMATE, Assumptions, Column, read_sheet, read_table
from fairmark.inputs.assumptions.parameter_files import described, written_cells
from fairmark.inputs.assumptions.parameters import Written, checked_number, number_of
from fairmark.inputs.classes.entries import Relative, Statement
from fairmark.inputs.formats.columns import NUMBER_TYPES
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
    columns: frozenset[str] = frozenset()
    """The parameters that a model-point column gives."""

    def __post_init__(self) -> None:
        self.base = self.assumptions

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


def _size(before: Assumptions, name: str, basis: str, action: str, value: Written) -> Relative:
    """The change that a row adds or multiplies by."""
    parameter, statement = before.parameters[name], before.statement(name)
    if not parameter.is_table and parameter.type not in NUMBER_TYPES:
        raise InputError(f"{name} is a {parameter.type}, not a number. Use the action set.")
    if before.value(name, basis) is None and not statement.rows:
        raise InputError(f"{name} is blank, so there is nothing to {action}. Use the action set.")
    is_rates = parameter.is_table and parameter.type != "table"
    size = checked_number("rate", TABLE_BOUNDS[action] if is_rates else (None, None), value)
    return Relative(plus=size) if action == "add" else Relative(times=size)


def _without(mapping: Mapping[str, Any], key: str) -> dict[str, Any]:
    return {other: value for other, value in mapping.items() if other != key}


def _set(before: Assumptions, name: str, basis: str, value: Written, folder: Path) -> Assumptions:
    """The assumptions with one value on a basis for every point, whatever its row or column gave."""
    statement, beside = before.statement(name), folder / value.text
    column = "" if basis == BEST_ESTIMATE else statement.column
    rows, shocks = _without(statement.rows, basis), _without(statement.shocks, basis)
    new = str(beside) if before.parameters[name].is_table and is_file(split_part(beside)[0]) else value
    plain = before.restated(name, replace(statement, rows=rows, shocks=shocks, column=column))
    return plain.replace(name, new, basis, _key(name, basis))


def _move(before: Assumptions, name: str, basis: str, change: Relative) -> Assumptions:
    """The assumptions with every point's value on a basis changed. One that has none of its own follows the shocked."""
    statement = before.statement(name)
    followed = statement.shocks.get(BEST_ESTIMATE, Relative()) if not statement.entries(basis) else Relative()
    shocks = {**statement.shocks, basis: statement.shocks.get(basis, followed).then(change)}
    return before.restated(name, replace(statement, shocks=shocks))


def _spare_contract(before: Assumptions, name: str, action: str) -> Assumptions:
    """The assumptions in which the bases that are terms of the contract no longer follow a shock to this parameter."""
    statement = before.statement(name)
    for basis in (basis for basis in before.bases if basis in before.roles.contract_bases):
        if action != "set":
            statement = replace(statement, shocks={basis: Relative(), **statement.shocks})
        elif not statement.entries(basis):
            rows = {basis: statement.rows[BEST_ESTIMATE]} if BEST_ESTIMATE in statement.rows else {}
            general = {**statement.general, basis: statement.general[BEST_ESTIMATE]}
            statement = replace(statement, general=general, rows={**statement.rows, **rows})
    return before.restated(name, statement)


def _hold_past(before: Assumptions, name: str, columns: frozenset[str]) -> Assumptions:
    """The assumptions in which a fact of the past, which follows this parameter, keeps its unshocked value."""
    for fact in (fact for fact, followed in before.roles.held.items() if followed == name and fact in before):
        if before.value(fact) is not None:
            continue
        old, own = before.statement(name), before.statement(fact)
        general = {BEST_ESTIMATE: old.general[BEST_ESTIMATE]}
        if own.column == name:
            continue
        if not own.rows and fact not in columns:
            rows = {basis: held for basis, held in old.rows.items() if basis == BEST_ESTIMATE}
            before = before.restated(fact, Statement(general, rows, column=name))
        elif BEST_ESTIMATE not in old.rows and name not in columns:
            before = before.restated(fact, replace(own, general=general))
        else:
            raise InputError(f"{name} and {fact} both differ by point. Give {fact} a row with no where too.")
    return before


def _key(name: str, basis: str) -> str:
    return name if basis == BEST_ESTIMATE else f"{basis}.{name}"


def _shown(value: Any) -> str:
    return "blank" if value is None else f"{value:.10g}" if isinstance(value, float) else described(value)


def _change(shock: Shock, name: str, basis: str, action: str, value: Written, folder: Path) -> None:
    """Change one parameter on one basis, or on every basis but those that are terms of the contract."""
    before = shock.assumptions
    statement = before.statement(name)
    own = [other for other in before.bases[1:] if statement.entries(other) and other not in before.roles.contract_bases]
    after = _hold_past(before, name, shock.columns) if basis in (BEST_ESTIMATE, EVERY_BASIS) else before
    after = _spare_contract(after, name, action) if basis == EVERY_BASIS else after
    for each in [BEST_ESTIMATE, *own] if basis == EVERY_BASIS else [basis]:
        if action == "set":
            after = _set(after, name, each, value, folder)
        else:
            after = _move(after, name, each, _size(before, name, each, action, value))
        old = shock.base.value(name, each) if each in own and statement.is_relative(each) else before.value(name, each)
        change = f"from {_shown(old)} to {_shown(after.value(name, each))}"
        if statement.rows or name in shock.columns:
            change = f"of every point {'set to' if action == 'set' else 'plus' if action == 'add' else 'times'} {value}"
        shock.changes.append(f"{_key(name, each)} {change}")
    shock.assumptions = after
    shock.targets.add(name if basis in (BEST_ESTIMATE, EVERY_BASIS) else f"{basis}.{name}")
    fixed = [other for other in own if not statement.is_relative(other)]
    shock.unmoved[name] = shock.unmoved.get(name, fixed) if basis == BEST_ESTIMATE else []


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


def read_shocks(job: Job, source: str | Path | File | None = None) -> Shocks:
    """Read a table of shocks, and report every fault in it at once.

    The default table cannot know the user's assumptions, so a shock there that does not fit them is refused alone.
    """
    file = _default_file(job) if source is None else source if isinstance(source, File) else open_file(source)
    sheet = read_sheet(file, None if source is None else job.assumptions.options, [column.name for column in LAYOUT])
    table = read_table(sheet, LAYOUT)
    shocks: dict[str, Shock] = {}
    seen: dict[tuple[str, ...], int] = {}
    problems = []
    columns = frozenset(job.classified.placing.own if job.classified.placing else ())
    for row, value in zip(table.rows(), written_cells(sheet, sheet.position("value")), strict=True):
        name, line = row["shock"], row["line"]
        shock = shocks.setdefault(name, Shock(name, job.assumptions, columns=columns))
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
