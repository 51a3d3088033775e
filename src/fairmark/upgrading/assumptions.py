"""Merging assumptions/ and model_points/. A file that Fairmark has never shipped is not touched."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from difflib import unified_diff
from pathlib import Path, PurePosixPath
from typing import Any

from fairmark.errors import InputError, Problem
from fairmark.inputs.formats.reader import DATA_SUFFIXES
from fairmark.upgrading.findings import Finding, Kind
from fairmark.upgrading.record import SAMPLES, as_recorded, uniform
from fairmark.upgrading.rows import KEYS, PARAMETERS, Key, Row, Rows, differing, label, merge_rows, shown, values_of
from fairmark.upgrading.settings import merge_settings, read_settings

TOP, SETTINGS = "assumptions", "product.toml"
SHOWN_LINES = 20

Files = Mapping[str, bytes]


def products_in(files: Files) -> dict[str, dict[str, Any]]:
    """The settings of each product, by its folder."""
    named = (name for name in files if re.fullmatch(rf"{TOP}/[^/]+/{SETTINGS}", name))
    return {name.rpartition("/")[0]: read_settings(name, files[name]) for name in named}


def _layers(products: Mapping[str, dict[str, Any]], folder: str) -> list[str]:
    """The folders that a product reads, earliest first."""
    chain: list[str] = []
    while folder in products and folder not in chain:
        chain.insert(0, folder)
        folder = f"{TOP}/{products[folder].get('extends')}"
    included = [f"{TOP}/{products[each]['include']}" for each in chain if "include" in products[each]]
    return [TOP, *included[-1:], *chain]


def _changes(before: bytes, after: bytes) -> str:
    old, new = (content.decode(errors="replace").splitlines() for content in (before, after))
    found = [line for line in list(unified_diff(old, new, n=0))[2:] if not line.startswith("@@")]
    more = [f"... and {len(found) - SHOWN_LINES:,} more lines"] * (len(found) > SHOWN_LINES)
    return "\n".join([*found[:SHOWN_LINES], *more])


class FileMerge:
    """`mine` holds the user's files as they were read, and `merged` the same after the upgrade."""

    def __init__(self, root: Path, base: Files, new: Files) -> None:
        self.root = root
        self.base, self.new = ({n: c for n, c in each.items() if not n.startswith("models/")} for each in (base, new))
        declared = (path for name in (SETTINGS, *KEYS) for path in (root / TOP).glob(f"*/{name}"))
        self.mine: dict[str, bytes] = {}
        for name in {*self.base, *self.new, *(path.relative_to(root).as_posix() for path in declared)}:
            self._load(name)
        self.merged, self.findings = dict(self.mine), list[Finding]()
        self.products, self._shipped = products_in(self.mine), products_in(self.new)
        self._sources: dict[str, str] = {}
        """The shipped product of which each of the user's own is taken to be a copy."""
        self.new_inputs: dict[str, set[str]] = defaultdict(set)
        """The parameters and columns that both the user and Fairmark have added, by the space that reads them."""

    def _load(self, name: str) -> None:
        if (self.root / name).is_file():
            self.mine[name] = (self.root / name).read_bytes()

    def merge(self, lineages: Mapping[str, list[str]], renamed: Mapping[str, str]) -> None:
        """`lineages` gives all that each space now inherits from, and `renamed` the spaces that had to give way."""
        given = products_in(self.base)
        self._refuse_taken_folders()
        dropped = tuple(f"{folder}/" for folder in given if folder not in self.products)
        for name in sorted({*self.base, *self.new}):
            if not name.startswith(dropped):
                self._merge_file(name, name)
        for folder in sorted(self.products.keys() - self._shipped.keys() - given.keys()):
            self._merge_own_product(folder, lineages, renamed)
        for folder, settings in products_in(self.merged).items():
            if folder in self.products:
                self._keep_values_in_force(folder)
                self._rename_spaces(folder, settings, renamed)

    def _refuse_taken_folders(self) -> None:
        new_folders = {name.rpartition("/")[0] for name in self.new} - {name.rpartition("/")[0] for name in self.base}
        for folder in sorted(new_folders):
            shipped = (name for name in self.new if name.rpartition("/")[0] == folder and name in self.mine)
            if any(self._is_merged(name) and uniform(self.mine[name]) != self.new[name] for name in shipped):
                message = "Fairmark now ships a folder of this name. Rename yours, and any sample of that name too."
                raise InputError(Problem(message, folder))

    def _is_merged(self, name: str) -> bool:
        """Whether a file is merged part by part, and not kept or replaced whole."""
        return name.startswith(TOP) and (name.endswith(".toml") or PurePosixPath(name).name in KEYS)

    def _merge_file(self, name: str, source: str) -> None:
        """Merge one file. `source` is the shipped file that it is, or from which the user copied it."""
        was, mine, now = self.base.get(source), self.mine.get(name), self.new.get(source)
        recorded = None if now is None else as_recorded(name, now)
        own = None if mine is None else as_recorded(name, mine)
        if own == recorded:
            return
        if own == was:
            self._refuse_twin(name)
            self.merged.pop(name, None)
            self.merged |= {} if now is None else {name: now}
        elif mine is None:
            if was != recorded:
                self._refuse_twin(name)
            if name == source and name.startswith(TOP):
                self.findings.append(Finding(Kind.KEPT, name, "You had deleted this file, and it stays deleted."))
        elif was == recorded or now is None:
            self.findings += [Finding(Kind.KEPT, name)] * (name == source)
        elif not self._is_merged(name):
            message = "" if was else "Fairmark now ships a file of this name, and reads yours in its place."
            sides = (uniform(mine), now) if name.startswith(TOP) else ()
            self.findings.append(Finding(Kind.CONFLICT, name, message, *(_changes(was or b"", side) for side in sides)))
        elif name.endswith(".toml"):
            self.merged[name], found = merge_settings(name, was or b"", uniform(mine), now)
            self.findings += [finding for finding in found if name == source or finding.kind != Kind.KEPT]
        else:
            self._merge_table(name, source)

    def _refuse_twin(self, name: str) -> None:
        """A workbook that stands in for a table of declarations would miss the new rows."""
        path = self.root / name
        if self._is_merged(name) and name not in self.mine:
            for twin in (each for each in path.parent.glob(f"{path.stem}.*") if each.suffix.lower() in DATA_SUFFIXES):
                message = f"this cannot be merged. Save it as {path.name}, and remove it."
                raise InputError(Problem(message, twin.relative_to(self.root).as_posix()))

    def _inherited(self, files: Files, name: str) -> dict[Key, Row]:
        """The rows that a file's product has from earlier folders."""
        folder, _, file = name.rpartition("/")
        earlier = (f"{each}/{file}" for each in _layers(products_in(files), folder)[:-1])
        return {key: row for each in earlier for key, row in Rows.read(each, files.get(each)).rows.items()}

    def _merge_table(self, name: str, source: str) -> None:
        base, new = (Rows.read(source, files.get(source)) for files in (self.base, self.new))
        mine, before = Rows.read(name, self.mine[name]), self._inherited(self.base, source)
        moved = {key: row for key, row in self._inherited(self.new, source).items() if key not in before}
        merged, found = merge_rows(name, base, mine, new, moved)
        self.merged[name] = merged.text()
        self.findings += found

    def _merge_own_product(self, folder: str, lineages: Mapping[str, list[str]], renamed: Mapping[str, str]) -> None:
        """A product on a shipped product's space needs that product's new rows, so it is merged as a copy of it."""
        settings = self.products[folder]
        space = str(settings.get("space"))
        sources = {own.get("space"): each for each, own in products_in(self.base).items() if "extends" not in own}
        source = next((sources[each] for each in lineages.get(renamed.get(space, space), ()) if each in sources), None)
        self.findings.append(Finding(Kind.KEPT, folder, "Your own product."))
        if source and "extends" not in settings:
            self._sources[folder] = source
            for name in sorted(name for name in {*self.base, *self.new} if name.startswith(f"{source}/")):
                self._load(own := folder + name.removeprefix(source))
                self.merged |= {own: self.mine[own]} if own in self.mine else {}
                self._merge_file(own, name)

    def _rename_spaces(self, folder: str, settings: dict[str, Any], renamed: Mapping[str, str]) -> None:
        name = f"{folder}/{SETTINGS}"
        for key in (key for key in ("space", "book") if self.products[folder].get(key) in renamed):
            old = re.compile(rf"""(?m)^(\W*{key}\s*=\s*["']){settings[key]}""".encode())
            self.merged[name] = old.sub(rb"\g<1>" + renamed[settings[key]].encode(), self.merged[name])

    def _stacked(self, files: Files, folder: str, file: str) -> Iterator[tuple[str, Key, Row]]:
        """The rows that a product reads from the files of one name, earliest first, each with its file."""
        for name in (f"{each}/{file}" for each in _layers(products_in(files), folder)):
            yield from ((name, key, row) for key, row in Rows.read(name, files.get(name)).rows.items())

    def _keep_values_in_force(self, folder: str) -> None:
        """See that no new row hides a value of the user's, and note each name that both sides have added."""
        for file in (PARAMETERS, "columns.csv"):
            names = (f"{each}/{file}" for each in _layers(self.products, folder))
            if all(uniform(self.mine.get(name, b"")) == self.base.get(name, b"") for name in names):
                continue
            before, after = (
                {k: (n, r) for n, k, r in self._stacked(f, folder, file)} for f in (self.mine, self.merged)
            )
            for key in sorted(self._keys(self.new, folder, file) - self._keys(self.base, folder, file) & before.keys()):
                self._note_shared(folder, label(before[key][0], key), key[0])
            for key, (name, row) in before.items():
                if file == PARAMETERS and key in after and after[key][0] != name and values_of(after[key][1]):
                    self._lift(f"{folder}/{file}", name, key, row, after[key][1])

    def _keys(self, files: Files, folder: str, file: str) -> set[Key]:
        """The shipped rows in the folders that a product reads after the upgrade."""
        names = (f"{self._sources.get(each, each)}/{file}" for each in _layers(products_in(self.merged), folder))
        return {key for name in names for key in Rows.read(name, files.get(name)).rows}

    def _note_shared(self, folder: str, item: str, name: str) -> None:
        layers = [self.products.get(each, {}) for each in reversed(_layers(self.products, folder))]
        for key in ("space", "book"):
            self.new_inputs[next((str(each[key]) for each in layers if key in each), "Book")].add(name)
        message = "You added this, and Fairmark now has one of the same name, so the shipped formulas read yours too."
        self.findings.append(Finding(Kind.REVIEW, item, message))

    def _lift(self, own: str, name: str, key: Key, row: Row, hiding: Row) -> None:
        """Write a value that the user gave in a shared file in the product's own, which is read last."""
        was = Rows.read(name, self.base.get(name)).rows.get(key)
        if (was and not differing(values_of(was), values_of(row))) or own == name:
            return
        table = Rows.read(own, self.merged.get(own))
        words = {column: text for column, text in hiding.items() if column not in values_of(hiding)}
        table.rows[key] = words | values_of(row)
        self.merged[own] = table.text()
        message = f"A new row would have hidden your value in {name}, so it is now given here too."
        self.findings.append(
            Finding(Kind.CONFLICT, label(own, key), message, *map(shown, map(values_of, (row, hiding))))
        )

    def changes(self) -> dict[str, bytes | None]:
        """The new content of each file that changes. None removes it."""
        names = sorted(self.mine.keys() | self.merged.keys())
        return {name: self.merged.get(name) for name in names if self.merged.get(name) != self.mine.get(name)}

    def samples(self) -> list[str]:
        """The files in model_points/ that belong to a product, and so are part of a working copy of the workspace."""
        stems = {folder.rpartition("/")[2] + end for folder in self.products for end in ("", "_book")}
        names = {f"{SAMPLES}{stem}.csv" for stem in stems} | {name for name in self.mine if name.startswith(SAMPLES)}
        return sorted(name for name in names if (self.root / name).is_file())
