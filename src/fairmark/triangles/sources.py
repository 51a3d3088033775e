"""The paid triangles of a study, each with its incurred triangle, premiums and loss ratios."""

import math
from dataclasses import dataclass, replace

from fairmark.errors import InputError, nearest
from fairmark.inputs import ReadOptions, Sheet
from fairmark.inputs.formats.faults import listed
from fairmark.inputs.formats.reader import TableSource, is_file, split_part
from fairmark.triangles.arranging import arrange
from fairmark.triangles.cells import Cells, open_sheet, read_cells, require_paid, says_not_paid
from fairmark.triangles.cumulative import incurred_is_cumulative, is_cumulative
from fairmark.triangles.request import LARGEST_LOSS_RATIO, Layout, number_of
from fairmark.triangles.segments import Finding, Reading, Segment

LIKE_INCURRED = ("may be incremental",)
"""Doubts about payments that are no surprise in incurred claims."""


@dataclass(frozen=True)
class Sources:
    """The segments, and the cells that they came from."""

    reading: Reading
    paid: Cells
    incurred: Cells | None

    @property
    def warnings(self) -> list[str]:
        """The warnings about whole files."""
        sheets = [self.paid.sheet, *([self.incurred.sheet] if self.incurred else [])]
        return list(dict.fromkeys(warning for sheet in sheets for warning in sheet.warnings))


def _incurred_cells(paid: Cells, layout: Layout) -> Cells:
    """The incurred claims, from a column beside the payments or from a file like theirs."""
    name, sheet = str(layout.incurred), paid.sheet
    if sheet.find(name) is not None:
        if sheet.headers[sheet.position(name)] == paid.heading:
            raise sheet.error(f"{name} cannot hold the payments as well. Name their column with --values.")
        return read_cells(sheet, replace(layout, values=name))
    if not (name.startswith("package:") or is_file(split_part(name)[0].expanduser())):
        raise sheet.error(f"--incurred {name} is neither a column nor a file. {nearest(name, sheet.headers)}")
    other = open_sheet(name, layout, sheet.options)
    if (other.digest, other.file) == (sheet.digest, sheet.file):
        raise InputError(f"--incurred {name} is the paid triangle. Name the column or file of incurred claims.")
    named = [header for header in other.headers if says_not_paid(header)] if paid.heading else []
    values = named[0] if len(named) == 1 else layout.values if other.find(layout.values or "") is not None else None
    return read_cells(other, replace(layout, values=values))


def _mismatch(paid: Segment, incurred: Segment) -> Finding | None:
    for own, other, lacking in ((paid, incurred, "incurred"), (incurred, paid, "paid")):
        if alone := [row for row, origin in enumerate(own.ids) if origin not in other.ids]:
            message = (
                f"there are no {lacking} claims for {listed(own.ids[alone])}. Give them, with 0 if there are none."
            )
            return own.finding("paid and incurred differ", message, alone[0])
    return None


def _pair(reading: Reading, other: Reading, paid: Cells, incurred: Cells) -> None:
    """Give each paid triangle its incurred one. A segment that lacks either is refused."""
    shapes = [(str(c.timeline.when(r.time)), c.timeline.step_months) for c, r in ((paid, reading), (incurred, other))]
    if shapes[0] != shapes[1]:
        said = [f"up to {when} in steps of {step} months" for when, step in shapes]
        raise incurred.sheet.error(f"incurred claims run {said[1]}, and payments {said[0]}. Give both alike.")
    refused = {refusal.segment for refusal in reading.refusals}
    reading.refusals += [refusal for refusal in other.refusals if refusal.segment not in refused]
    refused |= {refusal.segment for refusal in other.refusals}
    said_already = {(doubt.segment, doubt.kind) for doubt in reading.doubts}
    reading.doubts += [
        d for d in other.doubts if d.kind not in LIKE_INCURRED and (d.segment, d.kind) not in said_already
    ]
    twins, paired = {segment.name: segment for segment in other.segments if segment.name not in refused}, []
    for segment in (segment for segment in reading.segments if segment.name not in refused):
        if (twin := twins.pop(segment.name, None)) is None:
            message = "the segment has no incurred claims. Give them, or value it apart."
            reading.refusals.append(segment.finding("paid and incurred differ", message))
        elif mismatch := _mismatch(segment, twin):
            reading.refusals.append(mismatch)
        else:
            segment.incurred, twin.premiums, twin.loss_ratios = twin, segment.premiums, segment.loss_ratios
            paired.append(segment)
    message = "the segment has no paid claims. Give them, with 0 if there are none."
    reading.refusals += [twin.finding("paid and incurred differ", message) for twin in twins.values()]
    reading.segments = paired


def _refuse_incurred_segments(reading: Reading) -> None:
    """A file that stacks paid and incurred triangles may tell them apart by a column that was given as a segment."""
    message = (
        "the segment's name says that these are not payments. Put incurred claims in a column or a file of their own, "
        "and name it with --incurred. If they are payments after all, add --paid."
    )
    reading.refusals += [each.finding("not payments", message) for each in reading.segments if says_not_paid(each.name)]
    reading.segments = [segment for segment in reading.segments if not says_not_paid(segment.name)]


def _further_columns(sheet: Sheet, layout: Layout, loss_ratio: float | str | None) -> dict[str, str]:
    further = {"premium": layout.premium} if layout.premium else {}
    if loss_ratio is not None and math.isnan(number_of(loss_ratio)):
        if sheet.find(str(loss_ratio)) is None:
            remedy = nearest(str(loss_ratio), sheet.headers)
            raise sheet.error(f"--loss-ratio {loss_ratio} is neither a number nor a column. {remedy}")
        further["loss_ratio"] = str(loss_ratio)
    return further


def loss_ratio_fault(value: float) -> str:
    """Why a number cannot be a loss ratio, or nothing if it can."""
    if 0 <= value <= LARGEST_LOSS_RATIO:
        return ""
    remedy = f"For {value:g}%, write {value / 100:g} or {value:g}%." if value > 0 else "Give one such as 0.65."
    return f"{value:g} is not a loss ratio from 0 to {LARGEST_LOSS_RATIO}. {remedy}"


def _check_loss_ratios(cells: Cells, header: str) -> None:
    given = cells.table.dropna(subset="loss_ratio").drop_duplicates("loss_ratio")
    for line, value in zip(given["line"], given["loss_ratio"], strict=True):
        if fault := loss_ratio_fault(value):
            raise cells.sheet.error(fault, int(cells.sheet.lines.searchsorted(line)), header)


def read_sources(source: TableSource, layout: Layout, options: ReadOptions, loss_ratio: float | str | None) -> Sources:
    """Read the paid triangles, and all that the layout puts beside them."""
    sheet = open_sheet(source, layout, options)
    further = _further_columns(sheet, layout, loss_ratio)
    paid = read_cells(sheet, layout, further)
    if not layout.is_paid:
        require_paid(paid)
    if "loss_ratio" in further:
        _check_loss_ratios(paid, further["loss_ratio"])
    reading = arrange(paid, layout, is_cumulative(paid, layout.cumulative))
    if not layout.is_paid:
        _refuse_incurred_segments(reading)
    if loss_ratio is not None and "loss_ratio" not in further:
        if fault := loss_ratio_fault(number_of(loss_ratio)):
            raise InputError(f"--loss-ratio {fault}")
        for segment in reading.segments:
            segment.loss_ratios[:] = number_of(loss_ratio)
    incurred = _incurred_cells(paid, layout) if layout.incurred else None
    if incurred:
        _pair(reading, arrange(incurred, layout, incurred_is_cumulative(incurred, reading.cumulative)), paid, incurred)
    return Sources(reading, paid, incurred)
