"""Text as people save it, in Unicode or the Western code page, and as spreadsheets take it."""

import codecs
import logging
import re
import unicodedata
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from streamer.base.errors import StreamerError

log = logging.getLogger(__name__)

LONGEST_LINE = 2**20
_CONTROL = re.compile(rb"[\x00-\x08\x0e-\x19]")
_SPELLINGS = str.maketrans({"µ": "u", "\u03bc": "u", "°": "deg", "Ω": "Ohm", "²": "^2"})
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def spreadsheet_safe(cell: str) -> str:
    """An apostrophe keeps it from being run as a formula. Readers take one off again."""
    return f"'{cell}" if cell.startswith(tuple("=+-@'")) else cell


def in_ascii(text: str) -> str:
    """As near as it can be spelled, on one line."""
    parts = unicodedata.normalize("NFKD", text.translate(_SPELLINGS))
    letters = (c if c >= " " else " " for c in parts if not unicodedata.combining(c))
    return "".join(letters).encode("ascii", "replace").decode().strip()


def read_text(path: Path) -> str:
    return "".join(read_lines(path, encoding_of(path)))


def read_lines(path: Path, encoding: str) -> Iterator[str]:
    with path.open(encoding=encoding, errors="replace") as file:
        for number, line in enumerate(iter(partial(file.readline, LONGEST_LINE + 1), ""), 1):
            if len(line := line.lstrip("\ufeff").rstrip("\x1a\0")) > LONGEST_LINE:
                raise StreamerError(
                    f"{path}, line {number} has over {LONGEST_LINE:,} characters. Check that it is "
                    "the right file, and that a table has one row a sample."
                )
            yield line


def encoding_of(path: Path) -> str:
    with path.open("rb") as file:
        encoding = _unicode_form(file.read(200))
        file.seek(0)
        decoder, line, is_ascii = codecs.getincrementaldecoder(encoding)(), 1, True
        try:
            while block := file.read(2**20):
                text = decoder.decode(block)
                line, is_ascii = line + text.count("\n"), is_ascii and text.isascii()
            decoder.decode(b"", final=True)
        except UnicodeDecodeError as error:
            before = error.object[: error.start]
            line += before.count(b"\n")
            is_plain = is_ascii and before.isascii() and not _CONTROL.search(error.object)
            if encoding != "utf-8" or not is_plain:
                raise StreamerError(
                    f"{path}, line {line}: byte 0x{error.object[error.start]:02x} is not text in "
                    "the file's encoding. Check that it is the right file, and save it as UTF-8."
                ) from None
            log.warning("%s is not Unicode (line %d), so it is read as Windows-1252.", path, line)
            return "cp1252"
    return encoding


def _unicode_form(head: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if head.startswith(mark):
            return encoding
    if head[1::2].count(0) > len(head) // 4:
        return "utf-16-le"
    if head[::2].count(0) > len(head) // 4:
        return "utf-16-be"
    return "utf-8"
