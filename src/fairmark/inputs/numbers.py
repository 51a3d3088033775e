"""Numbers as people write them: either decimal mark, thousands separators, currency signs, percentages, brackets."""

from collections.abc import Callable

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fairmark.inputs.faults import Fault, Floats, Mask, as_mask

CURRENCY = r"(?:(?:US|AU?|CA?|NZ|HK|R|S)?\$|\p{Sc}|USD|EUR|GBP|CHF|JPY|CAD|AUD|NZD|SEK|NOK|DKK|PLN|ZAR|INR|CNY)"
EXPONENT = r"(?:[eE][-+]?\d+)?"
# Thousands come in threes, or in India in twos above the first three.
WHOLE = r"(?:\d+|[1-9]\d{{0,2}}(?:(?:{0}\d{{3}})+|(?: \d{{3}})+|(?:'\d{{3}})+|(?:{0}\d\d)+{0}\d{{3}}))"
SHAPES = {
    "point": rf"^(?:{WHOLE.format(',')}(?:\.\d*)?|\.\d+){EXPONENT}$",
    "comma": "^(?:" + WHOLE.format(r"\.") + rf"(?:,\d+)?|,\d+){EXPONENT}$",
}
LIKE_THOUSANDS = r"^[-+]?[1-9]\d{0,2}\.\d{3}$"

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


def _plain_numbers(cells: pa.Array, blank: Mask) -> Floats | None:
    try:
        return _cast(pc.if_else(blank, None, cells) if blank.any() else cells)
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
    values = _plain_numbers(cells, blank) if mark != "comma" else None
    faults: list[Fault] = []
    if values is None or (mark == "auto" and _may_be_thousands(cells)):
        written = Written(cells)
        votes = written.votes()
        either = written.fits["point"] & written.fits["comma"]
        doubtful = either & (written.has(",") | written.has("."))
        chosen = mark
        if mark == "auto" and any(votes.values()):
            chosen = max(votes, key=votes.__getitem__)
        elif mark == "auto":
            chosen = elsewhere() if doubtful.any() else "point"
        if chosen not in SHAPES:
            doubtful &= written.has(",") | (chosen == "both" or not point_is_usual)
            faults += Fault.where(doubtful, column, AMBIGUOUS, cells)
            chosen = "point"
        else:
            doubtful[:] = False
        values = np.where(doubtful, np.nan, written.values(chosen))
        readable = written.fits["point"] | written.fits["comma"]
        faults += Fault.where(readable & ~written.fits[chosen], column, _other_mark(chosen, mark != "auto"), cells)
        faults += Fault.where(~readable & ~blank, column, NOT_A_NUMBER, cells)
        faults += _mixed_currencies(pc.if_else(readable, cells, ""), column)
        endless = np.isinf(values)
    else:
        endless = ~np.isfinite(values) & ~blank
    values[endless] = np.nan
    return values, faults + Fault.where(endless, column, NOT_FINITE, cells)


def _may_be_thousands(cells: pa.Array) -> bool:
    """Whether a column of plain numbers has points, and every one could be a thousands separator."""
    dotted = cells.filter(pc.match_substring(cells, "."))
    return len(dotted) > 0 and all(
        pc.all(pc.match_substring_regex(part, LIKE_THOUSANDS)).as_py() for part in (dotted[:100], dotted)
    )
