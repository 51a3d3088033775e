"""A run's summary in words and rounded figures, as the terminal, the report and the workbook share it."""

import math
from typing import TYPE_CHECKING, Any

from fairmark.outputs.figures import amount, largest
from fairmark.outputs.product_charts import declared_charts

if TYPE_CHECKING:
    from fairmark.outputs.results import Results

VALUE_HEADINGS = ("Points", "BEL", "MVM", "Fair value", "MVM stand-alone", "Profit NPV")
_PERCENT_WORDS = {"confidence", "irr", "probability", "rate", "ratio", "return", "share"}
# A column of larger figures holds amounts, whatever its name.
_LARGEST_RATIO = 50


def scale_of(results: "Results") -> float:
    """The size of a valuation's amounts, which sets the decimals that they show."""
    return largest(results.summary[name].iloc[-1] for name in ("bel", "fair_value"))


def value_cells(row: Any, scale: float) -> list[str]:
    """One row of a summary, under `VALUE_HEADINGS`."""
    names = ("bel", "mvm", "fair_value", "mvm_standalone", "profit_npv")
    return [f"{row['points']:,}", *(amount(row[name], scale) for name in names)]


def percent_columns(results: "Results", table: str) -> set[str]:
    """A table's columns that read best as percentages: by their names, or because a chart gives them such a unit."""
    charts = (chart for chart in declared_charts(results.job.product) if chart.table == table)
    declared = {name for chart in charts if chart.unit in ("share", "rate") for name in chart.columns}
    named = {
        str(name)
        for name, column in results.table(table).select_dtypes("float").items()
        if _PERCENT_WORDS.intersection(str(name).split("_")) and not column.abs().max() > _LARGEST_RATIO
    }
    return {"profit_margin", *declared, *named}


def findings(results: "Results") -> dict[str, str]:
    """The total's profit measures and the book's notes, by heading."""
    total, manifest = results.summary.iloc[-1], results.manifest
    margin = [] if math.isnan(total["profit_margin"]) else [f"margin on premium {total['profit_margin']:.1%}"]
    years = total["payback_years"]
    payback = "no payback" if math.isnan(years) else f"payback after {years:.3g} years" if years else "no strain"
    profit = "; ".join([*margin, payback, f"IRR {total['irr_note'] or format(total['irr'], '.2%')}"])
    reporting = manifest["parameters"]["reporting_basis"]["best_estimate"]
    return {f"Profit on the {reporting} basis": profit, **manifest["notes"]}
