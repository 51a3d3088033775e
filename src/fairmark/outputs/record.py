"""What a page or workbook says about how its figures were made: the assumptions and the manifest."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import pandas as pd

from fairmark.inputs import BEST_ESTIMATE
from fairmark.outputs.figures import words
from fairmark.outputs.pages import Facts, Item, Notice, Section, Table

if TYPE_CHECKING:
    from fairmark.engine.job import Job

SHOWN_WARNINGS = 50
_HASH_DIGITS = 16


def _written(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "" if value is None else f"{value:.10g}" if isinstance(value, float) else str(value)


def parameter_table(job: "Job") -> pd.DataFrame:
    """Every parameter as used, with a column for each basis that has a value of its own."""
    used, declared = job.assumptions.as_used(), job.assumptions.parameters
    stated = job.assumptions.rows_as_used()
    held = {name: {name: values} | _by_point(job, name, stated.get(name, [])) for name, values in used.items()}
    given = {basis for each in held.values() for values in each.values() for basis in values}
    bases = [basis for basis in job.assumptions.bases if basis in given]
    rows = [
        [label, *(values.get(basis) for basis in bases), declared[name].unit, declared[name].meaning * (label == name)]
        for name, each in held.items()
        for label, values in each.items()
    ]
    return pd.DataFrame(rows, columns=["parameter", *bases, "unit", "meaning"], dtype=object)


def _by_point(job: "Job", name: str, stated: list[dict[str, Any]]) -> dict[str, dict[str, Any]]:
    """The values by basis that some points take in place of a parameter's own, under the words that say which."""
    found: dict[str, dict[str, Any]] = {}
    for row in (row for row in stated if row["where"]):
        found.setdefault(f"{name}, where {row['where']}", {})[row["basis"]] = row["value"]
    if (placing := job.classified.placing) and name in placing.headers:
        found[f"{name}, by point"] = {BEST_ESTIMATE: f"the column {placing.headers[name]}"}
    return found


def request_facts(manifest: Mapping[str, Any]) -> dict[str, str]:
    """What was asked for, and what answered it."""
    request = manifest["request"]
    facts = {
        "Product": manifest["product"],
        "Model points": f"{request['points']}, {_rows(manifest['inputs']['points']['rows'])}",
        "Grouped by": request["group_by"],
        "Own assumptions": "; ".join(request["assumptions"]),
        "Settings": "; ".join(f"{name} = {_written(value)}" for name, value in request["overrides"].items()),
        "Seed": _written(manifest["seed"]),
        "Formulas, SHA-256": manifest["formulas"]["sha256"],
        "Versions": ", ".join(f"{name} {version}" for name, version in manifest["versions"].items()),
    }
    return {name: fact for name, fact in facts.items() if fact}


def _rows(count: int) -> str:
    return f"{count:,} row{'s' * (count != 1)}"


def alerts(job: "Job", manifest: Mapping[str, Any]) -> list[Item]:
    """What must be seen before any figure: the product's notice, points left out, and that there are warnings."""
    notice, rejected = job.product.settings.get("notice"), manifest["rejected"]
    others = sum(warning != notice for warning in manifest["warnings"])
    texts = [
        notice,
        rejected and f"{rejected:,} of {rejected + manifest['points']:,} points were rejected. No total includes them.",
        others and f"Read the {'warning' if others == 1 else f'{others:,} warnings'} below before using these figures.",
    ]
    return [Notice(text) for text in texts if text]


def record_sections(job: "Job", manifest: Mapping[str, Any]) -> list[Item]:
    """The warnings, the assumptions and the manifest."""
    warnings: list[Item] = [*manifest["warnings"][:SHOWN_WARNINGS]]
    if (hidden := len(manifest["warnings"]) - SHOWN_WARNINGS) > 0:
        warnings.append(f"{hidden:,} more are in manifest.json.")
    parameters = parameter_table(job)
    rows = [[_written(value) for value in row] for row in parameters.itertuples(index=False)]
    note = "A basis with no value takes the best estimate. Not every parameter is read under every setting."
    headings = [words(name) for name in parameters.columns]
    inputs, root = manifest["inputs"], f"{job.product.workspace.root}"
    files = {inputs["points"]["path"] or manifest["request"]["points"]: inputs["points"]["sha256"]}
    hashes = [
        [path[len(root) + 1 :] if path.startswith((f"{root}/", f"{root}\\")) else path, digest[:_HASH_DIGITS]]
        for path, digest in (files | inputs["assumptions"]).items()
    ]
    return [
        Section("Warnings", warnings or ["None."]),
        Section("Assumptions", [Table(headings, rows, range(len(headings)), note=note)]),
        Section(
            "Manifest",
            [
                Facts(request_facts(manifest)),
                Table(["Input", "SHA-256 starts"], hashes, (0, 1), note="manifest.json holds the whole record."),
            ],
        ),
    ]
