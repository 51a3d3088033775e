"""From the bytes of a text file to UTF-8 with plain line ends."""

import codecs
import re

from fairmark.errors import InputError, Problem

MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
LATIN_PAGES = ["cp1252", "cp1250", "cp1254"]
OTHER_PAGES = ["cp1251", "cp1253", "cp1255", "cp1256", "cp932", "gb18030", "cp949", "cp950"]
SAMPLE_BYTES = 65_536


def to_utf8(data: bytes, file: str, stated: str | None) -> tuple[bytes, list[str]]:
    """The text as UTF-8, and a warning if its code page was guessed. A mark or valid UTF-8 outranks `stated`."""
    warnings: list[str] = []
    encoding = next((name for mark, name in MARKS if data.startswith(mark)), None) or _unmarked_utf16(data)
    if encoding is None and not _is_utf8(data):
        encoding = stated or _guess(data)
        if not stated:
            found = re.search(rb"[^\n\r,;\t]{0,20}[\x80-\xff][^\n\r,;\t]{0,20}", data)
            example = found[0].decode(encoding, "replace") if found else ""
            warnings.append(
                f"{file} is not UTF-8 and was read as {encoding}, which gives {example!r}. "
                "If that is wrong, name the code page with --set encoding=NAME."
            )
    if encoding is not None:
        try:
            data = data.decode(encoding).encode()
        except LookupError:
            raise InputError(f"encoding: {encoding} is not known. Use a name such as cp1252 or utf-16.") from None
        except UnicodeDecodeError as error:
            message = f"this is not {encoding} text, or is cut short. Save it as UTF-8, or add --set encoding=NAME."
            raise InputError(Problem(message, file, data.count(b"\n", 0, error.start) + 1)) from None
    if b"\0" in data:
        raise InputError(Problem("this is not a text file, or is damaged. Save it again as CSV or xlsx.", file))
    if b"\r" in data:
        data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return data.removesuffix(b"\x1a"), warnings


def _is_utf8(data: bytes) -> bool:
    try:
        return data.isascii() or bool(data.decode())
    except UnicodeDecodeError:
        return False


def _unmarked_utf16(data: bytes) -> str | None:
    head = data[:1000]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 > 4 * min(even, odd):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _guess(data: bytes) -> str:
    """Western European where the other characters stand singly among ASCII, as accents and currency signs do."""
    sample = b"\n".join(line for line in data.splitlines() if not line.isascii())[:SAMPLE_BYTES]
    as_utf8 = sample.decode(errors="replace")
    if sum(not character.isascii() for character in as_utf8) > 3 * as_utf8.count("\ufffd"):
        # UTF-8 with a few stray bytes, which is refused at the first of them.
        return "utf-8"
    if not re.search(rb"[\x80-\xff]{3}|[\x81\x8d\x8f\x90\x9d]", sample):
        return "cp1252"
    from charset_normalizer import from_bytes

    # Latin scripts do not put four accented letters together.
    pages = OTHER_PAGES if re.search(rb"[\x80-\xff]{4}", sample) else LATIN_PAGES + OTHER_PAGES
    best = from_bytes(sample.rsplit(b"\n", 1)[0], cp_isolation=pages).best()
    return best.encoding if best else "cp1252"
