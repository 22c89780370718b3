"""Finding the encoding of a text file."""

import codecs
import re
from collections.abc import Sequence
from typing import BinaryIO

from precise_lrt._common.notes import WARNING
from precise_lrt._errors import DataError, ParameterError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_LONE_SIGN = re.compile(r"(?<![^\0-\x7f])[€£°±²³µ½×–—\xa0](?![^\0-\x7f])")
_CODE_PAGES = (
    "cp1252",
    "cp1250",
    "cp1251",
    "cp1253",
    "cp1254",
    "cp1257",
    "cp932",
    "cp936",
    "cp850",
    "mac-roman",
)


def _decodes(file: BinaryIO, encoding: str) -> bool:
    file.seek(0)
    decoder = codecs.getincrementaldecoder(encoding)()
    try:
        while block := file.read(1 << 20):
            if "\0" in decoder.decode(block):
                return False
        decoder.decode(b"", final=True)
    except UnicodeError:
        return False
    return True


def find_encoding(file: BinaryIO, given: str | None, wanted: Sequence[str]) -> str:
    """Detect the encoding: by a byte order mark, as given, or else by trying the usual ones.

    UTF-8 is tried first, and then the code pages in which the `wanted` names appear. The choice of
    code page can change how names look, but not a number or which labels are equal.
    """
    file.seek(0)
    head = file.read(1 << 16)
    marked = next((name for mark, name in _MARKS if head.startswith(mark)), None)
    if given:
        try:
            b"\0\0\0\0".decode(given, "ignore")
        except (LookupError, ValueError):
            raise ParameterError(f"encoding {given!r} is not a known text encoding") from None
    if marked or given:
        candidates = [marked or given or ""]
    elif 10 * head.count(0) > len(head):
        candidates = ["utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"]
    else:

        def absent(page: str) -> int:
            return sum(name not in head.decode(page, "replace") for name in wanted)

        candidates = ["utf-8", *sorted(_CODE_PAGES, key=absent)]
    for encoding in candidates:
        if _decodes(file, encoding):
            return encoding
    cause = "holds NUL bytes" if len(candidates) > 1 else f"is not {candidates[0]} text"
    raise DataError(f"the file {cause}; save it as CSV or xlsx, or give --encoding")


def note_on_code_page(file: BinaryIO, page: str, wanted: Sequence[str]) -> str:
    """A note on a guessed code page, or a warning unless it gives Western words or wanted names."""
    file.seek(0)
    text = _LONE_SIGN.sub("", file.read(1 << 20).decode(page, "replace"))
    letters = "".join(
        word for word in re.findall(r"[A-Za-z\x80-\uffff]+", text) if not word.isascii()
    )
    is_western = page == _CODE_PAGES[0] and 2 * sum(map(str.isascii, letters)) >= len(letters)
    if is_western or any(not name.isascii() and name in text for name in wanted):
        return f"read as {page} text"
    return f"{WARNING}read as {page} text, in which labels may be garbled; if so, give --encoding"
