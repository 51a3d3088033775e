"""Each product's columns, parameters and tables, from the files that declare them."""

from collections.abc import Iterator
from typing import Any

from fairmark.inputs import BEST_ESTIMATE, Assumptions, Column, Product, Workspace, load_assumptions
from fairmark.inputs.assumptions.parameters import Parameter
from reference.markdown import WRITTEN_BY, code, escaped, page, table

IF_LEFT_OUT = {"": "Required", "absent": "Optional", "none": "Optional, and may be blank"}
SHARED_FILE = "assumptions/parameters.csv"


def _range(low: float | None, high: float | None) -> str:
    ends = ["" if end is None else f"{end:,.15g}" for end in (low, high)]
    return " to ".join(ends) if all(ends) else f"from {ends[0]}" if ends[0] else ends[1] and f"up to {ends[1]}"


def _kind(name: str, allowed: str, unit: str) -> str:
    return ", ".join(filter(None, [name, allowed])) + f" ({escaped(unit)})" * bool(unit)


def _column(column: Column) -> list[str]:
    meaning = escaped(column.meaning)
    if column.from_dates:
        meaning += ". It can be worked out from `{}` and `{}`".format(*column.from_dates.split()[1:])
    kind = _kind(column.type, _range(column.minimum, column.maximum), column.unit)
    default = IF_LEFT_OUT.get(column.default) or code(column.default)
    return [code(column.name), meaning, kind, default, ", ".join(map(code, column.aliases))]


def _columns(columns: tuple[Column, ...]) -> str:
    return table(["Column", "Meaning", "Type", "Default", "Other headers"], map(_column, columns))


def _written(value: Any) -> str:
    if isinstance(value, bool):
        return code("yes" if value else "no")
    return code(f"{value:.10g}" if isinstance(value, float) else value)


def _parameter(parameter: Parameter, values: dict[str, Any]) -> list[str]:
    if parameter.type == "choice":
        kind = ", ".join(map(code, parameter.choices))
    else:
        allowed = _range(*parameter.bounds) if ".." in parameter.allowed else escaped(parameter.allowed)
        kind = _kind(parameter.type, allowed, parameter.unit)
    best = values[BEST_ESTIMATE]
    others = "; ".join(f"{basis} {_written(value) or 'blank'}" for basis, value in values.items() if value != best)
    return [code(parameter.name), escaped(parameter.meaning), kind, _written(best) or "Blank", others]


def _parameters(assumptions: Assumptions, names: list[str]) -> str:
    used = assumptions.as_used()
    rows = (_parameter(assumptions.parameters[name], used[name]) for name in names)
    return table(["Parameter", "Meaning", "Allowed", "Shipped value", "On other bases"], rows)


def _product(product: Product, shared: set[str]) -> Iterator[str]:
    assumptions, command = load_assumptions(product), product.settings.get("command", f"run {product.name}")
    yield f"# Inputs of {product.name}"
    yield (
        f"{escaped(product.title)}. Its command is `fairmark {command}`, and its formulas start in the space "
        f"[{product.space}](../../formulas.md#{product.space.lower()}). {WRITTEN_BY} from `assumptions/{product.name}`."
    )
    yield escaped(product.settings.get("notice", ""))
    yield "## Model-point columns"
    yield "[Input formats](../../input-formats.md) explains how a file is read, and how to map your own headers."
    yield _columns(product.columns)
    yield "## Parameters"
    yield "Set one with `--set NAME=VALUE`, or in your own `parameters.csv`. No shipped value is a market basis."
    yield _parameters(assumptions, [name for name in assumptions.parameters if name not in shared])
    yield "## Parameters that every product has"
    yield "Not every one is read by every product, or under every margin method."
    yield _parameters(assumptions, [name for name in assumptions.parameters if name in shared])
    if tables := {name: columns for name, columns in product.table_columns.items() if name in assumptions}:
        yield "## Tables"
        for name, columns in tables.items():
            yield from (f"### {name}", _columns(columns))


def product_pages(workspace: Workspace) -> dict[str, str]:
    """A page for each product, and their list, by path under docs/reference."""
    rows = (workspace.root / SHARED_FILE).read_text("utf-8").splitlines()[1:]
    shared = {row.partition(",")[0] for row in rows}
    products = list(map(workspace.product, workspace.products()))
    listed = ([f"[{each.name}](products/{each.name}.md)", escaped(each.title)] for each in products)
    opening = f"Each product has a page of its model-point columns, parameters and tables. {WRITTEN_BY}."
    index = page(["# Columns and parameters", opening, table(["Product", "What it is"], listed)])
    return {"products.md": index} | {f"products/{each.name}.md": page(_product(each, shared)) for each in products}
