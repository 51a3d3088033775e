"""The folders that assumptions come from, and the finding and reading of the tables in them."""

import json
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import lru_cache, partial
from pathlib import Path
from typing import Any

from fairmark.errors import InputError, Problem, nearest
from fairmark.inputs.assumptions.curve import flat_curve, read_curve
from fairmark.inputs.assumptions.dated_curves import HIGHEST_RATE, LOWEST_RATE
from fairmark.inputs.assumptions.improvement import IMPROVEMENT_RANGE, flat_improvement, read_improvement
from fairmark.inputs.assumptions.mortality_files import read_mortality
from fairmark.inputs.assumptions.parameters import Parameter, Written, checked_number, is_number
from fairmark.inputs.assumptions.patterns import read_patterns
from fairmark.inputs.assumptions.scenarios import read_scenarios
from fairmark.inputs.assumptions.xtbml import soa_file
from fairmark.inputs.classes.keyed import further_columns, is_publishers, read_keyed
from fairmark.inputs.formats.columns import Column
from fairmark.inputs.formats.faults import listed
from fairmark.inputs.formats.headers import squash
from fairmark.inputs.formats.options import ReadOptions
from fairmark.inputs.formats.reader import DATA_SUFFIXES, File, is_file, is_table, open_file, split_part, table_name
from fairmark.inputs.formats.table import AssumptionTable, read_table
from fairmark.inputs.workspace import Product, packaged_workspace

SMALL_FILE_BYTES = 1_000_000
NOTES = frozenset({"note", "notes", "comment", "comments", "source", "description", "meaning"})
"""The headers of a table's columns that are plainly for its reader."""


@dataclass(frozen=True)
class Layer:
    """A folder of assumptions. It is `shipped` if it lies in the workspace, and `declares` if it may add parameters.

    A user may also name a parameters file alone, which is then `only`.
    """

    folder: Path
    label: str
    shipped: bool = False
    declares: bool = False
    only: Path | None = None
    all_products: bool = False
    """Whether it is the top of a user's folder that has a folder for this product, and so may serve others too."""

    def files(self) -> list[Path]:
        if self.only:
            return []
        try:
            paths = [path for path in sorted(self.folder.iterdir()) if not path.name.startswith((".", "~$"))]
        except OSError as error:
            raise InputError(Problem(f"the folder cannot be read ({error.strerror}).", self.label)) from None
        return [path for path in paths if path.suffix.lower() in DATA_SUFFIXES and path.is_file()]

    def named(self, stem: str) -> Path | None:
        """Its data file of this name, whatever the extension and letter case."""
        found = [path for path in self.files() if squash(table_name(path)) == squash(stem)]
        if len(found) > 1:
            raise InputError(Problem(f"{found[0].name} and {found[1].name} could each be meant. Keep one.", self.label))
        return found[0] if found else None

    def as_started(self) -> dict[str, str]:
        """The hash of each file as `fairmark basis` wrote it. Any other folder has none."""
        with suppress(OSError, ValueError, KeyError, TypeError):
            manifest = {} if self.shipped else json.loads((self.folder / "manifest.json").read_text("utf-8-sig"))
            return dict(manifest["sha256"]) if manifest["kind"] == "basis" else {}
        return {}

    def open(self, name: str | Path) -> File:
        path, _ = split_part(self.folder / name)
        inside = path.is_relative_to(self.folder)
        return open_file(
            self.folder / name, (Path(self.label) / path.relative_to(self.folder) if inside else path).as_posix()
        )


def find_layers(product: Product, given: Sequence[str | Path]) -> list[Layer]:
    """Every folder, earliest first."""
    workspace = product.workspace
    layers = [Layer(f, workspace.label(f), True, True) for f in (workspace.assumptions_dir, *product.folders)]
    for name in given:
        path = Path(name).expanduser()
        scheme, _, inner = str(name).partition(":")
        bundles = {f"{p.parent.name}:{p.name}": p for f in product.folders for p in f.glob("*/*") if p.is_dir()}
        if path.is_dir():
            own = [path / folder.name for folder in product.folders if (path / folder.name).is_dir()]
            layers.append(Layer(path.resolve(), str(path), all_products=bool(own)))
            layers += [Layer(folder.resolve(), str(folder)) for folder in own]
        elif is_file(split_part(path)[0]):
            folder = split_part(path)[0].parent
            layers.append(Layer(folder.resolve(), str(folder), only=path.relative_to(folder)))
        elif str(name) in bundles:
            layers.append(Layer(bundles[str(name)], workspace.label(bundles[str(name)]), shipped=True))
        else:
            remedy = nearest(str(name), bundles) if inner and len(scheme) > 1 and bundles else "Check the path."
            raise InputError(Problem(f"there is no such folder of assumptions for {product.name}. {remedy}", str(name)))
    return layers


@dataclass
class Shelf:
    """Finds and reads tables, and notes each file that it opens."""

    layers: list[Layer]
    table_columns: dict[str, tuple[Column, ...]]
    options: ReadOptions = field(default_factory=ReadOptions)
    files: dict[str, str] = field(default_factory=dict)
    keys: frozenset[str] = frozenset()
    """The model-point columns, squashed, by which a table may be keyed."""
    labels: frozenset[str] = frozenset()
    """The columns, squashed, of which the user has said that nothing is to read them."""
    whole_run: frozenset[str] = frozenset()

    def untouched(self) -> set[str]:
        """The files read, by their names in messages, that are still just as `fairmark basis` wrote them."""
        return {
            (Path(layer.label) / name).as_posix()
            for layer in self.layers
            for name, digest in layer.as_started().items()
            if self.files.get(str(layer.folder / name)) == digest
        }

    def note(self, file: File) -> File:
        self.files[file.name if file.name.startswith("soa:") else str(file.path)] = file.digest
        return file

    def find(self, name: str, from_cwd: bool, shipped_only: bool = False) -> tuple[File, bool]:
        """The file of this name, and whether it is a user's."""
        if name.lower().startswith("soa:"):
            return self.note(soa_file(name)), False
        if name.startswith("package:"):
            return self.note(open_file(name)), False
        if name.startswith(("~/", "~\\")) or (from_cwd and is_table(split_part(name)[0])):
            return self.note(open_file(name)), True
        layers = [layer for layer in reversed(self.layers) if layer.shipped or not shipped_only]
        for layer in layers:
            if is_table(split_part(layer.folder / name)[0]):
                file = self.note(layer.open(name))
                return file, not (layer.shipped and file.path.is_relative_to(layer.folder))
        places = ", ".join([*(["the current folder"] if from_cwd else []), *(layer.label for layer in layers)])
        known = [path.name for layer in layers for path in layer.files()]
        guess = nearest(split_part(name)[0].name, known)
        remedy = guess if guess.startswith("Did") else "Check the name."
        raise InputError(f"there is no file {split_part(name)[0]} in {places}. {remedy}")

    def table(
        self, parameter: Parameter, value: Any, from_cwd: bool, shipped_only: bool = False
    ) -> tuple[AssumptionTable, bool]:
        """The table that a value names or holds, and whether it is a user's."""
        if isinstance(value, AssumptionTable):
            return value, False
        if parameter.type == "curve" and is_number(value):
            bounds = parameter.bounds if parameter.allowed else (LOWEST_RATE, HIGHEST_RATE)
            return flat_curve(checked_number("rate", bounds, value)), False
        if parameter.type == "improvement" and is_number(value):
            bounds = parameter.bounds if parameter.allowed else IMPROVEMENT_RANGE
            return flat_improvement(checked_number("rate", bounds, value)), False
        source, users = value, True
        if isinstance(value, str | Path | Written):
            source, users = self.find(str(value).strip(), from_cwd, shipped_only)
        options = self.options if users else ReadOptions()
        read = _read_small if isinstance(source, File) and len(source.data) <= SMALL_FILE_BYTES else _read
        columns = self.table_columns.get(parameter.name)
        if not users and is_packaged(source):
            return read(source, parameter, columns, options), users
        keys = frozenset() if parameter.name in self.whole_run else self.keys
        return read(source, parameter, columns, options, (keys, self.labels | NOTES)), users


def is_packaged(file: File) -> bool:
    """Whether a file comes with Fairmark or a library, and so has no column that needs accounting for."""
    return file.name.startswith(("soa:", "package:")) or file.path.is_relative_to(packaged_workspace().assumptions_dir)


def _read(
    source: Any,
    parameter: Parameter,
    columns: tuple[Column, ...] | None,
    options: ReadOptions,
    known: tuple[frozenset[str], frozenset[str]] | None = None,
) -> AssumptionTable:
    """A table, split by any keys. `known` holds the names of the columns that are keys, and of mere labels."""
    read = partial(_read_plain, parameter=parameter, columns=columns, options=options)
    sheet, further = further_columns(source, parameter.type, columns or (), options) if known else (None, [])
    if sheet is None or known is None or not further:
        return read(source)
    keys = [header for header in further if squash(header) in known[0]]
    unread = [header for header in further if header not in keys and squash(header) not in known[1]]
    try:
        table = read_keyed(sheet, keys, read) if keys else read(source)
    except InputError as error:
        if not unread or "duplicate" not in str(error):
            raise
        remedy = (
            "A column is a key only if the model points have one of the same name, and the table may vary by point."
        )
        hint = Problem(f"{listed(unread)} does not tell these rows apart. {remedy}", sheet.file)
        raise InputError([hint, *error.problems], error.count + 1) from None
    unread = [header for header in unread if not any(header in warning for warning in table.warnings)]
    if not unread or (columns is None and is_publishers(sheet, further)):
        return table
    warning = (
        f"{sheet.file}: nothing reads the column{'s' * (len(unread) > 1)} {listed(unread)}. A column is a key if the "
        "model points have one of the same name. List any that is only a label in carried_columns."
    )
    return replace(table, warnings=(*table.warnings, warning))


def _read_plain(
    source: Any, parameter: Parameter, columns: tuple[Column, ...] | None, options: ReadOptions
) -> AssumptionTable:
    if parameter.type in ("mortality", "improvement"):
        sex = {"male": "M", "female": "F"}.get(parameter.name.rpartition("_")[2], "")
        return (read_mortality if parameter.type == "mortality" else read_improvement)(source, options, sex)
    if parameter.type == "table":
        if columns is None:
            raise InputError("its columns are not declared. Add them to table_columns.csv.")
        return read_table(source, columns, options=options)
    readers = {"curve": read_curve, "patterns": read_patterns, "scenarios": read_scenarios}
    table: AssumptionTable = readers[parameter.type](source, options)
    return table


# A File holds its bytes, so one that has changed is parsed afresh.
_read_small = lru_cache(maxsize=64)(_read)
