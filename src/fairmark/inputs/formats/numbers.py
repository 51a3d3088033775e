"""Numbers as people write them: either decimal mark, thousands separators, currency signs, percentages, brackets."""

from collections.abc import Callable

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fairmark.inputs.formats.faults import Fault, Floats, Mask, as_mask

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
        text = _plain_characters(cells)
        text = pc.replace_substring_regex(text, rf"^([-+(]?) *{CURRENCY} *", r"\1")
        text = pc.replace_substring_regex(text, rf" *{CURRENCY}([-)]?)$", r"\1")
        text = pc.replace_substring_regex(text, r"^\( *(.*?) *\)(%?)$|^([^-+].*?) *-$", r"-\1\2\3")
        self.negative = as_mask(pc.starts_with(text, "-"))
        self.percent = as_mask(pc.ends_with(text, "%"))
        self.digits = pc.replace_substring_regex(text, r"^(?:[-+] *)?(.*?) *%?$", r"\1")
        self.fits = {mark: as_mask(pc.match_substring_regex(self.digits, shape)) for mark, shape in SHAPES.items()}

    def votes(self) -> dict[str, int]:
        """How many cells make sense under one decimal mark only."""
        point, comma = self.fits["point"], self.fits["comma"]
        return {"point": int((point & ~comma).sum()), "comma": int((comma & ~point).sum())}

    def has(self, character: str) -> Mask:
        return as_mask(pc.match_substring(self.digits, character))

    def values(self, mark: str) -> Floats:
        """The numbers under a decimal mark, NaN where a cell does not fit it."""
        text = pc.replace_substring_regex(self.digits, "[, ']" if mark == "point" else "[. ']", "")
        text = pc.replace_substring(text, ",", ".")
        # Moving the exponent gives 4.45% the very same float as 0.0445, which dividing by 100 does not.
        shifted = self.percent & ~self.has("e") & ~self.has("E")
        if shifted.any():
            text = pc.if_else(shifted, pc.binary_join_element_wise(text, "e-2", ""), text)
        values = _cast(pc.if_else(self.fits[mark], text, None))
        return values * np.where(self.negative, -1, 1) / np.where(self.percent & ~shifted, 100, 1)


def _plain_characters(cells: pa.Array) -> pa.Array:
    if pc.all(pc.string_is_ascii(cells)).as_py():
        return cells
    # Superscripts and fractions would otherwise be normalised into digits.
    text = pc.utf8_normalize(pc.replace_substring_regex(cells, r"\p{No}", "?"), "NFKC")
    return pc.replace_substring(pc.replace_substring_regex(text, "[\u2212\u2013]", "-"), "\u2019", "'")


def _cast(cells: pa.Array) -> Floats:
    return np.array(pc.cast(cells, pa.float64()).to_numpy(zero_copy_only=False), dtype=np.float64)


def _plain_numbers(cells: pa.Array, blank: Mask, mark: str) -> Floats | None:
    """The quick way, for a column of bare numbers whose one decimal mark is beyond doubt."""
    has_points, has_commas = (pc.any(pc.match_substring(cells, character)).as_py() for character in ".,")
    if (has_points and (has_commas or mark == "comma")) or (has_commas and mark == "point"):
        return None
    text = pc.replace_substring(cells, ",", ".") if has_commas else cells
    if mark == "auto" and (has_points or has_commas):
        marked = text.filter(pc.match_substring(text, "."))
        if all(pc.all(pc.match_substring_regex(part, LIKE_THOUSANDS)).as_py() for part in (marked[:100], marked)):
            return None
    try:
        return _cast(pc.if_else(blank, None, text) if blank.any() else text)
    except pa.ArrowInvalid:
        return None


def _other_mark(mark: str, stated: bool) -> str:
    reason = f"decimal_mark is set to {mark}" if stated else f"the rest of the column has a decimal {mark}"
    return f"{{}} does not fit, as {reason}. Write it with a decimal {mark}."


def _mixed_currencies(cells: pa.Array, column: str) -> list[Fault]:
    signs = pc.struct_field(pc.extract_regex(cells, f"(?P<sign>{CURRENCY})"), "sign")
    found = pc.unique(signs.drop_null()).to_pylist()
    if len(found) < 2:
        return []
    wording = f"{{}} is not in the column's first currency, {found[0]}. Convert all amounts to one currency."
    return Fault.where(as_mask(pc.not_equal(signs, found[0])), column, wording, cells)


def parse_numbers(
    cells: pa.Array, column: str, mark: str, elsewhere: Callable[[], str], point_is_usual: bool
) -> tuple[Floats, list[Fault]]:
    """Read trimmed text as numbers, NaN where a cell is blank or faulty.

    `mark` is the stated decimal mark or "auto". Under "auto" the column's own cells settle it, or else `elsewhere()`,
    the mark that the rest of the file shows ("" for none, "both" for a conflict). Failing both, `1,234` is refused,
    and so is `1.234` unless `point_is_usual` in this kind of file.
    """
    blank = as_mask(pc.equal(cells, ""))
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
        *Fault.where(~readable & as_mask(pc.not_equal(cells, "")), column, NOT_A_NUMBER, cells),
        *_mixed_currencies(pc.if_else(readable, cells, ""), column),
    ]
    return np.where(doubtful, np.nan, written.values(mark)), faults
