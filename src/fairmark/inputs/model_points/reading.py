"""Reading model points, and checking them against a product's declared columns."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fairmark.errors import InputError
from fairmark.inputs.assumptions.loading import Assumptions
from fairmark.inputs.classes.currency import CURRENCY
from fairmark.inputs.formats.columns import NUMBER_TYPES, spreadsheet_errors
from fairmark.inputs.formats.faults import Fault, as_mask, faulty, tested
from fairmark.inputs.formats.headers import squash
from fairmark.inputs.formats.options import ReadOptions
from fairmark.inputs.formats.reader import TableSource, open_long, read_sheet
from fairmark.inputs.formats.records import BLANK, Records, absences, locate, repeats
from fairmark.inputs.formats.sheet import Sheet, as_text
from fairmark.inputs.formats.totals import labelled_totals, unlabelled_totals
from fairmark.inputs.model_points.column_map import add_line_numbers, decoded
from fairmark.inputs.model_points.derived import EXACT, date_columns, derive
from fairmark.inputs.model_points.points import ID, Points
from fairmark.inputs.workspace import Product

LONG_ID = 1e15
"""A spreadsheet keeps 15 digits of a number."""
MAP_REMEDY = (
    ", or map your own header to it: in the --assumptions folder, put a column_map.csv "
    "with the header line 'column,header' and the line '{},YOUR HEADER'"
)


def _open(source: TableSource, product: Product, options: ReadOptions) -> tuple[TableSource, ReadOptions]:
    """The source, and its options: those of a user's files do not apply to the samples."""
    if not isinstance(source, str | Path):
        return source, options
    file = open_long(source)
    if file.path not in (product.sample_points, product.sample_book):
        return file, options
    label = product.workspace.label(file.path)
    return replace(file, name=label, part=""), ReadOptions(valuation_date=options.valuation_date)


def _rounded_ids(sheet: Sheet, position: int) -> tuple[list[Fault], list[str]]:
    """Long ids that a spreadsheet has held as numbers: faults if that made two alike, or else a warning."""
    ids = sheet.cells[position]
    if pa.types.is_floating(ids.type):
        rounded = as_mask(pc.greater_equal(pc.abs(ids), LONG_ID))
    elif pa.types.is_string(ids.type):
        rounded = tested(ids, pc.match_substring_regex, r"^\d(?:[.,]\d+)?[eE]\+\d\d$")
        if sheet.name and position in sheet.stored_numbers:
            rounded = rounded | (np.abs(sheet.stored_numbers[position]) >= LONG_ID)
    else:
        return [], []
    if not rounded.any():
        return [], []
    texts, header = as_text(ids), sheet.headers[position]
    wording = "{} was held as a floating-point number, which can lose an id's last digits. Export the ids as text."
    (fault,) = Fault.where(rounded, header, wording, texts)
    if len(pc.unique(fault.details)) < len(fault.rows):
        return [fault], []
    return [], [f"{sheet.file}, line {sheet.lines[fault.rows[0]]}, {header}: {fault.message(0)}"]


def read_points(
    source: "TableSource | Sheet", product: Product, assumptions: Assumptions, keep: Sequence[str] = ()
) -> Points:
    """Read model points. A fault of the whole file raises InputError; those of single rows wait in `problems()`.

    `keep` names columns that the caller will group by: each must exist, and is not taken for a misspelling.
    """
    columns = [*product.columns, *date_columns(product.columns)]
    own = assumptions.column_map
    own_headers = {name: column.header for name, column in own.items()}
    expected = [*(header for column in columns for header in column.headers), *own_headers.values()]
    sheet = source if isinstance(source, Sheet) else read_sheet(*_open(source, product, assumptions.options), expected)
    add_line_numbers(sheet, own)
    positions = locate(sheet, columns, own_headers)
    sheet.witnesses = [positions[c.name] for c in columns if c.name in positions and c.type in NUMBER_TYPES]
    records = Records(as_cells=True)
    derived = derive(sheet, product.columns, positions, records)
    absent = [c for c in product.columns if c.name not in positions and c.name not in derived]
    kept = [position for name in keep if (position := sheet.find(name)) is not None]
    mapped = {name: column for name, column in own.items() if name not in {column.name for column in columns}}
    known = {CURRENCY, *assumptions.labels, *assumptions.named_columns(), *(squash(c.header) for c in mapped.values())}
    kept += [position for position, header in enumerate(sheet.headers) if squash(header) in known]
    problems, warnings = absences(sheet, absent, [*positions.values(), *kept], MAP_REMEDY)
    if problems:
        raise InputError(problems)
    if not len(sheet):
        raise sheet.error("there are no model points under the header. Add at least one row.")
    warnings += [
        f"{sheet.file} has no column {own_headers[column.name]}, which column_map.csv gives for {column.name}."
        for column in absent
        if column.name in own_headers
    ]
    warnings += [
        f"{sheet.file} has no column {column.header}, which column_map.csv gives for {name}."
        for name, column in mapped.items()
        if sheet.find(column.header, name) is None
    ]
    for column in product.columns:
        if column.name != ID and column.name not in derived:
            position, codes = positions.get(column.name), own[column.name].codes if column.name in own else {}
            records.read(decoded(sheet, position, codes) if codes and position is not None else sheet, column, position)
    ids, id_header = sheet.cells[positions[ID]], sheet.headers[positions[ID]]
    blank = sheet.blank(positions[ID])
    rounded, doubts = _rounded_ids(sheet, positions[ID])
    usable = ~blank & ~faulty(rounded, len(sheet))
    records.faults += Fault.where(blank, id_header, BLANK, ids) + rounded + repeats(sheet, ids, usable, id_header)
    if pa.types.is_string(ids.type):
        records.faults += spreadsheet_errors(ids, id_header)
    amounts = {c.name: records.values[c.name] for c in product.columns if c.type == "number" and c.name in positions}
    totals, named_so = labelled_totals(sheet, positions[ID], amounts, sheet.witnesses)
    records.settle(sheet, [positions[ID]], totals)
    warnings += doubts + named_so
    if not totals and not named_so and not any(fault.rows[-1] == len(sheet) - 1 for fault in records.faults):
        warnings += unlabelled_totals(sheet, amounts)
    names = [column.name for column in product.columns]
    names += [name + EXACT for name in names if name + EXACT in records.values]
    points = Points(
        file=sheet.file,
        path=sheet.path,
        lines=sheet.lines,
        warnings=[*sheet.warnings, *warnings],
        _ids=ids,
        _values={name: records.values[name] for name in names if name != ID},
        _given={name: records.given[name] for name in names if name != ID},
        _headers={name: sheet.headers[positions[name]] for name in names if name in positions},
        _defaulted=frozenset(column.name for column in absent if column.default not in ("none", "absent")),
        _sheet=sheet,
        _taken=None,
        _faults=records.faults,
        headers_read=frozenset({id_header, *records.used}),
        _mapped=mapped,
    )
    for name in keep:
        if name not in points.names and sheet.find(name) is None:
            points.labels(name)
    return points
