"""The tables of a study: its results, and the model points and assumptions that value them."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from fairmark.inputs.formats.faults import Floats, Mask
from fairmark.kit import ROUNDING
from fairmark.triangles.labels import YEAR
from fairmark.triangles.reserving import TOTAL, UNITS, Development, Reserved
from fairmark.triangles.segments import Finding

QUARTER = 3
Columns = Mapping[str, Any]


def _stacked(parts: Iterable[Columns]) -> pd.DataFrame:
    """One table from parts with the same columns, in which a single value fills its column."""
    arrays = [dict(zip(part, np.broadcast_arrays(*part.values()), strict=True)) for part in parts]
    return pd.DataFrame({name: np.concatenate([part[name].ravel() for part in arrays]) for name in arrays[0]})


def _keys(result: Reserved) -> Columns:
    return {"segment": result.segment.name, "origin": np.append(result.segment.ids, TOTAL)}


def _with_total(values: Floats) -> Floats:
    return np.append(values, values.sum()) + 0.0


def _reserves(result: Reserved) -> Columns:
    today = {name: result.years[name][:, 0] for name in ("reserve", "mack_se", "one_year_se")}
    return {**_keys(result), **today, **{name: _with_total(values) for name, values in result.origins.items()}}


def _methods(results: Sequence[Reserved]) -> pd.DataFrame:
    names = list(dict.fromkeys(name for result in results for name in result.methods))

    def part(result: Reserved) -> Columns:
        others = {name: _with_total(result.methods[name]) if name in result.methods else np.nan for name in names}
        return {
            **_keys(result),
            "method": np.append(result.chosen, ""),
            "reserve": result.years["reserve"][:, 0],
            **others,
        }

    return _stacked(map(part, results))


def _years(result: Reserved) -> Columns:
    origins, years = np.append(result.segment.ids, TOTAL)[:, None], np.arange(result.years["reserve"].shape[1]) + 1
    return {"segment": result.segment.name, "origin": origins, "year": years, **result.years}


def _factors(development: Development) -> Columns:
    triangle, steps = development.triangle, np.arange(len(development.factors))
    months, in_tail = triangle.first_months + triangle.step_months * steps, np.zeros(len(development.tail))
    counts = (development.included & np.isfinite(development.ratios)).sum(axis=0)
    columns = {
        "segment": np.full(len(steps), triangle.name),
        "from_year": steps + 1 if triangle.step_months == YEAR else months / YEAR,
        "factor": development.factors,
        "sigma": development.sigmas,
        "link_ratios": np.append(counts, in_tail).astype(int),
        "development": np.array([triangle.heading(step) for step in range(len(steps))], dtype=str),
        "from_month": months,
        "average": np.append(development.averages, in_tail * np.nan),
    }
    exists = np.append(np.isfinite(development.averages) | development.is_selected, in_tail == 0)
    return {name: values[exists] for name, values in columns.items()}


def _segment_pattern(result: Reserved) -> Floats:
    """The paid pattern, with periods of nil for as long after it as an origin has any error."""
    errors, segment = result.years["one_year_se"][:-1] != 0, result.segment
    years = (errors * np.arange(1, errors.shape[1] + 1)).max(axis=1)
    periods = segment.ages + 2 + (years - 1) * YEAR // segment.step_months
    return np.pad(result.pattern, (0, max(periods.max() - len(result.pattern), 0)))


def _has_own_pattern(result: Reserved) -> Mask:
    """Whether an origin's payments are not those of the rest of its segment's pattern."""
    unpaid, ages = result.unpaid, result.segment.ages
    ahead = np.append(result.pattern[::-1].cumsum()[::-1], np.zeros(unpaid.shape[1]))
    shares = ahead[ages[:, None] + 1 + np.arange(unpaid.shape[1])]
    gaps = abs(unpaid * shares[:, :1] - shares * unpaid[:, :1]).max(axis=1)
    differs = (abs(shares[:, 0]) <= ROUNDING) | (gaps > ROUNDING * abs(unpaid).max(axis=1))
    return np.asarray((unpaid[:, 0] != 0) & differs)


def _names(result: Reserved) -> Any:
    return result.segment.name + "/" + result.segment.ids


def _points(result: Reserved) -> Columns:
    segment, own = result.segment, _has_own_pattern(result)
    columns = {"point_id": _names(result), "segment": segment.name, "origin": segment.ids}
    columns |= {
        "unpaid_claims": result.years["reserve"][:-1, 0],
        "pattern": np.where(own, _names(result), segment.name),
    }
    periods = (segment.ages + 1) * ~own
    is_annual = segment.step_months == YEAR
    developed = {"years_developed": periods} if is_annual else {"months_developed": periods * segment.step_months}
    return {**columns, "errors": _names(result), **developed}


def _patterns(result: Reserved) -> Iterable[Columns]:
    """The segment's pattern, and one from the valuation date for each origin that needs its own."""
    own, step = _has_own_pattern(result), result.segment.step_months
    shares = -np.diff(result.unpaid[own]) / result.unpaid[own, :1] + 0.0
    patterns = {result.segment.name: _segment_pattern(result), **dict(zip(_names(result)[own], shares, strict=True))}
    unit, size = {YEAR: ("year", 1), QUARTER: ("quarter", 1)}.get(step, ("month", step))
    return (
        {"pattern": name, unit: size * np.arange(1, len(each) + 1), "share": each} for name, each in patterns.items()
    )


def _errors(result: Reserved, units: Sequence[str]) -> Columns:
    """The errors with the payments that the model points will make: none where the reserve is nil."""
    years, total = result.years, f"{result.segment.name}/{TOTAL}"
    payments = years["payment"][:-1] * (years["reserve"][:-1, :1] != 0) + 0.0
    amounts = {"payment": np.vstack([payments, payments.sum(axis=0)])}
    amounts |= {name: years[name] for name in ("one_year_se", *units)}
    year = np.arange(payments.shape[1]) + 1
    rows, columns = np.nonzero(np.any(list(amounts.values()), axis=0) | (year == 1))
    keys = {"name": np.append(_names(result), total)[rows], "year": year[columns], "pool": total}
    return keys | {name: values[rows, columns] for name, values in amounts.items()}


def result_tables(results: Sequence[Reserved], error_columns: Collection[str]) -> dict[str, pd.DataFrame]:
    """Each table by the name of its file. `error_columns` are those that the product reads from reserve_errors."""
    units = [name for name in UNITS if name in results[0].years and name in error_columns]
    tables = {
        "reserves": _stacked(map(_reserves, results)),
        "methods": _methods(results),
        "future_years": _stacked(map(_years, results)).drop(columns=list(UNITS), errors="ignore"),
        "factors": _stacked(_factors(result.developments[-1]) for result in results),
        "model_points": _stacked(map(_points, results)),
        "assumptions/patterns": _stacked(part for result in results for part in _patterns(result)),
        "assumptions/reserve_errors": _stacked(_errors(result, units) for result in results),
    }
    if results[0].segment.incurred is not None:
        tables["paid_factors"] = _stacked(_factors(result.developments[0]) for result in results)
    if any((currencies := {result.segment.name: result.segment.currency for result in results}).values()):
        for name in ("reserves", "model_points"):
            tables[name]["currency"] = tables[name]["segment"].map(currencies)
    return tables


def listed(findings: Sequence[Finding]) -> pd.DataFrame:
    """Warnings or refusals, one to a row."""
    rows = [(each.segment, each.kind, each.problem.line, each.problem.message) for each in findings]
    return pd.DataFrame(rows, columns=["segment", "kind", "line", "message"])
