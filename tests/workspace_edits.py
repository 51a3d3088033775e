"""Editing a workspace's files as a user would, and seeing what they hold."""

import ast

from fairmark.engine.model_text import ModelText


def space_file(root, space):
    model = root / "models" / "Fairmark"
    return model / ModelText.read(model).file_of(space)


def change(path, old, new):
    text = path.read_text("utf-8")
    assert old in text
    path.write_text(text.replace(old, new, 1), "utf-8")


def append(path, text):
    path.write_text(path.read_text("utf-8") + text, "utf-8")


def _cell(path, name):
    text = path.read_text("utf-8")
    return text.split("\n"), next(node for node in ast.parse(text).body if getattr(node, "name", "") == name)


def scale(root, space, name, factor):
    """Multiply what a cell returns on its last line."""
    lines, cell = _cell(path := space_file(root, space), name)
    last = cell.body[-1]
    lines[last.lineno - 1 : last.end_lineno] = [f"    return ({ast.unparse(last.value)}) * {factor}"]
    path.write_text("\n".join(lines), "utf-8")


def delete(root, space, name):
    lines, cell = _cell(path := space_file(root, space), name)
    path.write_text("\n".join(lines[: cell.lineno - 1] + lines[cell.end_lineno :]), "utf-8")


def add_space(root, name, cells=""):
    text = "_formula = None\n\n_bases = []\n\n_allow_none = None\n\n_spaces = []\n\n"
    model = root / "models" / "Fairmark"
    (model / name).mkdir()
    (model / name / "__init__.py").write_text(text + f"# {'-' * 75}\n# Cells\n\n{cells}\n" * bool(cells), "utf-8")
    change(model / "__init__.py", "_spaces = [", f'_spaces = [\n    "{name}",')


def contents(root):
    """Every file and folder."""
    return {path.relative_to(root).as_posix(): path.is_file() and path.read_bytes() for path in root.rglob("*")}
