"""A folder of assumptions for a user to fill in: the parameters that they should decide, and a file for each table."""

import shutil
from pathlib import Path
from typing import Any

import pandas as pd

from fairmark.inputs import (
    BEST_ESTIMATE,
    Assumptions,
    Curve,
    MortalityTable,
    Product,
    load_assumptions,
    packaged_workspace,
)
from fairmark.inputs.classes.roles import FILE
from fairmark.manifest import new_manifest
from fairmark.outputs.folder import result_folder
from fairmark.outputs.tables import write_csv

EXAMPLES = "examples"
"""The folder of tables that are not in use. No run reads it."""
CURVE_TERMS = (1, 2, 3, 5, 10, 20, 30, 50)


def parameters_to_decide(product: Product, assumptions: Assumptions) -> list[str]:
    """Those that the roles name, and those with a risk-adjusted value. A product with no roles gives all of its own."""
    roles, own = assumptions.roles, f"{product.workspace.label(product.folders[-1])}/"
    has_roles = (
        any((folder / FILE).is_file() for folder in product.folders[-1:])
        or product.name in packaged_workspace().products()
    )
    return [
        name
        for name in assumptions.parameters
        if name in roles.decide
        or name in roles.illustrative
        or "risk_adjusted" in assumptions.statement(name).general
        or (not has_roles and assumptions.source(name).file.startswith(own))
    ]


def _written(value: Any) -> str:
    return (
        ""
        if value is None
        else {True: "yes", False: "no"}[value]
        if isinstance(value, bool)
        else str(value).removesuffix(".0")
    )


def _write_table(product: Product, name: str, table: Any, folder: Path) -> str | None:
    """Write the table in use and give its file's name, or else write an example of one."""
    file = f"{name}.csv"
    source = product.workspace.root / table.file if table is not None else None
    if isinstance(table, Curve) and table.flat:
        write_csv(pd.DataFrame({"term": CURVE_TERMS, "spot": table.values[0]}), folder / file)
        return file
    if source is not None and source.is_file():
        return Path(shutil.copyfile(source, folder / f"{name}{source.suffix}")).name
    (folder / EXAMPLES).mkdir(exist_ok=True)
    if isinstance(table, MortalityTable):
        ages = range(table.first_age, table.last_age + 1)
        rates = pd.DataFrame({"age": ages, "q": table.rate(ages, table.select_years)})
        write_csv(rates.dropna(), folder / EXAMPLES / file)
    elif (example := packaged_workspace().assumptions_dir / EXAMPLES / file).is_file():
        shutil.copyfile(example, folder / EXAMPLES / file)
    elif columns := product.table_columns.get(name):
        write_csv(pd.DataFrame(columns=[column.name for column in columns], dtype=str), folder / EXAMPLES / file)
    return None


def write_basis(product: Product, folder: Path) -> list[str]:
    """Write the folder, which as it stands gives the shipped values, and return the names of its parameters."""
    assumptions = load_assumptions(product)
    names = parameters_to_decide(product, assumptions)
    bases = [
        basis for basis in assumptions.bases if any(basis in assumptions.statement(name).general for name in names)
    ]
    with result_folder(folder, new_manifest("basis", product=product.name), list(assumptions.files)) as staged:
        rows = []
        for name in names:
            parameter, statement = assumptions.parameters[name], assumptions.statement(name)
            values = {basis: _written(entry.as_used) for basis, entry in statement.general.items()}
            if parameter.is_table and (file := _write_table(product, name, assumptions.value(name), staged)):
                values[BEST_ESTIMATE] = file
            rows.append([name, *(values.get(basis, "") for basis in bases), "", parameter.unit, parameter.meaning])
        write_csv(pd.DataFrame(rows, columns=["name", *bases, "where", "unit", "meaning"]), staged / "parameters.csv")
        (staged / EXAMPLES).mkdir(exist_ok=True)
        columns = [column.name for column in product.columns]
        write_csv(pd.DataFrame({"column": columns, "header": columns}), staged / EXAMPLES / "column_map.csv")
    return names
