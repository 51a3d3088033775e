"""From a request to its trail: calculate what is asked, and trace it."""

import re
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from fairmark.audit.sources import Sources
from fairmark.audit.subject import BookNeeded, Subject, one_group, one_point
from fairmark.audit.tracer import NO_STRESS, Tracer
from fairmark.audit.trail import Node, Trail
from fairmark.audit.values import Lens, main_shape
from fairmark.engine.calls import CellCall
from fairmark.engine.faults import MAY_BE_BLANK, label, not_finite
from fairmark.engine.job import Job
from fairmark.engine.live import cells_named, discard, lend
from fairmark.engine.measuring import breaches, node_of
from fairmark.engine.run import input_warnings
from fairmark.engine.schedule import Compute
from fairmark.errors import FormulaError, InputError, nearest
from fairmark.kit.spaces import line, shape_of

LARGE_TRAIL = 30_000
"""Past so many nodes, reading the model again is quicker than clearing its values."""

_IN_SPACE = re.compile(r"\s*(?P<space>\w+)(?:\[(?P<args>.*?)\])?\.(?P<call>\w+(?:\(.*)?)", re.DOTALL)


@dataclass(frozen=True)
class Request:
    """What to explain. A `full` trail holds a whole valuation, and one for `dependents` may start at a bare name."""

    point: str | None = None
    group: str | None = None
    cell: str | None = None
    scenario: int | None = None
    full: bool = False
    dependents: bool = False
    compute: Compute = field(default_factory=Compute)
    formulas: bool = False
    """Whether to plan a workbook of live formulas too. The bare name of a cell of t then stands for every step."""


def _valuation(space: Any) -> list[Any]:
    """Calculate all that a run reports, and return its nodes with the projection's first."""

    def named(*cells: str) -> list[str]:
        return [name for cell in cells if cell in space.cells for name in space.cells[cell]()]

    if "series" not in space.cells:  # a space with a command of its own shows its results in tables
        tables = sorted(cells_named(space, "result_"), key=lambda name: name != "result_projection")
        return [node for name in tables for node in CellCall.parse(name).node(space).preds]
    nodes, shown = [], named("projection_lines")
    for name in dict.fromkeys([*shown, *(["fair_value"] if "mvm" in shown else []), *named("book_lines")]):
        space.series(name)
        nodes += [node for node in space.series.preds(name) if node.args]
    for name in named("point_measures", "book_totals", "summary_measures"):
        if name.partition(":")[0] in space.cells:
            line(space, name)
            nodes.append(node_of(space, name))
    return nodes


def _in_item_space(space: Any, match: re.Match[str]) -> Any:
    """The space that an id such as TermLife['best_estimate', 'lapse_up'].bel(0) names."""
    if match["space"] != space.name:
        raise InputError(f"{match['space']} is not the space being explained, {space.name}. For a book, use --group.")
    if match["args"] is None:
        return space
    args = CellCall.parse(f"{match['space']}({match['args']})").args
    defaults = [word.default for word in space.formula.signature.parameters.values()] if space.formula else []
    key = (*args, *defaults[len(args) :])
    if key[1:] == (NO_STRESS,) and key[0] in space.Data.assumptions(space.name).bases:
        return space[key]
    # Any name would make a space, and a misspelt stress would give unstressed values. So a valuation must use it.
    _valuation(space)
    used = {tuple(item.argvalues): item for item in space.itemspaces.values()}
    if key in used:
        return used[key]
    remedy = nearest(str(list(key)), [str(list(known)) for known in used]) if used else "It uses none."
    raise InputError(f"A valuation does not use the space {space.name}{list(args)}. {remedy}")


def _calculate(space: Any, subject: Subject, text: str) -> Any:
    """The node of a call. The name of a parameter or column that has no cell of its own stands for its leaf."""
    match, name = _IN_SPACE.fullmatch(text), text.strip()
    if match and match["space"] in space.model.spaces:
        space, text = _in_item_space(space, match), match["call"]
    elif name not in space.cells and name in subject.feed.assumptions:
        text = f"parameter({name!r})"
    elif name not in space.cells and name in subject.points.names and "field" in space.cells:
        text = f"field({name!r})"
    return CellCall.parse(text).node(space)


def _asked(space: Any, subject: Subject, text: str, every_step: bool) -> list[Any]:
    """The nodes that a request names."""
    if every_step and text in space.cells and tuple(space.cells[text].parameters) == ("t",):
        last = space.horizon() if "horizon" in space.cells else subject.steps
        return [_calculate(space, subject, f"{text}({t})") for t in range(last + 1)]
    return [_calculate(space, subject, text)]


def _require_value(node: Any, subject: Subject) -> None:
    """Stop, as a run would, at a number that is missing or not finite."""
    value, shape = node.value, main_shape(shape_of(node.obj))
    if value is None and shape == "Vector" and "None" not in shape_of(node.obj):
        raise FormulaError(f"{label(node)} gives no value. Its formula must end in a return.")
    is_numbers = isinstance(value, float) or (isinstance(value, np.ndarray) and value.dtype.kind == "f")
    if is_numbers and shape not in MAY_BE_BLANK and not np.isfinite(value).all():
        raise not_finite(node, subject.feed)


def _named(trail: Trail, name: str) -> list[Node]:
    """Every value of an input, on every basis; or else every value of a cell."""
    inputs = [node for node in trail.nodes if node.input == name]
    return inputs or [node for node in trail.nodes if node.cell.name == name]


def _trace(job: Job, request: Request, subject: Subject) -> Trail:
    asked = (request.cell or subject.default_cell).strip()
    trail = Trail(job.product.title, subject.words, asked, [], scenario=request.scenario, warnings=input_warnings(job))
    with lend(job.model, subject.space, subject.feed, subject.steps) as space:
        lens = Lens(subject.row, subject.rows, request.scenario)
        tracer = Tracer(space, Sources(job, subject.points), lens, subject.scenarios)
        is_known = asked in space.cells or asked in job.assumptions or asked in subject.points.names
        by_name = request.dependents and is_known
        roots = [] if by_name else _asked(space, subject, asked, request.formulas)
        for root in roots:
            _require_value(root, subject)
            trail.roots.append(tracer.root(root))
        if request.full or request.dependents:
            results = _valuation(space) or [_calculate(space, subject, subject.default_cell)]
            for result in results:
                _require_value(result, subject)
            trail.results = tracer.trace(results)
            trail.checks = tracer.trace([CellCall.parse(name).node(space) for name in cells_named(space, "check_")])
            trail.warnings += [f"{check.id} fails. {check.cell.doc}" for check in trail.checks if not check.holds]
            trail.warnings += [message[0].upper() + message[1:] for message in breaches(space, subject.feed)]
        tracer.link_rates()
        if by_name:
            trail.roots = _named(trail, asked)
        if request.formulas:
            from fairmark.audit.spreadsheet.plan import make_plan

            trail.plan = make_plan(space, roots, subject, job, request.scenario)
        if len(trail.nodes) > LARGE_TRAIL:
            discard(job.model)
    if request.scenario and not trail.scenario_note:
        trail.warnings.append("No value here varies by scenario, so --scenario has no effect.")
    return trail


def explain(job: Job, request: Request) -> Trail:
    """The trail of one point, or of one group."""
    if request.group is not None and request.point is not None:
        raise InputError("--point and --group each say whom to explain. Give one.")
    if request.formulas and (request.group is not None or request.dependents):
        option = "--dependents" if request.dependents else "--group"
        raise InputError(f"--formulas shows how one value of one point is calculated. Leave out {option}.")
    if request.group is not None:
        return _trace(job, request, one_group(job, request.group, request.compute))
    if job.group_by and request.point is None:
        raise InputError("--group-by needs the group to explain. Add --group NAME, or --group total.")
    try:
        return _trace(job, request, one_point(job, request.point))
    except BookNeeded:
        return _trace(job, request, one_point(job, request.point, measure_book=True))
