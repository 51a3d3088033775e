"""Workspaces whose `Triangle` space knows only the chain ladder on annual paid triangles."""

import ast
from collections.abc import Sequence

import numpy as np

from fairmark.engine.model_text import ROOT, ModelText
from fairmark.errors import InputError
from fairmark.inputs.workspace import Workspace, packaged_workspace
from fairmark.triangles.labels import YEAR
from fairmark.triangles.request import METHODS
from fairmark.triangles.reserving import SPACE
from fairmark.triangles.segments import Segment

CURRENT_CELL = "unpaid_after"
"""A cell that only the present space has."""
REFERENCES = "# " + "-" * 75 + "\n# References"


def _cells(model: ModelText) -> dict[str, str]:
    """The source of each cell of the space, its own or inherited, in the order in which the space has them."""
    found: dict[str, str] = {}
    for folder in (*reversed(model.bases(SPACE)), SPACE):
        lines, tree = model.files[f"{folder}/{ROOT}"].splitlines(), model.parse(f"{folder}/{ROOT}")
        cells = (node for node in tree.body if isinstance(node, ast.FunctionDef) and node.name != "_formula")
        found |= {cell.name: b"\n".join(lines[cell.lineno - 1 : cell.end_lineno]).decode() for cell in cells}
    return found


def _is_plain(segment: Segment) -> bool:
    by_year = segment.step_months == segment.origin_months == segment.first_months == YEAR
    selections = (segment.selected_factors, segment.selected_ultimates, segment.selected_reserves)
    size = segment.tail_choice.size if segment.tail_choice else 1
    return bool(
        by_year
        and not (segment.months % YEAR).any()
        and not (segment.incurred is not None or segment.last or segment.cover_months or segment.excluded.any())
        and (segment.methods == METHODS[0]).all()
        and all(np.isnan(selected).all() for selected in selections)
        and (isinstance(size, str) or size >= 1)
    )


def triangle_model(workspace: Workspace, segments: Sequence[Segment]) -> ModelText:
    """The workspace's `Triangle` space. An older one keeps all its own cells, and gains those that it lacks."""
    model = ModelText.read(workspace.model_dir).only([SPACE])
    if CURRENT_CELL in (own := _cells(model)):
        return model
    if not all(map(_is_plain, segments)):
        raise InputError(
            f"The workspace {workspace.root} reserves only annual paid triangles, at a year's end, by chain ladder. "
            "Bring it up to date with fairmark upgrade, or make a new one with fairmark init."
        )
    packaged = _cells(ModelText.read(packaged_workspace().model_dir))
    added = "".join(f"{source}\n\n\n" for name, source in packaged.items() if name not in own)
    cells, _, references = model.files[f"{SPACE}/{ROOT}"].decode().partition(REFERENCES)
    text = f'{cells.rstrip()}\n\n\n{added}{REFERENCES}{references.rstrip()}\n\nmeasure = "projected"\n'
    return ModelText(model.files | {f"{SPACE}/{ROOT}": text.encode()})
