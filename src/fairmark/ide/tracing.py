"""The tracer's contents: a value, and the values that it reads or that read it."""

import inspect
from typing import Any

from fairmark.audit.values import main_shape, plain, shown
from fairmark.ide.messages import Place
from fairmark.ide.places import call_text, line_place, place_of, plain_space
from fairmark.ide.sight import Sight, varies
from fairmark.kit.spaces import shape_of

_PLUMBING_CELLS = ("zeros", "series")
_PLUMBING_SHAPES = ("Assumptions", "Feed", "Totals", "Space")
_SUMS = ("total", "total_of")


def first_sentence(cell: Any) -> str:
    """The first paragraph of a docstring, on one line."""
    return " ".join(inspect.cleandoc(cell.doc or "").partition("\n\n")[0].split())


def _is_shown(cell: Any) -> bool:
    if hasattr(cell, "cells"):  # the node stands for the making of an ItemSpace
        return False
    return cell.name not in _PLUMBING_CELLS and main_shape(shape_of(cell)) not in _PLUMBING_SHAPES


def _neighbours(sight: Sight, cell: Any, key: tuple[Any, ...], dependents: bool) -> list[tuple[Any, tuple[Any, ...]]]:
    holding = sight.holding
    if not dependents and cell.name in _SUMS and cell.parent is holding.book and not holding.whole_file:
        # The book reads all the product's sums at once. This leads to the one that was asked for.
        name, *first = key[0].split(":", 1)
        summed = holding.product.cells[name]
        if cell.name == "total_of":
            return [(summed, tuple(first))]
        is_projected = key[1] <= holding.book.horizon()
        return [sight.calculate(line_place(holding.product, key[0])._replace(t=key[1]))] if is_projected else []
    nodes = cell.succs(*key) if dependents else cell.preds(*key)
    return [(node.obj, node.args) for node in nodes if _is_shown(node.obj)]


def _constants(cell: Any) -> list[dict[str, Any]]:
    """The numbers that a formula takes from the model's references."""
    refs = cell.parent.refs
    names = (name for name in cell.formula.func.__code__.co_names if isinstance(refs.get(name), int | float))
    doc = "A constant held in the model."
    return [{"place": None, "label": name, "value": shown(plain(refs[name])), "doc": doc} for name in names]


def _entry(sight: Sight, cell: Any, key: tuple[Any, ...], dependents: bool) -> dict[str, Any]:
    place, value = place_of(cell, key), cell(*key)
    label = call_text(place)
    if (place.space, place.item) != (sight.path, sight.item):
        label = f"{plain_space(cell.parent).name}{f'[{place.item}]' if place.item else ''}.{label}"
    seen, note = sight.see(cell, value), ""
    if varies(cell, value):
        note = f"scenario {sight.view.scenario}" if sight.view.scenario else "mean"
    leads_on = bool(_neighbours(sight, cell, key, dependents) or (not dependents and _constants(cell)))
    return {"place": place, "label": label, "value": seen, "note": note, "doc": first_sentence(cell), "more": leads_on}


def trace(sight: Sight, place: Place, dependents: bool) -> dict[str, Any]:
    """A value with its precedents, or with those of its dependents that have been calculated."""
    cell, key = sight.calculate(place)
    others = [_entry(sight, *found, dependents) for found in _neighbours(sight, cell, key, dependents)]
    return _entry(sight, cell, key, dependents) | {"others": others + ([] if dependents else _constants(cell))}
