"""A formula for the editor, the spaces to which an edit may go, and the edit itself."""

import ast
import warnings
from typing import Any

from fairmark.engine.lint import refuse_changes_in_place
from fairmark.engine.model_text import ModelText
from fairmark.errors import FairmarkWarning, FormulaError, InputError
from fairmark.ide.places import origins, path_of, plain_space
from fairmark.inputs import Workspace
from fairmark.kit.editing import overrides_unseen, typed_values


def _users(workspace: Workspace, model: Any) -> list[Any]:
    """The spaces of the products and of their books."""
    products = map(workspace.product, workspace.products())
    names = dict.fromkeys(name for product in products for name in (product.space, product.book))
    return [model.spaces[name] for name in names if name in model.spaces]


def formula(cell: Any, workspace: Workspace) -> dict[str, Any]:
    """A cell's source, and where an edit may go. The first choice changes no other product."""
    space = plain_space(cell.parent)
    written = origins(space)[cell.name]
    targets = [[path_of(written), f"{written.name}, where it is written"]]
    if written is not space:
        others = [user for user in _users(workspace, cell.model) if user is not space and space not in user.bases]
        if any(user is written or written in user.bases for user in others):
            shared = [path_of(written), f"{written.name}, for all that inherit it"]
            targets = [[path_of(space), f"{space.name} only"], shared]
    title = f"{space.name}.{cell.name}" + (f", written in {path_of(written)}" if written is not space else "")
    return {
        "title": title,
        "space": path_of(space),
        "cell": cell.name,
        "source": cell.formula.source,
        "targets": targets,
    }


def _name_in(source: str) -> str | None:
    """The name that a formula gives itself. A lambda has none."""
    try:
        body = ast.parse(source).body
    except SyntaxError as error:
        raise FormulaError(f"Line {error.lineno} is not valid Python: {error.msg}.") from None
    match body:
        case [ast.FunctionDef(name=name, decorator_list=[])]:
            return name
        case [ast.Expr(value=ast.Lambda())]:
            return None
    raise FormulaError("A formula is one function that starts with def, with no import or decorator before it.")


def _refuse_changes_in_place(space: Any, name: str, source: str) -> None:
    """Such a formula would spoil the values of other cells as soon as it ran."""
    heads = (cell.formula.source.partition("\n")[0] for cell in space.cells.values())
    try:
        refuse_changes_in_place(ModelText({f"{name}.py": source.encode(), "others": "\n".join(heads).encode()}))
    except FormulaError as error:
        raise FormulaError(f"In {name}, {str(error).partition(', ')[2]}") from None


def _unseen(space: Any, workspace: Workspace) -> list[str]:
    products = map(workspace.product, workspace.products())
    books = {each.book for each in products if each.space == space.name and "command" not in each.settings}
    return [note for book in sorted(books) for note in overrides_unseen(space, space.model.spaces[book])]


def apply(cell: Any, source: str, workspace: Workspace) -> tuple[str, str]:
    """Set a cell's formula, or under a new name add a cell beside it. Give the name, and say what was done."""
    space, typed = cell.parent, typed_values(cell.model)
    name, inherited = _name_in(source) or cell.name, cell._is_derived()
    users = [space, *(user for user in _users(workspace, cell.model) if space in user.bases)]
    if name != cell.name and (taken := [user.name for user in users if name in user.cells]):
        raise InputError(f"{taken[0]} already has a cell {name}. Select it to edit it, or choose another name.")
    _refuse_changes_in_place(users[-1], name, source)
    with warnings.catch_warnings(action="ignore", category=FairmarkWarning):
        if name == cell.name:
            cell.set_formula(source)
        else:
            space.new_cells(name, formula=source)
    notes = [f"{space.name}.{name} is {'edited' if name == cell.name else 'a new cell'}, and not yet saved."]
    if inherited and name == cell.name:
        notes += [f"It was inherited, and is now an override in {space.name}.", *_unseen(space, workspace)]
    if lost := [label for label in typed if label not in typed_values(cell.model)]:
        notes.append(f"The edit cleared the value typed over {', '.join(lost)}.")
    return name, " ".join(notes)
