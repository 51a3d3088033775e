"""Numbers as people write them: either decimal mark, thousands separators, currency signs, percentages, brackets."""

from collections.abc import Callable

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fairmark import scratch
from fairmark.inputs.formats.faults import Fault, Floats, Mask, as_mask, mentions, tested

CURRENCY = r"(?:(?:US|AU?|CA?|NZ|HK|R|S)?\$|\p{Sc}|USD|EUR|GBP|CHF|JPY|CAD|AUD|NZD|SEK|NOK|DKK|PLN|ZAR|INR|CNY)"
EXPONENT = r"(?:[eE][-+]?\d+)?"
# Thousands come in threes, or in India in twos above the first three.
WHOLE = r"(?:\d+|[1-9]\d{{0,2}}(?:(?:{0}\d{{3}})+|(?: \d{{3}})+|(?:'\d{{3}})+|(?:{0}\d\d)+{0}\d{{3}}))"
SHAPES = {
    "point": rf"^(?:{WHOLE.format(',')}(?:\.\d*)?|\.\d+){EXPONENT}$",
    "comma": "^(?:" + WHOLE.format(r"\.") + rf"(?:,\d+)?|,\d+){EXPONENT}$",
}
LIKE_THOUSANDS = r"^[-+]?[1-9]\d{0,2}\.(?:\d{3}(?:[eE].*)?)?$"

NOT_A_NUMBER = "{} is not a number. Write the number alone, such as 1234.5."
NOT_FINITE = "{} is not a finite number. Write the amount."
AMBIGUOUS = (
    "{} could have a decimal mark or a thousands separator, and nothing in the file says which. "
    "Add --set decimal_mark=point or --set decimal_mark=comma."
)


class Written:
    """A column of text, taken apart into signs, percent signs and digits."""

    def __init__(self, cells: pa.Array) -> None:
        text = scratch.converted(_signed, cells)
        self.negative = tested(text, pc.starts_with, "-")
        self.percent = tested(text, pc.ends_with, "%")
        self.digits = scratch.converted(lambda t: pc.replace_substring_regex(t, r"^(?:[-+] *)?(.*?) *%?$", r"\1"), text)
        self.fits = {mark: tested(self.digits, pc.match_substring_regex, shape) for mark, shape in SHAPES.items()}

    def votes(self) -> dict[str, int]:
        """How many cells make sense under one decimal mark only."""
        point, comma = self.fits["point"], self.fits["comma"]
        return {"point": int((point & ~comma).sum()), "comma": int((comma & ~point).sum())}

    def has(self, character: str) -> Mask:
        return tested(self.digits, pc.match_substring, character)

    def values(self, mark: str) -> Floats:
        """The numbers under a decimal mark, NaN where a cell does not fit it."""
        values = np.empty(len(self.digits))
        for rows in scratch.batches(len(values)):
            text = pc.replace_substring_regex(self.digits[rows], "[, ']" if mark == "point" else "[. ']", "")
            text = pc.replace_substring(text, ",", ".")
            # Moving the exponent gives 4.45% the very same float as 0.0445, which dividing by 100 does not.
            if (shifted := self.percent[rows]).any():
                shifted = shifted & ~as_mask(pc.match_substring_regex(text, "[eE]"))
                text = pc.if_else(shifted, pc.binary_join_element_wise(text, "e-2", ""), text)
            signed = _cast(pc.if_else(self.fits[mark][rows], text, None)) * np.where(self.negative[rows], -1, 1)
            values[rows] = signed / np.where(self.percent[rows] & ~shifted, 100, 1)
        return values


def _signed(cells: pa.Array) -> pa.Array:
    """Amounts without their currency, and with any minus in front."""
    text = pc.replace_substring_regex(_plain_characters(cells), rf"^([-+(]?) *{CURRENCY} *", r"\1")
    text = pc.replace_substring_regex(text, rf" *{CURRENCY}([-)]?)$", r"\1")
    return pc.replace_substring_regex(text, r"^\( *(.*?) *\)(%?)$|^([^-+].*?) *-$", r"-\1\2\3")


def _plain_characters(cells: pa.Array) -> pa.Array:
    if pc.all(pc.string_is_ascii(cells)).as_py():
        return cells
    # Superscripts and fractions would otherwise be normalised into digits.
    text = pc.utf8_normalize(pc.replace_substring_regex(cells, r"\p{No}", "?"), "NFKC")
    return pc.replace_substring(pc.replace_substring_regex(text, "[\u2212\u2013]", "-"), "\u2019", "'")


def _cast(cells: pa.Array) -> Floats:
    return np.asarray(pc.cast(cells, pa.float64()).to_numpy(zero_copy_only=False), dtype=np.float64)


def _plain_numbers(cells: pa.Array, blank: Mask, mark: str) -> Floats | None:
    """The quick way, for a column of bare numbers whose one decimal mark is beyond doubt."""
    has_points, has_commas = mentions(cells, "."), mentions(cells, ",")
    if (has_points and (has_commas or mark == "comma")) or (has_commas and mark == "point"):
        return None
    values, is_doubtful = np.empty(len(cells)), mark == "auto" and (has_points or has_commas)
    for rows in scratch.batches(len(cells)):
        text = pc.replace_substring(cells[rows], ",", ".") if has_commas else cells[rows]
        is_doubtful = is_doubtful and _could_be_thousands(text[:1000]) and _could_be_thousands(text)
        try:
            values[rows] = _cast(pc.if_else(blank[rows], None, text) if blank[rows].any() else text)
        except pa.ArrowInvalid:
            return None
    return None if is_doubtful else values


def _could_be_thousands(text: pa.Array) -> bool:
    marked = text.filter(pc.match_substring(text, "."))
    return bool(pc.all(pc.match_substring_regex(marked, LIKE_THOUSANDS), min_count=0).as_py())


def _other_mark(mark: str, stated: bool) -> str:
    reason = f"decimal_mark is set to {mark}" if stated else f"the rest of the column has a decimal {mark}"
    return f"{{}} does not fit, as {reason}. Write it with a decimal {mark}."


def _currency_signs(cells: pa.Array, readable: Mask) -> pa.Array:
    return pc.struct_field(pc.extract_regex(pc.if_else(readable, cells, ""), f"(?P<sign>{CURRENCY})"), "sign")


def _mixed_currencies(cells: pa.Array, readable: Mask, column: str) -> list[Fault]:
    signs = scratch.converted(_currency_signs, cells, readable)
    found = pc.unique(signs).drop_null().to_pylist()
    if len(found) < 2:
        return []
    wording = f"{{}} is not in the column's first currency, {found[0]}. Convert all amounts to one currency."
    return Fault.where(tested(signs, pc.not_equal, found[0]), column, wording, cells)


def parse_numbers(
    cells: pa.Array, column: str, mark: str, elsewhere: Callable[[], str], point_is_usual: bool
) -> tuple[Floats, list[Fault]]:
    """Read trimmed text as numbers, NaN where a cell is blank or faulty.

    `mark` is the stated decimal mark or "auto". Under "auto" the column's own cells settle it, or else `elsewhere()`,
    the mark that the rest of the file shows ("" for none, "both" for a conflict). Failing both, `1,234` is refused,
    and so is `1.234` unless `point_is_usual` in this kind of file.
    """
    blank = tested(cells, pc.equal, "")
    values = _plain_numbers(cells, blank, mark)
    if values is None:
        values, faults = _written_numbers(cells, column, mark, elsewhere, point_is_usual)
        endless = np.isinf(values)
    else:
        faults, endless = [], ~np.isfinite(values) & ~blank
    values[endless] = np.nan
    return values, faults + Fault.where(endless, column, NOT_FINITE, cells)


def _written_numbers(
    cells: pa.Array, column: str, stated: str, elsewhere: Callable[[], str], point_is_usual: bool
) -> tuple[Floats, list[Fault]]:
    written = Written(cells)
    votes = written.votes()
    readable = written.fits["point"] | written.fits["comma"]
    doubtful = written.fits["point"] & written.fits["comma"] & (written.has(",") | written.has("."))
    mark = stated
    if stated == "auto":
        mark = max(votes, key=votes.__getitem__) if any(votes.values()) or not doubtful.any() else elsewhere()
    if mark in SHAPES:
        doubtful[:] = False
    else:
        doubtful &= written.has(",") | (mark == "both" or not point_is_usual)
        mark = "point"
    faults = [
        *Fault.where(doubtful, column, AMBIGUOUS, cells),
        *Fault.where(readable & ~written.fits[mark], column, _other_mark(mark, stated != "auto"), cells),
        *Fault.where(~readable & tested(cells, pc.not_equal, ""), column, NOT_A_NUMBER, cells),
        *_mixed_currencies(cells, readable, column),
    ]
    values = written.values(mark)
    values[doubtful] = np.nan
    return values, faults
