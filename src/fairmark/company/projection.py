"""Working each company through its space: once for the accounts, and once for each experiment."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from fairmark.engine.faults import not_finite
from fairmark.engine.job import Job
from fairmark.engine.live import lend, parameters_read
from fairmark.engine.manifest import describe_job
from fairmark.engine.measuring import breaches, by_row, run_checks
from fairmark.engine.run import input_warnings, unread_warnings
from fairmark.engine.screening import screen
from fairmark.errors import InputError
from fairmark.kit.feed import Feed
from fairmark.manifest import new_manifest

QUANTILES = {"p0.5": 0.005, "p5": 0.05, "p25": 0.25, "p50": 0.5, "p75": 0.75, "p95": 0.95, "p99.5": 0.995}


@dataclass(frozen=True)
class Company:
    """The tables of a result folder, by the name of their file, and its manifest."""

    tables: dict[str, pd.DataFrame]
    manifest: dict[str, Any]
    job: Job

    @property
    def year(self) -> int:
        """The year whose distribution is shown."""
        return int(self.manifest["year"])


@dataclass(frozen=True)
class Live:
    """The space, with one company attached."""

    space: Any
    feed: Feed

    @property
    def bases(self) -> tuple[str, ...]:
        return tuple(self.space.choices("reporting_basis"))

    def one(self, name: str, *args: Any) -> Any:
        """A cell that gives one value, which must be finite unless it may be blank."""
        self.space.cells[name](*args)
        return by_row(self.space.cells[name].node(*args), self.feed, 1)[0] + 0

    def paths(self, name: str, *args: Any) -> Any:
        """A cell that gives a value for each scenario, all of which must be finite."""
        values = self.space.cells[name](*args)
        if not np.isfinite(values).all():
            raise not_finite(self.space.cells[name].node(*args), self.feed)
        return values[0]


def _accounts(live: Live, year: int) -> Iterator[tuple[str, pd.DataFrame]]:
    space, summary, rows = live.space, [], []
    for basis in live.bases:
        found = {"basis": basis, "opening_capital": live.one("opening_capital")}
        found |= {name: live.one(name, basis) for name in space.point_measures()}
        found |= {name: live.paths(name, basis, year).mean() for name in ("gross_profit", "reserves")}
        summary.append(found | {"reserve_rise": live.one("reserve_rise", basis, year)})
        for t in range(space.horizon() + 1):
            row = {"basis": basis, "t": t} | {name: live.one(name, t) for name in space.business_lines()}
            row |= {name: live.paths(name, basis, t).mean() for name in space.basis_lines()}
            rows.append(row | {"cover": live.one("mean_cover", basis, t)})
    yield "summary", pd.DataFrame(summary)
    yield "accounts", pd.DataFrame(rows)


def _experiment(live: Live, year: int) -> Iterator[tuple[str, pd.DataFrame]]:
    space, rows, counts = live.space, [], []
    case = {"assets": space.asset_strategy(), "rates_move": space.rates_move()}
    for basis in live.bases:
        for t in range(1, space.horizon() + 1):
            profit, key = live.paths("gross_profit", basis, t), case | {"basis": basis, "t": t}
            row = {name: live.one(name, basis, t) for name in ("profit_mean", "profit_sd", "losses", "worst_cover")}
            quantiles = zip(QUANTILES, np.quantile(profit, list(QUANTILES.values())), strict=True)
            rows.append(key | {"scenarios": len(profit)} | row | {f"profit_{name}": q for name, q in quantiles})
            for level in space.cover_levels().tolist():
                counts.append(key | {"cover": level, "breaches": live.one("breaches", basis, level, t)})
        cover = live.paths("cover", basis, year) if live.one("ecr", year) else np.nan
        drawn = {"scenario": space.scenario_ids(), "gross_profit": live.paths("gross_profit", basis, year)}
        yield "scenarios", pd.DataFrame(case | {"basis": basis, "t": year} | drawn | {"cover": cover})
    yield "experiments", pd.DataFrame(rows)
    yield "breaches", pd.DataFrame(counts)


def project(job: Job, year: int | None = None) -> Company:
    """The accounts of every company, and each experiment on it. `year` is the one to show, by default the last."""
    screened, chosen = screen(job), job.assumptions
    last = int(screened.steps.max())
    if year is not None and not 1 <= year <= last:
        raise InputError(
            f"--year {year}: the projection runs from year 1 to {last}. Choose one, or --set years={year}."
        )
    year = year or last
    moving = [rates for rates in chosen.parameters["rates_move"].choices if rates != "none"]
    cases = [(chosen, _accounts)] + [
        (chosen.replace("asset_strategy", assets).replace("rates_move", rates), _experiment)
        for assets, rates in product(chosen.parameters["asset_strategy"].choices, moving)
    ]
    parts: dict[str, list[pd.DataFrame]] = defaultdict(list)
    warnings, read, checks = input_warnings(job), {"reporting_basis"}, dict[str, bool]()
    for row, (assumptions, tabulate) in product(range(len(screened.points)), cases):
        feed = Feed(assumptions, screened.points.take(np.array([row]), lean=True))
        with lend(job.model, job.product.space, feed, last) as space:
            for name, table in tabulate(Live(space, feed), year):
                table.insert(0, "point_id", feed.points.ids[0])
                parts[name].append(table)
            checks |= {f"{space.name}.{name}": True for name in run_checks(space, feed)}
            broken = breaches(space, feed).items()
            warnings += [f"For {found.first}, {message}" if found.count else message for message, found in broken]
            read |= parameters_read(space)
    warnings = list(dict.fromkeys(warnings + unread_warnings(job, read)))
    manifest = new_manifest("company", **describe_job(job), year=year, warnings=warnings, checks=checks)
    return Company({name: pd.concat(tables, ignore_index=True) for name, tables in parts.items()}, manifest, job)
