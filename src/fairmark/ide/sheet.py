"""The grid's contents: time down and cells across."""

from collections.abc import Iterable
from contextlib import suppress
from typing import Any

from fairmark.audit.values import main_shape
from fairmark.engine.live import cells_named
from fairmark.errors import FairmarkError
from fairmark.ide.messages import NO_STRESS, Place
from fairmark.ide.outline import contract_cells
from fairmark.ide.places import arguments, find_cell, has_step, line_place, place_of, with_arguments
from fairmark.ide.sight import STOCHASTIC, Sight, varies
from fairmark.kit.spaces import shape_of

FAILED = "#ERROR"
SIMULATED = "simulated"
UNDER_STRESS = ("liability_cf", "bel")
"""With the product's own lines, what a stress has. A margin within a stress would mean nothing."""


def _named(sight: Sight, names: Iterable[str]) -> list[Place]:
    """The columns of some cells. One that is not a cell of t, or whose other arguments are unknown, has none."""
    places = []
    for name in names:
        if name in sight.space.cells and "t" in sight.space.cells[name].parameters:
            with suppress(FairmarkError):
                places.append(with_arguments(sight.space.cells[name], Place(sight.path, name, item=sight.item)))
    return places


def _lines(sight: Sight) -> list[Place]:
    """The lines that a run reports, or for a space with a command of its own those that its tables read."""
    space = sight.space
    if "projection_lines" not in space.cells:
        tables = cells_named(space, "result_")
        table = space.cells["result_projection" if "result_projection" in tables else tables[0]] if tables else None
        if table is None:
            return []
        table()
        cells = (node for node in table.preds() if node.obj.parent is space and shape_of(node.obj) != "Names")
        read = [place_of(node.obj, node.args) for node in cells]
        return [place for place in read if has_step(place)] or read
    stressed = sight.item and sight.view.stress != NO_STRESS
    lines = (*UNDER_STRESS, *space.own_lines()) if stressed else space.projection_lines()
    summed = (Place(sight.path, "total", f"{line!r}, t") for line in lines)
    return [
        line_place(space, line) if line.partition(":")[0] in space.cells else total
        for line, total in zip(lines, summed, strict=True)
    ]


def _by_scenario(sight: Sight) -> list[Place]:
    """The values by step and scenario that the results rest on. The SPDA has those of its contract in a variant."""
    items = sight.home.itemspaces.values() if sight.view.stress == NO_STRESS else ()
    variants = [(item, "Vector") for item in items if tuple(item.argvalues) == (sight.view.basis, SIMULATED)]
    return [
        place_of(cell, key)
        for space, shape in (*variants, *((sight.space, shape) for shape in STOCHASTIC))
        for cell in space.cells.values()
        if "t" in cell.parameters and main_shape(shape_of(cell)) == shape
        for key, value in cell._impl.data.items()
        if varies(cell, value)
    ]


def _starts_at_one(sight: Sight, place: Place) -> bool:
    """Whether the results read a cell, but never at t = 0. The rate or the flow of a step has no meaning there."""
    model = sight.holding.model
    calculated = find_cell(model, place)._impl.data or find_cell(model, place._replace(item=""))._impl.data
    return arguments(place._replace(t=1)) in calculated and arguments(place._replace(t=0)) not in calculated


def _column(sight: Sight, place: Place, steps: int, is_line: bool = False) -> dict[str, Any]:
    values: list[Any] = [""] if not is_line and _starts_at_one(sight, place) else []
    for t in range(len(values), steps + 1 if has_step(place) else 1):
        try:
            cell, key = sight.calculate(place._replace(t=t))
            values.append(sight.see(cell, cell(*key)))
        except FairmarkError:
            values.append(FAILED)
            if t:  # a circular formula is slow to fail, so the later steps are not tried
                values += [FAILED] * (steps - t)
                break
    others = [arg.strip("'") for arg in (place.args or "").split(", ") if arg not in ("t", "")]
    variant = [SIMULATED] if place.item and place.item != sight.item else []
    heading = ":".join([*([] if place.cell == "total" else [place.cell]), *others, *variant])
    return {"place": place, "heading": heading, "values": values}


def sheet(sight: Sight, added: Iterable[str]) -> dict[str, Any]:
    """The columns: the cells added, those of a chosen scenario, one point's contract, and then the results."""
    with sight.holding.calculating(sight.home):
        lines = _lines(sight)
        steps = int(sight.space.horizon()) if "horizon" in sight.space.cells else 0
        is_one_point = not sight.view.book and (sight.row is not None or len(sight.holding.feed.points) == 1)
        contract = contract_cells(sight.home) if is_one_point else []
    columns = {place: _column(sight, place, steps, is_line=True) for place in _distinct(lines)}
    first = [*_named(sight, added), *(_by_scenario(sight) if sight.view.scenario else []), *_named(sight, contract)]
    ordered = [columns.get(place) or _column(sight, place, steps) for place in _distinct([*first, *lines])]
    return {
        "words": sight.words(),
        "space": sight.path,
        "item": sight.item,
        "cells": list(sight.home.cells),
        "columns": ordered,
    }


def _distinct(places: Iterable[Place]) -> list[Place]:
    return list(dict.fromkeys(place._replace(t=0) for place in places))
