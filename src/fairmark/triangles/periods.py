"""Origins and development periods, placed in time."""

import re
from dataclasses import dataclass, field
from itertools import product

import numpy as np
import pandas as pd

from fairmark.inputs.formats.faults import Integers
from fairmark.triangles.labels import YEAR, Label, Refuse, in_month, month_end, read_labels
from fairmark.triangles.request import PERIODS, Layout

LENGTHS = tuple(PERIODS.values())
WORDS = {months: name.replace("_", "-") for name, months in PERIODS.items()}
_HINTS = {6: r"half|semester", 3: r"quarter|qtr|^[adu]q$", 1: r"month|mth", 12: r"year|yr|^[aud]y$"}
LATE_STARTER = 0.6
"""Where lags count calendar years, a year's last origin shows less than this share of what its first does at lag 1."""


@dataclass
class Timeline:
    """How a file counts time. All lengths are in months."""

    origin_months: int = YEAR
    step_months: int = YEAR
    dated: bool = True
    """Whether its times are real ones, and not counted from an unknown month."""
    numbered: bool = False
    lag_months: int = 0
    """The unit of its lags, or 0 if its development is in calendar periods."""
    lag_offset: int = 0
    """What to add to a lag to count from 1."""
    staggered: bool = False
    """Whether each origin's periods run from its own start, so that the origins' cells fall on different dates."""
    names: dict[int, str] = field(default_factory=dict)
    """The name of each origin, by its start."""
    warnings: list[str] = field(default_factory=list)

    def when(self, time: int) -> str:
        """A time as the user would give it to --as-at: a date, or else the origin period that ends there."""
        if self.dated:
            return str(time // YEAR - 1) if time % YEAR == 0 and self.step_months == YEAR else str(month_end(time))
        number, over = divmod(time - 1, self.origin_months if self.numbered else YEAR)
        whole = over + 1 == (self.origin_months if self.numbered else YEAR)
        return str(number) if whole else f"month {over + 1} of {number}"

    def __str__(self) -> str:
        steps = WORDS[self.step_months]
        development = f"calendar {steps}" if not self.lag_months else f"{steps}, from lags in {WORDS[self.lag_months]}"
        return f"origins in {WORDS[self.origin_months]} and development in {development}"


@dataclass(frozen=True)
class Axis:
    """A column of periods: its header, its text in each cell, and the error for one of them."""

    header: str
    texts: "pd.Series[str]"
    refuse: Refuse

    @property
    def hint(self) -> int:
        """The length of period that the header names, or 0."""
        return next((months for months, words in _HINTS.items() if re.search(words, self.header.casefold())), 0)

    def each(self, values: dict[str, int]) -> Integers:
        """A number for each label, as one for each cell."""
        return np.asarray(self.texts.map(values), dtype=np.int64)


def _usual_step(origins: Integers, periods: Integers) -> int:
    """The commonest gap between an origin's periods, or 0. Its last may be short, and counts only if no other does."""
    pairs = np.unique(np.column_stack([origins, periods]), axis=0)
    within, gaps = np.diff(pairs[:, 0]) == 0, np.diff(pairs[:, 1])
    inner = within & np.append(within[1:], False)
    sizes, counts = np.unique(gaps[inner if inner.any() else within], return_counts=True)
    return int(sizes[counts == counts.max()][-1]) if len(sizes) else 0


def _spacing(times: list[int]) -> int:
    """The longest period that fits between all these times, or 0 if there is only one."""
    gap = int(np.gcd.reduce(np.diff(np.unique(times)), initial=0))
    return next(months for months in LENGTHS if gap % months == 0) if gap else 0


def _origin_starts(labels: dict[str, Label], months: int, earliest: int | None) -> dict[str, int]:
    """A month names the period that it opens, unless it closes a calendar period or development starts before it."""
    first = min(label.value for label in labels.values())
    closes = (first + 1) % months == 0 or (earliest is not None and earliest < first)

    def start(label: Label) -> int:
        if label.kind == "within":
            return label.value - label.value % months
        if label.kind == "date":
            return label.value - months
        return label.value + 1 - months if label.kind in ("month", "first") and closes else label.value

    return {text: start(label) for text, label in labels.items()}


def _origin_name(text: str, label: Label, months: int) -> str:
    """A year for a date or a plain year, a month for any other date, and otherwise the label as it was written."""
    if label.kind == "number":
        return text if label.value <= 0 and label.months else str(label.value)
    if label.kind == "period":
        plain = re.fullmatch(r"(?i)[^f\d]*(\d{4})(?:\.0+)?\D*", text)
        return plain[1] if plain else text
    year, month = divmod(label.value - (label.kind == "date"), YEAR)
    return str(year) if months == YEAR else text if label.kind == "month" else f"{year}-{month + 1:02}"


def _origin_length(axis: Axis, labels: dict[str, Label], layout: Layout) -> int:
    """The months in an origin period, or 0 if the origins are numbers and nothing says."""
    lengths = {label.months for label in labels.values() if label.kind in ("period", "number")} - {0}
    stated = PERIODS.get(layout.origin_as or "", 0)
    if len(lengths | {stated} - {0}) > 1:
        kinds = " and ".join(WORDS[months] for months in sorted(lengths | {stated} - {0}))
        raise axis.refuse(list(labels)[-1], f"the origins are in both {kinds}. Give them all in one kind of period.")
    if stated or lengths:
        return stated or lengths.pop()
    if next(iter(labels.values())).kind == "number":
        return axis.hint
    return _spacing([label.value for label in labels.values()]) or axis.hint or YEAR


def _numbers_are_calendar(origins: Integers, periods: Integers, axis: Axis) -> bool:
    """Whether numbered development periods count as the numbered origins do, and are not lags."""
    if (periods < origins).any() or origins.min() == origins.max() or _usual_step(origins, periods) > 1:
        return False
    first_lags = {int((periods - origins)[origins == origin].min()) for origin in np.unique(origins)}
    if len(first_lags) == 1:
        return True
    if origins.max() <= periods.min():
        return False
    message = "development could be a lag or a calendar period. Add --development-as lag or calendar."
    raise axis.refuse(axis.texts.iloc[0], message)


def _calendar_times(axis: Axis, labels: dict[str, Label], table: pd.DataFrame, line: Timeline) -> Integers:
    """The end of each cell's period. A month, or its first day, may open the period or close it."""
    starts, filled = table["start"].to_numpy(), table["value"].notna().to_numpy()
    values = axis.each({text: label.value for text, label in labels.items()})
    lengths = axis.each({text: label.months * (label.kind == "period") for text, label in labels.items()})
    loose = axis.each({text: label.kind in ("month", "first") for text, label in labels.items()}).astype(bool)
    step = _usual_step(starts[filled], (values + lengths)[filled])
    line.step_months = step or int(lengths.max()) or line.origin_months
    if loose.any():
        begun = filled & (values >= starts) & (values < values[filled].max())
        ages = pd.Series(values - starts)[begun if begun.any() else filled]
        is_first_day = all(label.kind != "month" for label in labels.values())
        if ages.groupby(starts[ages.index]).min().min() == 0:
            lengths = np.where(loose, line.step_months, lengths)
        else:
            lengths = np.where(loose, not (is_first_day and (ages % PERIODS["quarters"] == 0).all()), lengths)
    times: Integers = values + lengths
    if line.step_months not in LENGTHS:
        gap = int(np.gcd.reduce(np.diff(np.unique(times[filled]))))
        if gap not in LENGTHS:
            message = f"development moves in steps of {step} months. Give it in years, half-years, quarters or months."
            raise axis.refuse(axis.texts.iloc[int(np.argmax(filled))], message)
        line.step_months = gap
    return times


def _on_diagonal(last: "pd.Series[int]", starts: Integers, unit: int) -> int:
    """How many origins end on the latest diagonal or at the last lag, if lags are so many months."""
    finished = (last == last.max()).to_numpy()
    ends = [begin + unit * last.to_numpy() for begin in (starts, starts - starts % unit)]
    return max(int((finished | (end == end.max())).sum()) for end in ends)


def _lag_units(axis: Axis, table: pd.DataFrame, lags: Integers, stated: int, line: Timeline) -> tuple[int, int]:
    """The months in an origin and in a lag: those that put most origins' last cells on one diagonal."""
    filled = table["value"].notna().to_numpy()
    origins = table["start"].to_numpy()
    step = _usual_step(origins[filled], lags[filled]) or (YEAR if lags[filled].min() == YEAR else 1)
    pairs = [
        (months, unit)
        for months, unit in product([line.origin_months] if line.origin_months else LENGTHS, LENGTHS)
        if unit == (stated or unit) and unit * step in LENGTHS and (line.origin_months or unit * step <= months)
    ]
    if not pairs:
        message = f"the lags move in steps of {step}. Give them in years, half-years, quarters or months."
        raise axis.refuse(axis.texts.iloc[int(np.argmax(lags > lags.min()))], message)
    pairs.sort(key=lambda pair: (step == 1 and pair[1] != axis.hint, pair[1] * step != pair[0]))
    last = pd.Series(lags[filled]).groupby(origins[filled]).max()
    if last.nunique() == 1 and (moved := filled & (table["value"] != 0).to_numpy()).any():
        last = pd.Series(lags[moved]).groupby(origins[moved]).max()  # a rectangle filled out with zeros
    starts = last.index.to_numpy()
    scores = [_on_diagonal(last, starts * (months if line.numbered else 1), unit) for months, unit in pairs]
    best = int(np.argmax(scores)) if 2 * max(scores) >= len(last) else 0
    months, unit = pairs[best]
    is_shown = len(pairs) == 1 or unit == axis.hint or scores[best] > max(np.delete(scores, best))
    if not is_shown and unit * last.max() > (np.ptp(starts) * (months if line.numbered else 1) + months):
        line.warnings.append(
            f"the shape of the triangle does not show what its lags count, and they were read as {WORDS[unit]}. "
            "To be sure, add --development-as years, quarters or months."
        )
    line.step_months, line.lag_offset = unit * step, step * (int(lags.min()) == 0)
    return months, unit


def _lags_count_calendar_periods(table: pd.DataFrame, ages: Integers, line: Timeline, phase: int) -> bool:
    """Whether an origin late in its year has less at the first lag, as it does if that lag ends with the year."""
    step = line.step_months
    sizes = table.assign(age=ages, size=table["value"].abs()).query(f"age <= {2 * step}").dropna(subset="value")
    sizes = sizes[sizes["start"].isin(sizes["start"][sizes["age"] == 2 * step])]
    place = (sizes["start"] - phase) % step
    shares = (sizes["size"] * (sizes["age"] == step)).groupby(place).sum() / sizes["size"].groupby(place).sum()
    return len(shares) > 1 and bool(shares.iloc[-1] < LATE_STARTER * shares.iloc[0])


def _lag_times(table: pd.DataFrame, lags: Integers, line: Timeline, year_end: int) -> Integers:
    starts, ages = table["start"].to_numpy(), (lags + line.lag_offset) * line.lag_months
    if line.step_months > line.origin_months:
        line.staggered = not _lags_count_calendar_periods(table, ages, line, year_end)
        counted = "from the start of each origin" if line.staggered else f"calendar {WORDS[line.step_months]}"
        line.warnings.append(
            f"the lags are longer than the origin periods, and were taken to count {counted}. "
            "To be sure, give development as calendar periods or dates."
        )
        starts = starts if line.staggered else starts - (starts - year_end) % line.step_months
    return np.asarray(starts + ages)


def _place_fiscal_years(table: pd.DataFrame, line: Timeline) -> None:
    """Move fiscal origins to where their dated development shows them to be."""
    filled = table[table["value"].fillna(0) != 0]
    first_ages = (filled["time"] - filled["start"]).groupby(filled["start"]).min()
    shift = int(first_ages.mode().iloc[0]) - min(line.step_months, line.origin_months) if len(filled) else 0
    table["start"] += shift
    line.names, line.dated = {start + shift: name for start, name in line.names.items()}, True
    line.warnings.append(
        f"the fiscal years were taken to end in {month_end(YEAR * 2000 + shift):%B}. To be sure, add --year-end."
    )


def place(table: pd.DataFrame, origin: Axis, development: Axis, layout: Layout, order: str) -> Timeline:
    """Give each cell the `start` of its origin, and the `time` at which its development period ends."""
    origins = read_labels(origin.texts.unique().tolist(), order, layout.year_end, origin.refuse)
    periods = read_labels(development.texts.unique().tolist(), order, layout.year_end, development.refuse)
    origins = {text: in_month(label, text, order) for text, label in origins.items()}
    first, first_period = next(iter(origins.values())), next(iter(periods.values()))
    line = Timeline(_origin_length(origin, origins, layout), numbered=first.kind == "number")
    line.dated, is_lag = not (line.numbered or first.fiscal), first_period.kind == "number"
    numbers = development.each({text: label.value for text, label in periods.items()})
    if is_lag == (layout.development_as == "calendar") and layout.development_as and not (is_lag and line.numbered):
        message = f"this is not development in {layout.development_as}. Leave out --development-as."
        raise development.refuse(development.texts.iloc[0], message)
    if line.numbered and not is_lag:
        raise origin.refuse(origin.texts.iloc[0], "development is dated, so give the origins as years or dates too.")
    starts = {text: label.value for text, label in origins.items()}
    if not line.numbered:
        starts = _origin_starts(origins, line.origin_months, None if is_lag else int(numbers.min()))
    table["start"], filled, is_known = origin.each(starts), table["value"].notna().to_numpy(), bool(line.origin_months)
    if line.numbered and (
        layout.development_as == "calendar"
        or (
            not layout.development_as
            and _numbers_are_calendar(table["start"].to_numpy()[filled], numbers[filled], development)
        )
    ):
        line.origin_months = line.step_months = line.origin_months or development.hint or YEAR
        table["time"] = (numbers + 1) * line.origin_months
    elif is_lag:
        stated = PERIODS.get(layout.development_as or "") or first_period.months
        line.origin_months, line.lag_months = _lag_units(development, table, numbers, stated, line)
    if line.numbered:
        starts = {text: number * line.origin_months for text, number in starts.items()}
        table["start"] = origin.each(starts)
        if not is_known:
            period = WORDS[line.origin_months][:-1]
            line.warnings.append(
                f"the origins are not calendar years. Each is taken to be a {period}. To be sure, add --origin-as."
            )
    line.names = {starts[text]: _origin_name(text, label, line.origin_months) for text, label in origins.items()}
    if line.lag_months:
        table["time"] = _lag_times(table, numbers, line, layout.year_end or 0)
    elif not is_lag:
        table["time"] = _calendar_times(development, periods, table, line)
        if first.fiscal and not first_period.fiscal:
            _place_fiscal_years(table, line)
    return line
