"""Laying parameters files and overrides over one another, row by row, before any value is checked."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

from fairmark.errors import InputError, Problem, nearest
from fairmark.inputs.assumptions.layers import Layer
from fairmark.inputs.assumptions.parameters import BEST_ESTIMATE, TYPES, Parameter, Source, Written, is_number
from fairmark.inputs.classes.entries import Relative
from fairmark.inputs.classes.where import Where
from fairmark.inputs.formats.columns import NUMBER_TYPES
from fairmark.inputs.formats.faults import shown
from fairmark.inputs.formats.headers import squash
from fairmark.inputs.formats.records import lookalike
from fairmark.inputs.formats.sheet import Sheet

NAME_HEADERS = ("name", "parameter")
DESCRIPTIONS = ("type", "allowed", "unit", "meaning")
WHERE = "where"
HEADERS = (*NAME_HEADERS, BEST_ESTIMATE, "value", WHERE, *DESCRIPTIONS)
UNUSED = "unused"
_CONDITION = re.compile(r"\w+=\S+(?: & \w+=\S+)*")
ENGINE_PARAMETERS = (
    Parameter("carried_columns", "text", optional=True),
    Parameter("exchange_rates", "table", optional=True),
)
"""No formula reads these, so they may be given in a workspace that does not declare them."""


@dataclass(frozen=True)
class Setting:
    """A value as it was given. `layer` is None for an override."""

    value: object
    source: Source
    layer: Layer | None = None


@dataclass
class Stack:
    """The parameters so far, the latest setting of each on each basis, and what was wrong on the way."""

    product: str
    whole_run: frozenset[str] = frozenset()
    parameters: dict[str, Parameter] = field(default_factory=dict)
    settings: dict[str, dict[str, Setting]] = field(default_factory=dict)
    rows: dict[str, dict[str, dict[Where, Setting]]] = field(default_factory=dict)
    """The settings with conditions, by parameter and basis."""
    bases: list[str] = field(default_factory=lambda: [BEST_ESTIMATE])
    unused: dict[str, str] = field(default_factory=dict)
    problems: list[Problem] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def known_name(self, name: str) -> str:
        """A parameter's own name, from that name in any case or spacing."""
        if name in self.parameters:
            return name
        if found := [known for known in self.parameters if squash(known) == squash(name)]:
            return found[0]
        for parameter in ENGINE_PARAMETERS:
            if squash(parameter.name) == squash(name):
                self.parameters[parameter.name] = parameter
                self.settings[parameter.name] = {BEST_ESTIMATE: Setting("", Source("the default"))}
                return parameter.name
        if name in self.unused:
            raise InputError(f"{self.product} does not use {name}. {self.unused[name].rstrip('.')}. Remove it.")
        raise InputError(f"{self.product} has no parameter {shown(name)}. {nearest(name, self.parameters)}")

    def known_basis(self, basis: str) -> str:
        if found := [known for known in self.bases if squash(known) == squash(basis)]:
            return found[0]
        raise InputError(f"{self.product} has no basis {shown(basis)}. {nearest(basis, self.bases)}")

    def override(self, overrides: Mapping[str, object]) -> None:
        seen: dict[tuple[str, str], Setting] = {}
        for key, value in overrides.items():
            source = Source(f"--set {key}={described(value)}")
            basis, _, name = str(key).strip().rpartition(".")
            try:
                name, basis = self.known_name(name), self.known_basis(basis or BEST_ESTIMATE)
            except InputError as error:
                self.problems.append(Problem(str(error), source.file))
                continue
            if (earlier := seen.get((name, basis))) and described(earlier.value) != described(value):
                self.warnings.append(f"{earlier.source} gives way to {source}, which names the same parameter.")
            self.settings[name][basis] = seen[name, basis] = Setting(value, source)

    def lay(self, sheet: Sheet, layer: Layer) -> set[str]:
        """Lay a parameters file over what is there, and return the names of its rows that have no conditions."""
        name_column = sheet.find(*NAME_HEADERS)
        if name_column is None:
            raise sheet.error("there is no column name. Start the file with the header line name,value.")
        sheet.refuse()
        if not len(sheet) and not layer.declares:
            self.warnings.append(f"{sheet.file} has no rows under its header, so it changes nothing.")
        described_at = {word: place for word in DESCRIPTIONS if (place := sheet.find(word)) is not None}
        descriptions = {word: sheet.text(place) for word, place in described_at.items()}
        where_column = sheet.find(WHERE)
        conditions = [""] * len(sheet) if where_column is None else sheet.text(where_column).tolist()
        columns = self._basis_columns(sheet, layer, {name_column, where_column, *described_at.values()})
        cells = {basis: written_cells(sheet, place) for basis, place in columns.items()}
        seen: dict[tuple[str, Where | None], int] = {}
        conditional: list[tuple[str, Where, dict[str, Setting]]] = []
        for row, (name, line) in enumerate(zip(sheet.text(name_column), sheet.lines.tolist(), strict=True)):
            words = {word: texts[row] for word, texts in descriptions.items() if texts[row]}
            values = {
                basis: Setting(cells[basis][row], Source(sheet.file, line, sheet.headers[place]), layer)
                for basis, place in columns.items()
            }
            try:
                if not name:
                    raise InputError("the row has no name. Fill it in, or remove the row.")
                if not layer.declares and name in self.unused and (layer.all_products or words.get("type") == UNUSED):
                    continue
                where = Where.parse(conditions[row]) if conditions[row] else None
                name = name if layer.declares and not where else self.known_name(name)
                if (first := seen.setdefault((name, where), line)) != line:
                    raise InputError(f"{name} is a duplicate of line {first}. Keep one row.")
                if where:
                    self._require_varying(name, values)
                    conditional.append((name, where, values))
                elif layer.declares:
                    self._declare(name, words, values, Source(sheet.file, line, BEST_ESTIMATE), layer)
                else:
                    self._change(name, values)
            except InputError as error:
                self.problems.append(Problem(str(error), sheet.file, line))
        for name, where, values in conditional:
            self._change_where(name, where, values)
        self.warnings += sheet.warnings
        return {name for name, where in seen if where is None}

    def _require_varying(self, name: str, values: dict[str, Setting]) -> None:
        if name in self.whole_run:
            raise InputError(f"{name} is a setting of the whole run, and cannot differ by point. Clear its where.")
        if not any(str(setting.value) for setting in values.values()):
            raise InputError(f"{name} is blank. Give a value, or remove the row.")

    def _change_where(self, name: str, where: Where, values: dict[str, Setting]) -> None:
        """A row with conditions. Its blanks are as those of any row, and it leaves a basis with no column alone."""
        for basis, setting in values.items():
            value, source = setting.value, replace(setting.source, note=f"where {where}")
            if not str(value):
                if basis == BEST_ESTIMATE:
                    continue
                if (general := self.settings[name].get(basis)) is not None:
                    self._warn_of_blank(name, setting, general)
                value = Relative()
            self.rows.setdefault(name, {}).setdefault(basis, {})[where] = Setting(value, source, setting.layer)

    def _warn_of_blank(self, name: str, blank: Setting, replaced: Setting) -> None:
        self.warnings.append(
            f"{blank.source}: {name} is blank, so it follows best_estimate in place of {replaced.value}."
        )

    def _basis_columns(self, sheet: Sheet, layer: Layer, taken: set[int | None]) -> dict[str, int]:
        columns: dict[str, int] = {}
        for place, header in ((place, header) for place, header in enumerate(sheet.headers) if place not in taken):
            wanted = BEST_ESTIMATE if squash(header) == "value" else header
            if layer.declares and squash(wanted) not in map(squash, self.bases):
                self.bases.append(wanted)
            try:
                basis = self.known_basis(wanted)
            except InputError as error:
                if lookalike([*self.bases, "value"], [header]) or any(map(_is_value, sheet.text(place))):
                    raise sheet.error(str(error), column=header) from None
                if lookalike([WHERE], [header]) or any(map(_CONDITION.fullmatch, sheet.text(place))):
                    raise sheet.error(f"this seems to hold conditions. Head it {WHERE}.", column=header) from None
                if not sheet.blank(place).all():
                    self.warnings.append(f"{sheet.file}: the column {header} is not a basis, and was not read.")
                continue
            if columns.setdefault(basis, place) != place:
                raise sheet.error(f"two columns hold the basis {basis}. Keep one.")
        if not columns and not layer.declares:
            raise sheet.error(f"no column holds values. Head one value, or one of {', '.join(self.bases)}.")
        return columns

    def _declare(self, name: str, words: dict[str, str], values: dict[str, Setting], at: Source, layer: Layer) -> None:
        kind = words.pop("type", "")
        if kind == UNUSED:
            self.unused[name] = words.get("meaning", "It has no effect there")
            self.parameters.pop(name, None)
            self.settings.pop(name, None)
            self.rows.pop(name, None)
            return
        best = values.pop(BEST_ESTIMATE, Setting("", at, layer))
        inferred = "number" if is_number(best.value) else "text"
        parameter = self.parameters.get(name, Parameter(name, inferred))
        described_as = {word: words.get(word, getattr(parameter, word)) for word in DESCRIPTIONS[1:]}
        optional = kind.endswith("?") if kind else parameter.optional
        parameter = Parameter(name, kind.rstrip("?") or parameter.type, optional=optional, **described_as)
        if parameter.type not in TYPES:
            raise InputError(f"{kind} is not a type of parameter. {nearest(kind, TYPES)}")
        if parameter.type in NUMBER_TYPES and parameter.allowed and ".." not in parameter.allowed:
            raise InputError(f"allowed is {parameter.allowed}. Write a range, such as 0..1.")
        self.parameters[name] = parameter
        self.unused.pop(name, None)
        settings = self.settings.setdefault(name, {})
        if str(best.value) or kind.endswith("?") or not settings:
            settings[BEST_ESTIMATE] = best
        for basis, setting in values.items():
            settings.pop(basis, None)
            if str(setting.value):
                settings[basis] = setting

    def _change(self, name: str, values: dict[str, Setting]) -> None:
        """A user's row. A blank follows best_estimate on other bases, but is no value for best_estimate itself."""
        settings = self.settings[name]
        filled = {basis: setting for basis, setting in values.items() if str(setting.value)}
        kept = settings[BEST_ESTIMATE]
        if BEST_ESTIMATE in values and BEST_ESTIMATE not in filled and str(kept.value):
            if not filled:
                clear = " write none for no value," if self.parameters[name].optional else ""
                raise InputError(f"{name} is blank. Give a value,{clear} or remove the row to keep {kept.value}.")
            self.warnings.append(f"{values[BEST_ESTIMATE].source}: {name} is blank, so it stays {kept.value}.")
        for basis in values:
            if basis != BEST_ESTIMATE and basis not in filled and basis in settings:
                self._warn_of_blank(name, values[basis], settings.pop(basis))
        settings.update(filled)

    def adopt(self, layer: Layer, rows: set[str]) -> None:
        """Use a file that is named after a table parameter as that table, unless the layer has a row for it."""
        for parameter in ENGINE_PARAMETERS:
            if parameter.is_table and layer.named(parameter.name):
                self.known_name(parameter.name)
        for name, parameter in self.parameters.items():
            both_sexes = name.removesuffix("_female").removesuffix("_male")
            if parameter.is_table and name not in rows and (path := layer.named(name) or layer.named(both_sexes)):
                source = Source((Path(layer.label) / path.name).as_posix())
                self.settings[name][BEST_ESTIMATE] = Setting(path.name, source, layer)


def _is_value(text: str) -> bool:
    return is_number(text) or Relative.read(text) is not None


def described(value: object) -> str:
    """A value in a few words: itself, or what kind of table it is."""
    return "" if value is None else "DataFrame" if hasattr(value, "iloc") else str(getattr(value, "file", value))


def written_cells(sheet: Sheet, place: int) -> list[Written]:
    """A column of mixed words and numbers, as values that `Assumptions.replace` takes."""
    texts = sheet.text(place).tolist()
    values, faults = sheet.numbers(place, shared=True)
    reasons = {int(row): fault.message(n) for fault in faults for n, row in enumerate(fault.rows)}
    return [Written(text, reasons.get(row, float(values[row]))) for row, text in enumerate(texts)]
