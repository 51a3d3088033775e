"""From a calculated value to the plan of its workbook: which inputs are live, and what stands in every cell."""

import re
import threading
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from fairmark.audit.spreadsheet import terms
from fairmark.audit.spreadsheet.inputs import FIELD, Input
from fairmark.audit.spreadsheet.layout import TABLE, TOP, Layout, Place
from fairmark.audit.spreadsheet.ledger import LEDGER, SCENARIO, Ledger, Unavailable
from fairmark.audit.spreadsheet.naming import Definition
from fairmark.audit.spreadsheet.pruning import able_to_move, pinned, prune, reached
from fairmark.audit.spreadsheet.render import Renderer
from fairmark.audit.spreadsheet.symbolic import Symbolic, lift
from fairmark.audit.spreadsheet.terms import Leaf, Line, Named, Term
from fairmark.audit.spreadsheet.translator import HOME, CellView, Translation, Translator
from fairmark.audit.subject import Subject
from fairmark.audit.values import spans
from fairmark.engine.faults import written_in
from fairmark.engine.job import Job
from fairmark.engine.live import cells_named
from fairmark.errors import InputError
from fairmark.kit import Rule

RESULT = "result"
MOST_POINTS = 50
_STACK_BYTES = 255 * 2**20
_LIKE_AN_ADDRESS = re.compile(r"[a-z]{1,3}\d+|(r\d*)?(c\d*)?|true|false", re.IGNORECASE)


@dataclass
class Plan:
    """All that the workbook holds. Each input is `live`, `fixed` for a reason, or `unused`."""

    layout: Layout
    results: list[tuple[str, str, Any]] = field(default_factory=list)
    """The name, formula and value of each number that was asked for."""
    rules: list[tuple[str, str, bool]] = field(default_factory=list)
    """The same for each rule of the model that a live input could break."""
    formulas: dict[Place, str] = field(default_factory=dict)
    pasted: set[Place] = field(default_factory=set)
    untranslated: list[str] = field(default_factory=list)
    live: list[Input] = field(default_factory=list)
    fixed: dict[Input, str] = field(default_factory=dict)
    unused: list[Input] = field(default_factory=list)
    names: dict[Input, str] = field(default_factory=dict)
    sources: list[tuple[str, str, str]] = field(default_factory=list)
    """The name, space and source of each cell."""
    scenario: int | None = None

    @property
    def scenario_note(self) -> str:
        """What the workbook of a stochastic product shows."""
        return bool(self.scenario) * (
            f"The formulas follow scenario {self.scenario} as if it were the only one, with its random draws as "
            "values. Where a run takes the mean of all the scenarios, they give this scenario's own value."
        )


def _with_deep_stack(work: Callable[[], Plan]) -> Plan:
    """Each step of a recursion in t takes some of the machine's stack, of which the main thread has too little."""
    outcome: list[Any] = []

    def run() -> None:
        try:
            outcome.append(work())
        except BaseException as error:
            outcome.append(error)

    usual = threading.stack_size(_STACK_BYTES)
    try:
        thread = threading.Thread(target=run, daemon=True)
        thread.start()
    finally:
        threading.stack_size(usual)
    thread.join()
    if isinstance(outcome[0], BaseException):
        raise outcome[0]
    return outcome[0]  # type: ignore[no-any-return]


def _defined_names(inputs: list[Input]) -> dict[Input, str]:
    """A name that a spreadsheet allows for each input. Where two would share one, the earlier keeps it."""
    names, taken = {}, {RESULT}
    for one in inputs:
        name = re.sub(r"[^\w.]|^(?=[\d.])", "_", one.name, flags=re.ASCII)
        while name.lower() in taken or _LIKE_AN_ADDRESS.fullmatch(name):
            name += "_"
        names[one] = name
        taken.add(name.lower())
    return names


def _numbers_of(cell: CellView, args: tuple[Any, ...], found: Translation, subject: Subject) -> Iterator[Named]:
    """Each number of a value that was asked for, with a name."""
    caption = cell.definition.written(args)
    try:
        array = lift(found.result.holds if isinstance(found.result, Rule) else found.result)
    except (NotImplementedError, ValueError):
        raise InputError(f"{caption} has no number that a formula could give. Leave out --formulas.") from None
    if subject.rows > 1 and array.shape[:1] == (subject.rows,) and cell.definition.shape != "Array":
        array = array[subject.row : subject.row + 1]
    for position, (term, value) in enumerate(zip(array.terms.flat, array.value.ravel().tolist(), strict=True)):
        name = f"{caption}[{position}]" if array.size > 1 else caption
        yield Named(term, value, Line(HOME, name, cell.definition, ""), 0, name)


def _other_steps(translator: Translator, cell: CellView, args: tuple[Any, ...], steps: int) -> Iterator[Translation]:
    """The rest of a cell's column, as far as the model has calculated it."""
    if cell.definition.step(args) is not None:
        at = cell.definition.parameters.index("t")
        for other in ((*args[:at], t, *args[at + 1 :]) for t in range(steps + 1)):
            if other in cell.real._impl.data:
                yield translator.translate(cell, other)


def _choosing_steps(translator: Translator, space: Any) -> int:
    """The inputs by which a run would choose steps of another length, where it is left to choose."""
    if "steps_needed" not in space.cells or not translator.inputs.is_automatic("steps_per_year"):
        return 0
    found = translator.translate(translator.cell(space.cells["steps_needed"]), ())
    steps, ledger = lift(found.result).terms.item(), translator.ledger
    inputs = terms.inputs_of([steps]) & ~ledger.continuous
    inputs |= able_to_move(steps, found.held | inputs)
    ledger.hold(inputs, "sets the length of a step", in_cell=False)
    return found.held | inputs


def _rules(translator: Translator, space: Any, fixed: int) -> Iterator[Named]:
    """The model's rules on inputs, where they can be written without fixing anything more."""
    for cell in (translator.cell(space.cells[name]) for name in cells_named(space, "require_")):
        translator.ledger.fixed = fixed
        with suppress(Unavailable):
            found = translator.translate(cell, ())
            if isinstance(found.result, Rule) and isinstance(found.result.holds, Symbolic) and not found.held & ~fixed:
                holds = terms.logical(terms.ALL, found.result.holds.terms.flat)
                if isinstance(holds, Term) and holds.value and holds.inputs & ~fixed:
                    yield Named(holds, True, Line(HOME, cell.definition.name, cell.definition, ""), 0, cell.real.name)


def _place_tables(layout: Layout, inputs: list[Input], used: Any) -> None:
    for one in inputs:
        columns = one.view.sheet.columns if one.view else {}
        if any(isinstance(term, Leaf) and term in used for column in columns.values() for term in column):
            page = layout.page(one.name, TABLE)
            for number, (heading, column) in enumerate(columns.items()):
                page.labels.append((heading, ""))
                for row, term in enumerate(column):
                    layout.put(term, page, TOP + row, number)


def _untranslated(renderer: Renderer, cells: list[Named]) -> list[str]:
    """A line for each cell that holds a fixed value."""
    found: dict[tuple[Line, str], list[int]] = {}
    marked = [(cell, cell.note) for cell in cells if cell.note]
    for cell, why in (
        *marked,
        *((cell, pasted.why) for cell, pasted in renderer.pasted.values() if not pasted.is_draw),
    ):
        found.setdefault((cell.line._replace(heading=cell.line.heading.partition("[")[0]), why), []).append(cell.row)
    return [
        line.heading
        + (f" for t = {spans(rows)}" if line.down == "t" else "")
        + (f", on the sheet {line.space}" if line.space != HOME else "")
        + f": {why}"
        for (line, why), rows in found.items()
    ]


def _sort_inputs(plan: Plan, inputs: list[Input], fixed: int, moving: int, reasons: dict[int, str]) -> None:
    for one in inputs:
        if one.bit & fixed:
            plan.fixed[one] = reasons[one.bit]
        elif one.bit & moving:
            plan.live.append(one)
        else:
            plan.unused.append(one)
    read_first = sorted(inputs, key=lambda one: (not one.bit & (fixed | moving), one.kind != FIELD))
    plan.names = _defined_names([one for one in read_first if one.leaf])


def _plan(space: Any, nodes: list[Any], subject: Subject, job: Job, scenario: int) -> Plan:
    LEDGER.set(ledger := Ledger())
    translator = Translator(space, subject, job, ledger, scenario)
    cell, plan = translator.cell(nodes[0].obj), Plan(Layout())
    asked = [(tuple(node.args), translator.translate(cell, tuple(node.args))) for node in nodes]
    results = [number for args, found in asked for number in _numbers_of(cell, args, found, subject)]
    fixed = reads = 0
    for _, found in asked:
        fixed, reads = fixed | found.held, reads | found.reads
    fixed |= _choosing_steps(translator, space) | translator.inputs.hold_choosing()
    reasons = dict(ledger.reasons)
    others = [one.result for one in _other_steps(translator, cell, asked[0][0], subject.steps) if not one.held & ~fixed]
    column = [
        term for one in others if isinstance(one, Symbolic) and not one.inputs & ~reads for term in one.terms.flat
    ]
    rules = list(_rules(translator, space, fixed))
    for rule in rules:
        while bits := pinned(rule, fixed):
            fixed, reasons[bits & -bits] = fixed | bits & -bits, f"{rule.caption} allows no other value"
    rules = [rule for rule in rules if able_to_move(rule, fixed)]
    own = {term.line for term in (*column, *(one.args[0] for one in results)) if isinstance(term, Named)}
    prune([*results, *column, *rules], own, fixed)
    moving = terms.inputs_of(term for term in reached(results, fixed) if isinstance(term, Leaf))
    inputs = translator.inputs.everything()
    _sort_inputs(plan, inputs, fixed, moving, reasons)

    uses = reached([*results, *column, *rules], fixed)
    ends = {*results, *rules}
    cells = [term for term in uses if isinstance(term, Named) and term not in ends]
    for term in sorted(cells, key=lambda term: term.line not in own):
        plan.layout.place(term)
    _place_tables(plan.layout, inputs, uses)
    renderer = Renderer(plan.layout, uses, {one.leaf: name for one, name in plan.names.items() if one.leaf}, fixed)
    for term in sorted(cells, key=lambda term: term.row):  # the longest sums first, so that the others can share them
        renderer.write(term)
    plan.results = [(one.caption, renderer.stated(one), one.value) for one in results]
    plan.rules = [(f"{one.caption}: {one.line.cell.doc}", renderer.stated(one), one.value) for one in rules]
    for page in (page for page in plan.layout.pages.values() if page.kind == TABLE):
        for (row, number), term in page.terms.items():
            if type(term) is Term:
                plan.formulas[Place(page, row, number)] = renderer.text(term.args[0])[0]
    plan.formulas |= renderer.formulas
    plan.pasted = {*renderer.pasted, *(plan.layout.places[term] for term in cells if term.note)}
    plan.untranslated = _untranslated(renderer, cells)
    shown: dict[str, Definition] = {term.line.cell.name: term.line.cell for term in (*cells, *ends)}
    plan.sources = [
        (name, written_in(one.real), one.real.formula.source.strip()) for name, one in sorted(shown.items())
    ]
    plan.scenario = scenario if reads & SCENARIO else None
    return plan


def make_plan(space: Any, nodes: list[Any], subject: Subject, job: Job, scenario: int | None) -> Plan:
    """The plan for some calculated values of one cell. A stochastic product shows the first scenario by default."""
    if subject.rows > MOST_POINTS:
        raise InputError(
            f"This point is calculated together with {subject.rows - 1:,} others, and a workbook of formulas holds "
            f"{MOST_POINTS} at most. Leave out --formulas to get the values."
        )
    if scenario and scenario > subject.scenarios > 1:
        count = subject.scenarios
        raise InputError(f"--scenario {scenario}: there are {count:,} scenarios. Choose from 1 to {count}.")

    def work() -> Plan:
        with np.errstate(all="ignore"):
            return _plan(space, nodes, subject, job, scenario or 1)

    return _with_deep_stack(work)
