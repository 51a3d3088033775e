"""A company's results for people to read, on the terminal and as a page."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pandas as pd

from fairmark.company.projection import QUANTILES, Company
from fairmark.outputs import charts, terminal
from fairmark.outputs.figures import amount, fixed, largest, percentage, words
from fairmark.outputs.folder import result_folder
from fairmark.outputs.pages import Facts, Item, Notice, Section, Table, write_page
from fairmark.outputs.tables import write_csv

SHOWN_COMPANIES = 5
CASE = ["assets", "rates_move", "basis"]
LINES = ["premium", "expenses", "claims", "interest", "reserve_change", "gross_profit", "dividend"]
BALANCES = ["assets", "reserves", "capital", "ecr"]

Tables = dict[str, pd.DataFrame]


def _companies(company: Company) -> Iterator[tuple[str, Tables]]:
    for name in company.tables["summary"]["point_id"].unique()[:SHOWN_COMPANIES]:
        yield name, {file: table[table["point_id"] == name] for file, table in company.tables.items()}


def _notes(company: Company) -> dict[str, str]:
    value, count = company.job.assumptions.value, company.tables["experiments"]["scenarios"].iloc[0]
    file, moving = value("scenario_file"), value("rates_move")
    source = file.file if file else f"the {value('rate_model')} model, seed {value('seed')}"
    rates = "rates follow the curve" if moving == "none" else f"means over the scenarios, with rates_move {moving}"
    notes = {
        "Accounts": f"{value('asset_strategy')} assets; {rates}; dividends from year {value('first_dividend_year')}",
        "Least opening capital": f"holds cover at {value('target_cover'):g} only if nothing is paid out",
        "Scenarios": f"{count:,} from {source}",
    }
    hidden = company.tables["summary"]["point_id"].nunique() - SHOWN_COMPANIES
    return notes | ({"Not shown": f"{hidden:,} more companies, which are in the CSV files"} if hidden > 0 else {})


def _side_by_side(company: Company, tables: Tables) -> Table:
    summary, year = tables["summary"], company.year
    scale, fall = largest(summary["reserves"]), company.job.assumptions.value("rate_fall")

    def money(name: str) -> list[str]:
        return [amount(value, scale) for value in summary[name]]

    rows = [
        ["Opening capital", *money("opening_capital")],
        ["Least opening capital", *money("least_opening_capital")],
        ["Year that sets it", *(str(t or "none") for t in summary["binding_year"])],
        ["Lowest cover", *(fixed(value, 3) for value in summary["lowest_cover"])],
        ["Total dividends", *money("total_dividends")],
        [f"Profit in year {year}", *money("gross_profit")],
        [f"Reserves at the end of year {year}", *money("reserves")],
        [f"Their rise if rates fall by {100 * fall:g}%", *map(percentage, summary["reserve_rise"])],
    ]
    return Table(["", *map(words, summary["basis"])], rows)


def _experiments(company: Company, tables: Tables) -> Table:
    found, counts = (tables[name][tables[name]["t"] == company.year] for name in ("experiments", "breaches"))
    scale, by_case = largest(tables["summary"]["reserves"]), counts.groupby(CASE)["breaches"].agg(list)
    rows = [
        [
            *(words(row[name]) for name in CASE),
            *(amount(row[name], scale) for name in ("profit_mean", "profit_sd")),
            *(f"{count:,}" for count in (row["losses"], *by_case[tuple(row[name] for name in CASE)])),
        ]
        for row in found.to_dict("records")
    ]
    levels = [f"<{100 * level:g}%" for level in counts["cover"].unique()]
    return Table(["Assets", "Rates moved", "Basis", "Mean profit", "SD", "Losses", *levels], rows, range(len(CASE)))


def _experiments_title(company: Company) -> str:
    return f"Year {company.year} under moving rates: profit, and scenarios with a loss or with cover below each level"


def _by_basis(title: str, table: pd.DataFrame, column: str, **options: Any) -> charts.Chart:
    years = table[table["t"] > 0]
    series = {words(str(basis)): rows[column] for basis, rows in years.groupby("basis", sort=False)}
    return charts.line(title, years["t"].unique(), series, x_title="Year", **options)


def _rate_charts(company: Company, tables: Tables) -> Iterator[charts.Chart]:
    basis = company.job.assumptions.value("reporting_basis")
    both = {name: tables[name][tables[name]["rates_move"] == "both"] for name in ("experiments", "scenarios")}
    strategies = {str(assets): rows for assets, rows in both["experiments"].groupby("assets", sort=False)}
    for assets, rows in strategies.items():
        yield _by_basis(f"Standard deviation of profit, {assets} assets", rows, "profit_sd")
    for assets, rows in strategies.items():
        own = rows[rows["basis"] == basis]
        bands = {f"{name[1:]}%": own[f"profit_{name}"] for name in QUANTILES}
        yield charts.fan(f"{words(basis)} profit, {assets} assets", own["t"], bands, x_title="Year", unit="money")
    drawn = both["scenarios"][both["scenarios"]["basis"] == basis]
    for assets in strategies:
        profit = drawn["gross_profit"][drawn["assets"] == assets]
        title = f"{words(basis)} profit in year {company.year}, {assets} assets"
        yield charts.histogram(title, profit, x_title="Profit", markers={"Mean": profit.mean()})


def _accounts(rows: pd.DataFrame) -> Table:
    scale = largest(rows["assets"])
    headings = ["Year", *("Required" if name == "ecr" else words(name) for name in (*LINES, *BALANCES)), "Cover"]
    figures = [
        [str(row["t"]), *(amount(row[name], scale) for name in (*LINES, *BALANCES)), fixed(row["cover"], 2)]
        for row in rows.to_dict("records")
    ]
    return Table(headings, figures)


def _sections(company: Company, tables: Tables) -> list[Item]:
    accounts = tables["accounts"]
    lines = [_by_basis(words(name), accounts, name) for name in ("gross_profit", "dividend", "reserves")]
    return [
        Section(
            "The three bases",
            [_side_by_side(company, tables), *lines, _by_basis("Cover", accounts, "cover", unit="number")],
        ),
        Section(
            "Moving rates",
            [
                f"{_experiments_title(company)}. No capital is put in after a loss.",
                _experiments(company, tables),
                "In the charts both the earned rate and the valuation rate move.",
                *_rate_charts(company, tables),
            ],
        ),
        *(
            Section(f"{words(str(basis))} accounts", [_accounts(rows)])
            for basis, rows in accounts.groupby("basis", sort=False)
        ),
    ]


def page_items(company: Company) -> list[Item]:
    """The notes, tables and charts of the first companies."""
    items: list[Item] = [Facts(_notes(company))]
    shown = {name: _sections(company, tables) for name, tables in _companies(company)}
    for name, sections in shown.items():
        items += [Section(name, sections)] if len(shown) > 1 else sections
    return items


def write(company: Company, folder: Path) -> None:
    """Write the tables, the page and the manifest, whole or not at all."""
    items = [*map(Notice, company.manifest["warnings"]), *page_items(company)]
    shown = [name for name, _ in _companies(company)]
    with result_folder(folder, company.manifest) as staged:
        for name, table in company.tables.items():
            write_csv(table, staged / f"{name}.csv")
        write_page(staged / "report.html", company.job.product.title, items, ", ".join(shown))


def show(company: Company) -> None:
    """Print the main results."""
    for name, tables in _companies(company):
        for title, table in (
            (f"{company.job.product.title}: {name}", _side_by_side(company, tables)),
            (_experiments_title(company), _experiments(company, tables)),
        ):
            terminal.say(f"{title}\n")
            terminal.show_table(table.headings, table.rows, len(table.text))
            terminal.say()
    terminal.show_notes(_notes(company))
