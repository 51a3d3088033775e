"""How the manifests of two runs differ."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import PureWindowsPath
from typing import Any

from fairmark.engine.run import READER_OPTIONS
from fairmark.inputs import BEST_ESTIMATE
from fairmark.inputs.formats.headers import squash

# The assumption files that say how a model-point file is read.
LAYOUT_FILES = (squash("columns"), squash("column_map"))
SHOWN_ROWS = 5


def value_key(record: Mapping[str, Any], name: str, basis: str) -> Any:
    """What identifies a parameter's value in a manifest: the value, or for a table the hash of its content."""
    tables = record["inputs"]["tables"]
    if name in tables:
        return tables[name].get(basis if basis in record["bases"] else BEST_ESTIMATE)
    return as_used(record, name, basis)


def sheet_of(record: Mapping[str, Any]) -> str:
    """The "#Sheet" that follows the name of the model-point file, if any."""
    name = PureWindowsPath(record["inputs"]["points"]["path"] or "").name
    rest: str = record["request"]["points"].rpartition(name)[2] if name else ""
    return rest if rest.startswith("#") else ""


def _reading(record: Mapping[str, Any]) -> tuple[Any, ...]:
    """All that can make one file give other points: the column declarations and maps, and the reading options."""
    files = record["inputs"]["assumptions"]
    layouts = [digest for path, digest in files.items() if squash(PureWindowsPath(path).stem) in LAYOUT_FILES]
    return sorted(layouts), {name: record["parameters"].get(name) for name in READER_OPTIONS}


def points_change(old: Mapping[str, Any], new: Mapping[str, Any]) -> str:
    """Why two runs' points may not be the same. Empty if they are."""
    before, after = old["inputs"]["points"], new["inputs"]["points"]
    first, second = old["request"]["points"], new["request"]["points"]
    is_one_sheet = sheet_of(old) == sheet_of(new)
    if is_one_sheet and before["sha256"] == after["sha256"]:
        is_read_alike = _reading(old) == _reading(new)
        return "" if is_read_alike else f"{second} is read with other columns, another column map or other options"
    if is_one_sheet and (before["path"] == after["path"] or first == second):
        return f"the content of {first} changed"
    return f"from {first} to {second}"


def as_used(record: Mapping[str, Any], name: str, basis: str) -> Any:
    """A parameter's value on a basis, or for a table the name that it was given by."""
    values = record["parameters"][name]
    return values.get(basis, values[BEST_ESTIMATE])


@dataclass
class Differences:
    """What is not the same in two manifests. Formulas and parameters map their names to a description."""

    formulas: dict[str, str] = field(default_factory=dict)
    parameters: dict[str, str] = field(default_factory=dict)
    points: str = ""
    others: list[str] = field(default_factory=list)

    def __iter__(self) -> Iterator[str]:
        yield from (f"Formula {name}: {change}" for name, change in self.formulas.items())
        yield from (f"Assumption {name}: {change}" for name, change in self.parameters.items())
        yield from [f"Points: {self.points}"] if self.points else []
        yield from self.others


def _parameter_change(old: Mapping[str, Any], new: Mapping[str, Any], name: str) -> str:
    if name not in old["parameters"] or name not in new["parameters"]:
        return "added" if name in new["parameters"] else "removed"
    changes = []
    own = [value_key(run, name, BEST_ESTIMATE) for run in (old, new)]
    for basis in dict.fromkeys([*old["bases"], *new["bases"]]):
        keys = [value_key(run, name, basis) for run in (old, new)]
        if keys[0] != keys[1] and (basis == BEST_ESTIMATE or keys != own):
            before, after = ("blank" if (used := as_used(run, name, basis)) is None else used for run in (old, new))
            change = f"the content of {after} changed" if before == after else f"from {before} to {after}"
            changes.append(change if basis == BEST_ESTIMATE else f"on {basis}, {change}")
    return "; ".join([*changes, *_row_changes(rows_of(old, name), rows_of(new, name))])


def rows_of(record: Mapping[str, Any], name: str) -> list[dict[str, Any]]:
    """A parameter's rows in a manifest, if it has any with conditions."""
    return list(record.get("parameter_rows", {}).get(name, ()))


def _row_changes(old: list[dict[str, Any]], new: list[dict[str, Any]]) -> list[str]:
    before, after = ({(row["where"], row["basis"]): row for row in rows if row["where"]} for rows in (old, new))
    changes = []
    for where, basis in before | after:
        rows = [held.get((where, basis)) for held in (before, after)]
        if len({None if row is None else row.get("sha256", row["value"]) for row in rows}) > 1:
            was, now = ("no row" if row is None else row["value"] for row in rows)
            change = f"the content of {now} changed" if was == now else f"from {was} to {now}"
            changes.append(
                f"where {where}, {change}" if basis == BEST_ESTIMATE else f"where {where}, on {basis}, {change}"
            )
    more = len(changes) - SHOWN_ROWS
    return [*changes[:SHOWN_ROWS], f"and {more:,} more rows"] if more > 0 else changes


def _spaces(names: Iterable[str]) -> set[str]:
    return {name.rpartition(".")[0] for name in names}


def _unused_spaces(run: Mapping[str, Any], other: Mapping[str, Any]) -> set[str]:
    """The spaces that only one run read, but for those that it valued, after which its checks are named."""
    valued = _spaces(run.get("checks", ()))
    return _spaces(run["formulas"]["cells"]) - _spaces(other["formulas"]["cells"]) - valued if valued else set()


def formula_changes(old: Mapping[str, Any], new: Mapping[str, Any]) -> dict[str, str]:
    """What became of each formula that differs.

    Versions of Fairmark differ in how many unused spaces they read. A space comes into use only as the one that is
    valued or through a change to another, so further spaces with no such change are no difference.
    """
    before, after = old["formulas"]["cells"], new["formulas"]["cells"]
    names = [name for name in before | after if before.get(name) != after.get(name)]
    if _spaces(names) <= _unused_spaces(old, new) | _unused_spaces(new, old):
        return {}
    return {name: "added" if name not in before else "removed" if name not in after else "changed" for name in names}


def differences(old: Mapping[str, Any], new: Mapping[str, Any]) -> Differences:
    """Compare two manifests of one product."""
    found = Differences(formula_changes(old, new))
    for name in old["parameters"] | new["parameters"]:
        if change := _parameter_change(old, new, name):
            found.parameters[name] = change
    found.points = points_change(old, new)
    old_files, new_files = old["inputs"]["assumptions"], new["inputs"]["assumptions"]
    found.others += [
        f"File {path}: changed" for path, digest in old_files.items() if new_files.get(path, digest) != digest
    ]
    found.others += [
        f"Version of {name}: from {version} to {new['versions'][name]}"
        for name, version in old["versions"].items()
        if new["versions"].get(name, version) != version
    ]
    return found
