"""From the bytes of a text file to UTF-8 with plain line ends."""

import codecs
import re
from collections.abc import Iterable, Iterator

from fairmark import scratch
from fairmark.errors import InputError, Problem
from fairmark.scratch import Content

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
END_MARK = b"\x1a"


def to_utf8(data: Content, file: str, stated: str | None) -> tuple[Content, list[str]]:
    """The text as UTF-8, and a warning if its code page was guessed. A mark or valid UTF-8 outranks `stated`."""
    warnings: list[str] = []
    head = data[:1000]
    encoding = next((name for mark, name in MARKS if head.startswith(mark)), None) or _unmarked_utf16(head)
    if encoding is None and not _is_utf8(data):
        encoding = stated or _guess(sample := _foreign_lines(data))
        if not stated:
            found = re.search(rb"[^\n\r,;\t]{0,20}[\x80-\xff][^\n\r,;\t]{0,20}", sample)
            example = found[0].decode(encoding, "replace") if found else ""
            warnings.append(
                f"{file} is not UTF-8 and was read as {encoding}, which gives {example!r}. "
                "If that is wrong, name the code page with --set encoding=NAME."
            )
    if encoding or data[-1:] == END_MARK or any(b"\r" in chunk for chunk in scratch.chunks(data)):
        data = scratch.spooled(_plain_ends(_decoded(data, file, encoding) if encoding else scratch.chunks(data)))
    if any(b"\0" in chunk for chunk in scratch.chunks(data)):
        raise InputError(Problem("this is not a text file, or is damaged. Save it again as CSV or xlsx.", file))
    return data, warnings


def _decoded(data: Content, file: str, encoding: str) -> Iterator[bytes]:
    try:
        b" ".decode(encoding, "ignore")
    except LookupError:
        raise InputError(f"encoding: {encoding} is not known. Use a name such as cp1252 or utf-16.") from None
    name = codecs.lookup(encoding).name
    is_unmarked = name in ("utf-16", "utf-32") and not data[:4].startswith(tuple(mark for mark, _ in MARKS))
    decoder, lines = codecs.getincrementaldecoder(f"{name}-le" if is_unmarked else name)(), 0
    try:
        for chunk in scratch.chunks(data):
            text = decoder.decode(chunk).encode()
            lines += text.count(b"\n")
            yield text
        yield decoder.decode(b"", final=True).encode()
    except UnicodeDecodeError as error:
        message = f"this is not {encoding} text, or is cut short. Save it as UTF-8, or add --set encoding=NAME."
        raise InputError(Problem(message, file, lines + error.object.count(b"\n", 0, error.start) + 1)) from None


def _plain_ends(chunks: Iterable[bytes]) -> Iterator[bytes]:
    """Text with a line feed for every line end. A last byte waits for the next chunk, on which its meaning depends."""
    waiting = b""
    for chunk in chunks:
        text = waiting + chunk
        text, waiting = (text[:-1], text[-1:]) if text.endswith((b"\r", END_MARK)) else (text, b"")
        yield text.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    yield b"\n" * (waiting == b"\r")


def _is_utf8(data: Content) -> bool:
    try:
        return all(piece.isascii() or piece.decode() for piece in scratch.pieces(data))
    except UnicodeDecodeError:
        return False


def _foreign_lines(data: Content) -> bytes:
    """The first lines that are not ASCII."""
    lines: list[bytes] = []
    for piece in (piece for piece in scratch.pieces(data) if not piece.isascii()):
        lines += [line for line in piece.splitlines() if not line.isascii()]
        if sum(map(len, lines)) > SAMPLE_BYTES:
            break
    return b"\n".join(lines)[:SAMPLE_BYTES]


def _unmarked_utf16(head: bytes) -> str | None:
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 > 4 * min(even, odd):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _guess(sample: bytes) -> str:
    """Western European where the other characters stand singly among ASCII, as accents and currency signs do."""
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
