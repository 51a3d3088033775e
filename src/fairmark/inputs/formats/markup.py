"""What a workbook stores beside its values and calamine does not give: its extent, number formats and failed cells."""

import io
import re
import struct
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import TypeAlias
from xml.etree import ElementTree
from zipfile import ZipFile

from fairmark.inputs.formats.faults import UNCALCULATED

Place: TypeAlias = tuple[int, int]
"""A cell's row and column, from 0."""

PERCENT, PERCENT_SIGN = "%", '"%"'
"""Formats that show 0.04, and 4, as 4%."""
BUILT_IN_FORMATS = {9: "0%", 10: "0.00%"}
LITERAL = re.compile(r'"[^"]*"|[\\_*].|\[[^\]]*\]')

ERROR_CELL = re.compile(rb'<c ([^>]*\bt="e"[^>]*)>.*?<v>([^<]*)<', re.DOTALL)
FORMULA_WITHOUT_VALUE = re.compile(
    rb'<c ((?:(?!t="str")[^>])*)><f(?:[^>]*/>|[^>]*>[^<]*</f>)(?:<v ?/>|<v>(0)?</v>)?</c>'
)
FILLED_COLUMN = re.compile(rb'<c (?:[^>]*? )??r="([A-Z]+)[^>/]*>(?!</)')
COLUMN_SUM = re.compile(
    rb'<c r="([A-Z]+)(\d+)"[^>]*><f[^>]*>\+?(?:SUM\(|SUBTOTAL\((?:9|109),)\$?\1\$?\d+[:,]\$?\1\$?\d+[^<()]*\)</f>'
)
ADDRESS = re.compile(rb'\br="([A-Z]+)(\d+)"')

TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
VALUE_TYPE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}value-type"
CALC_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"

# The numbers of the records of an xlsb file.
ROW, FORMAT, STYLE, SHEET, MERGE, CELL_STYLES, CELL_STYLES_END = 0, 44, 47, 156, 176, 617, 618
FILLED_CELLS, ERROR_CELLS = range(2, 12), (3, 11)
ERRORS = {7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!"}


@dataclass
class Markup:
    """One sheet's. `height` and `width` reach its last filled row and column."""

    height: int = 0
    width: int = 0
    formats: dict[Place, str] = field(default_factory=dict)
    """PERCENT, PERCENT_SIGN, or as many zeros as a number is padded to."""
    unread: dict[Place, str] = field(default_factory=dict)
    """Errors, and formulas with no saved value. Calamine gives these as blanks, which some columns allow."""
    sums: list[Place] = field(default_factory=list)
    """The cells whose formula adds up a range of their own column."""
    merges: list[tuple[Place, Place]] = field(default_factory=list)


def _meaning(code: str) -> str:
    """What a number format changes in how a number reads, if anything."""
    code = code.partition(";")[0]
    if "%" in LITERAL.sub("", code):
        return PERCENT
    if re.search(r'" ?% ?"|\\%', code):
        return PERCENT_SIGN
    return code if re.fullmatch("00+", code) else ""


def _styles(formats: list[int], codes: dict[int, str]) -> dict[int, str]:
    """The meaning of each cell style that has one, given each style's format."""
    codes = BUILT_IN_FORMATS | codes
    return {style: meaning for style, number in enumerate(formats) if (meaning := _meaning(codes.get(number, "")))}


def _linked(archive: ZipFile, links: str, link: str) -> bytes:
    items = ElementTree.fromstring(archive.read(links))
    target = {item.get("Id"): item.attrib["Target"] for item in items}[link]
    return archive.read(target[1:] if target.startswith("/") else f"xl/{target}")


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(letters)))


def _place(attributes: bytes) -> Place | None:
    address = ADDRESS.search(attributes)
    return (int(address[2]) - 1, _column_number(address[1]) - 1) if address else None


def _xlsx_styles(archive: ZipFile) -> dict[int, str]:
    if "xl/styles.xml" not in archive.namelist():
        return {}
    root = ElementTree.fromstring(archive.read("xl/styles.xml"))
    codes = {int(f.attrib["numFmtId"]): f.get("formatCode", "") for f in root.iterfind("{*}numFmts/{*}numFmt")}
    return _styles([int(style.get("numFmtId", 0)) for style in root.iterfind("{*}cellXfs/{*}xf")], codes)


def xlsx_markup(archive: ZipFile, name: str) -> Markup:
    book = archive.read("xl/workbook.xml")
    sheets = {sheet.get("name"): sheet for sheet in ElementTree.fromstring(book).iterfind(".//{*}sheet")}
    link = next((value for key, value in sheets[name].attrib.items() if key.endswith("}id")), "")
    xml = _linked(archive, "xl/_rels/workbook.xml.rels", link)
    if prefix := re.search(rb"<(\w+:)worksheet", xml[:1000]):
        xml = xml.replace(b"<" + prefix[1], b"<").replace(b"</" + prefix[1], b"</")
    end = max(xml.rfind(b"</v>"), xml.rfind(b"</is>"), xml.rfind(b"</f>"), 0)
    last = _place(xml[max(xml.rfind(b"<c ", 0, end), 0) : end])
    markup = Markup(last[0] + 1 if last else 0, max(map(_column_number, set(FILLED_COLUMN.findall(xml))), default=0))
    unread = [(m[1], m[2].decode()) for m in ERROR_CELL.finditer(xml)] if b't="e"' in xml else []
    if b"<f" in xml:
        # A program that leaves its formulas for Excel to calculate stores 0 for each.
        zero_is_none = b'fullCalcOnLoad="1"' in book
        unread += [(m[1], UNCALCULATED) for m in FORMULA_WITHOUT_VALUE.finditer(xml) if zero_is_none or not m[2]]
        markup.sums = [(int(row) - 1, _column_number(column) - 1) for column, row in COLUMN_SUM.findall(xml)]
    markup.unread = {place: text for attributes, text in unread if (place := _place(attributes))}
    if styles := _xlsx_styles(archive):
        styled = re.finditer(rb'<c ([^>]*\bs="(%s)"[^>/]*)>' % "|".join(map(str, styles)).encode(), xml)
        markup.formats = {place: styles[int(m[2])] for m in styled if (place := _place(m[1]))}
    return markup


def ods_markup(archive: ZipFile, most_cells: int) -> dict[str, Markup]:
    """That of every sheet. Of one with more than `most_cells`, only the extent is complete."""
    found: dict[str, Markup] = {}
    markup, row = Markup(), 0
    with archive.open("content.xml") as content:
        for _, element in ElementTree.iterparse(content):
            if element.tag == f"{TABLE}table":
                found[element.get(f"{TABLE}name", "")], markup, row = markup, Markup(), 0
            elif element.tag == f"{TABLE}table-row":
                rows = range(row, row + int(element.get(f"{TABLE}number-rows-repeated", 1)))
                _ods_row(markup, element, rows, most_cells)
                row = rows.stop
                element.clear()
    return found


def _ods_row(markup: Markup, cells: ElementTree.Element, rows: range, most_cells: int) -> None:
    columns = range(0)
    for cell in cells:
        columns = range(columns.stop, columns.stop + int(cell.get(f"{TABLE}number-columns-repeated", 1)))
        kind, formula = cell.get(VALUE_TYPE), cell.get(f"{TABLE}formula")
        if kind is None and formula is None:
            continue
        markup.height, markup.width = rows.stop, max(markup.width, columns.stop)
        if markup.height * markup.width > most_cells:
            continue
        text = "".join(cell.itertext()).strip()
        places = ((row, column) for row in rows for column in columns)
        if cell.get(CALC_TYPE) == "error" or (kind is None and not len(cell)):
            markup.unread.update(dict.fromkeys(places, text or UNCALCULATED))
        elif kind == "percentage" or (kind == "float" and text.endswith("%")):
            markup.formats.update(dict.fromkeys(places, PERCENT if kind == "percentage" else PERCENT_SIGN))
        elif kind == "float" and text.isdecimal() and text.startswith("0") and len(text) > 1:
            markup.formats.update(dict.fromkeys(places, "0" * len(text)))
        down, across = (int(cell.get(f"{TABLE}number-{way}-spanned", 1)) for way in ("rows", "columns"))
        if down * across > 1:
            markup.merges.append(((rows[0], columns[0]), (rows[0] + down - 1, columns[0] + across - 1)))


def xls_markup(data: bytes, name: str) -> Markup | None:
    """None if xlrd cannot read what calamine can. The format itself keeps a sheet within the limits."""
    try:
        import xlrd

        options = {"formatting_info": True, "on_demand": True, "ragged_rows": True, "logfile": io.StringIO()}
        book = xlrd.open_workbook(file_contents=data, **options)
        sheet = book.sheet_by_name(name)
    except Exception:  # xlrd raises errors of many kinds
        return None
    codes = {number: code.format_str for number, code in book.format_map.items() if code.format_str}
    markup, styles = Markup(), _styles([style.format_key for style in book.xf_list], codes)
    for row in range(sheet.nrows):
        for column, cell in enumerate(sheet.row(row)):
            if cell.ctype == xlrd.XL_CELL_ERROR:
                markup.unread[row, column] = ERRORS.get(cell.value, "#N/A")
            elif cell.xf_index in styles:
                markup.formats[row, column] = styles[cell.xf_index]
    return markup


def _records(data: bytes) -> Iterator[tuple[int, bytes]]:
    """Each record's number and content. The number and the length are written seven bits to a byte."""
    at = 0
    while at < len(data):
        heads = []
        for _ in range(2):
            value = shift = 0
            while data[at] & 0x80:
                value, shift, at = value | (data[at] & 0x7F) << shift, shift + 7, at + 1
            heads.append(value | data[at] << shift)
            at += 1
        yield heads[0], data[at : at + heads[1]]
        at += heads[1]


def _wide_text(content: bytes, at: int) -> tuple[str, int]:
    """Text after its length, and where it ends."""
    end = at + 4 + 2 * max(struct.unpack_from("<i", content, at)[0], 0)
    return content[at + 4 : end].decode("utf-16-le", "replace"), end


def _xlsb_styles(archive: ZipFile) -> dict[int, str]:
    formats, codes, inside = [], {}, False
    for kind, content in _records(archive.read("xl/styles.bin") if "xl/styles.bin" in archive.namelist() else b""):
        inside = kind == CELL_STYLES or (inside and kind != CELL_STYLES_END)
        if kind == FORMAT:
            codes[struct.unpack_from("<H", content)[0]] = _wide_text(content, 2)[0]
        elif kind == STYLE and inside:
            formats.append(struct.unpack_from("<H", content, 2)[0])
    return _styles(formats, codes)


def xlsb_markup(archive: ZipFile, name: str) -> Markup:
    links = {}
    for kind, content in _records(archive.read("xl/workbook.bin")):
        if kind == SHEET:
            link, end = _wide_text(content, 8)
            links[_wide_text(content, end)[0]] = link
    markup, row, styles = Markup(), 0, _xlsb_styles(archive)
    for kind, content in _records(_linked(archive, "xl/_rels/workbook.bin.rels", links[name])):
        if kind == ROW:
            row = struct.unpack_from("<I", content)[0]
        elif kind in FILLED_CELLS:
            column, style = struct.unpack_from("<II", content)
            markup.height, markup.width = max(markup.height, row + 1), max(markup.width, column + 1)
            if kind in ERROR_CELLS:
                markup.unread[row, column] = ERRORS.get(content[8], "#N/A")
            elif meaning := styles.get(style & 0xFFFFFF):
                markup.formats[row, column] = meaning
        elif kind == MERGE:
            top, bottom, left, right = struct.unpack_from("<4I", content)
            markup.merges.append(((top, left), (bottom, right)))
    return markup
