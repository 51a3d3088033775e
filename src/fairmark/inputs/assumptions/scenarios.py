"""A user's own economic scenarios: a rate or a return for every scenario and time."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pyarrow as pa

from fairmark.errors import SHOWN_PROBLEMS, InputError, Problem
from fairmark.inputs.formats.columns import Column
from fairmark.inputs.formats.faults import Floats, Integers, Values
from fairmark.inputs.formats.options import MAX_SCENARIOS, MAX_STEPS, ReadOptions
from fairmark.inputs.formats.reader import TableSource, read_sheet
from fairmark.inputs.formats.records import locate
from fairmark.inputs.formats.table import AssumptionTable, read_table

SCENARIO = Column("scenario", "text", aliases=("scenario_id", "scen", "scen_id", "simulation", "sim", "trial", "path"))
TIME = Column("time", "integer", minimum=0, maximum=MAX_STEPS, aliases=("t", "year", "step", "period"))
KINDS = (
    Column("rate", "rate", minimum=-0.5, maximum=1, aliases=("short_rate", "one_year_rate", "interest_rate")),
    Column("return", "rate", minimum=-1, maximum=10, aliases=("equity_return", "asset_return", "total_return")),
)
HIGH_MEAN = 0.3


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ScenarioSet(AssumptionTable):
    """`values` has a row for each of `ids`, in file order, and a column for each of `times`."""

    kind: str
    ids: Values
    times: Integers
    values: Floats

    def content(self) -> dict[str, Values]:
        scenarios, times = np.repeat(self.ids, len(self.times)), np.tile(self.times, len(self.ids))
        return {"scenario": scenarios, "time": times, self.kind: self.values.ravel()}

    def adjusted(self, add: float = 0.0, multiply: float = 1.0) -> Self:
        return replace(self, values=self.values * multiply + add)


def read_scenarios(source: TableSource, options: ReadOptions) -> ScenarioSet:
    sheet = read_sheet(source, options, [name for column in (SCENARIO, TIME, *KINDS) for name in column.headers])
    found = locate(sheet, KINDS)
    if len(found) != 1:
        raise sheet.error("a scenario file has the columns scenario, time, and either rate or return. Head them so.")
    kind = next(column for column in KINDS if column.name in found)
    table = read_table(sheet, [SCENARIO, TIME, kind], key=["scenario", "time"])
    coded = pa.array(table["scenario"]).dictionary_encode()
    ids, rows = coded.dictionary.to_numpy(zero_copy_only=False), coded.indices.to_numpy()
    if len(ids) > MAX_SCENARIOS:
        raise sheet.error(f"{len(ids):,} scenarios are more than the limit of {MAX_SCENARIOS:,}. Use fewer.")
    times = np.arange(table["time"].min(), table["time"].max() + 1)
    if len(short := np.flatnonzero(np.bincount(rows) < len(times))):
        problems = []
        for scenario in short[:SHOWN_PROBLEMS]:
            gap = np.setdiff1d(times, table["time"][rows == scenario])[0]
            message = (
                f"scenario {ids[scenario]} has no time {gap}. Give each one every time from {times[0]} to {times[-1]}."
            )
            problems.append(Problem(message, sheet.file, int(table.lines[rows == scenario][0])))
        raise InputError(problems, len(short))
    order = np.lexsort((table["time"], rows))
    values = table[kind.name][order].reshape(len(ids), len(times))
    warnings = table.warnings
    if values.mean() > HIGH_MEAN:
        warnings += (f"{sheet.file}: the mean {kind.name} is {values.mean():.0%}. Write 4% as 0.04, not as 4 or 1.04.",)
    return ScenarioSet(
        file=sheet.file,
        lines=table.lines[order],
        warnings=warnings,
        kind=kind.name,
        ids=ids,
        times=times,
        values=values,
    )
