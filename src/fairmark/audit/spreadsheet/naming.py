"""Giving each value of a cell its line and row, so that other formulas refer to it and do not repeat it."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from fairmark.audit.spreadsheet.ledger import Frame
from fairmark.audit.spreadsheet.symbolic import Step, Symbolic, lift
from fairmark.audit.spreadsheet.terms import Leaf, Line, Named, Term


@dataclass(frozen=True, eq=False)
class Definition:
    """A cell of the model."""

    name: str
    parameters: tuple[str, ...]
    doc: str
    real: Any
    shape: str

    def step(self, args: tuple[Any, ...]) -> int | None:
        """The argument t, if it has one."""
        t = args[self.parameters.index("t")] if "t" in self.parameters else None
        return t if isinstance(t, int) else None

    def written(self, args: tuple[Any, ...], *open_ended: str) -> str:
        """A call of it, with some arguments left as their names."""
        shown = (
            name if name in open_ended else f"{arg:.6g}" if isinstance(arg, float) else repr(arg)
            for name, arg in zip(self.parameters, args, strict=True)
        )
        return f"{self.name}({', '.join(shown)})" if args else self.name


def _needs_no_place(term: Any, is_step: bool, is_single: bool) -> bool:
    """Whether formulas may as well hold the term itself. A cell of t keeps its column whatever it holds."""
    if isinstance(term, Term):
        return isinstance(term, Named | Leaf) and not (is_step and is_single)
    return not is_single or not (is_step or (isinstance(term, float) and term not in (0, 1)))


def named(result: Any, space: str, cell: Definition, args: tuple[Any, ...], frame: Frame) -> Any:
    """A cell's result with each number named. The long axis of an array runs down, and the others across."""
    if isinstance(result, Step):
        return int(result)
    if not isinstance(result, Symbolic | float):
        return result
    array, t, caption = lift(result), cell.step(args), cell.written(args)
    is_step, axes = t is not None and t >= 0, [axis for axis, length in enumerate(array.shape) if length > 1]
    amounts = [name for name, arg in zip(cell.parameters, args, strict=True) if isinstance(arg, float)]
    if is_step:
        heading, down, row = cell.written(args, "t"), "t", frame.t or 0
    elif axes:
        heading, down, row = caption, "t" if cell.shape == "Timeline" else "index", 0
    elif amounts and frame.t is not None and frame.t >= 0:  # such as the price of a bond: beside the step that asked
        heading, down, row = cell.written(args, *amounts), "t", frame.t
    else:
        heading, down, row = caption, "", 0
    held, line = array.terms.copy(), Line(space, heading, cell, down)
    for at in np.ndindex(array.shape):
        if frame.pasted or not _needs_no_place(held[at], is_step, not axes):
            across = [at[axis] for axis in (axes if is_step else axes[:-1])]
            own = line._replace(heading=f"{heading}{across}") if across else line
            whole = f"{caption}{[at[axis] for axis in axes]}" if axes else caption
            position = row if is_step or not axes else at[axes[-1]]
            held[at] = Named(held[at], array.value.item(at), own, position, whole, frame.pasted)
    if not array.ndim and not isinstance(held.item(), Term):
        return result
    done = Symbolic(array.value, held)
    done.spans = {}
    return done
