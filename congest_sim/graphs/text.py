"""The one place that opens and decodes users' files."""

import codecs
import gzip
import re
import zlib
from os import PathLike
from pathlib import Path

from congest_sim.errors import InputError, suggest
from congest_sim.graphs import limits

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_ARCHIVES = {
    rb"PK\x03\x04": "a zip archive or a workbook",
    rb"\xd0\xcf\x11\xe0": "an Office file",
    rb"BZh\d1AY": "packed with bzip2",
    rb"\xfd7zXZ": "packed with xz",
    rb"\x28\xb5\x2f\xfd": "packed with zstd",
    rb"(?s).{257}ustar[ \0]": "a tar archive",
}
_DECLARED = re.compile(rb"""\s*<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)""")


def read_text(path: str | PathLike[str]) -> str:
    """A file's text with "\\n" line ends, however it was encoded and even if it is gzipped."""
    return read_noted_text(path)[0]


def read_noted_text(path: str | PathLike[str]) -> tuple[str, list[str]]:
    """As `read_text`, with a note if the encoding had to be guessed."""
    text, notes = _decode(_read_bytes(Path(path)), str(path))
    # Files joined with `cat` have marks in the middle; DOS tools end a file with Ctrl-Z.
    text = text.replace("\ufeff", "").rstrip("\x1a")
    if "\0" in text:
        raise InputError(f"{path}: this is a binary file. Save it as text, in UTF-8.")
    if not text or text.isspace():
        raise InputError(f"{path}: the file is empty. Check that it was saved or copied in full.")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text, notes


def _read_bytes(path: Path) -> bytearray:
    try:
        if path.is_dir():
            raise InputError(f"{path}: this is a folder. Name a file in it.")
        _check_length(path, path.stat().st_size)
        data = bytearray()
        with path.open("rb") as file:
            stream = gzip.GzipFile(fileobj=file) if file.peek(2)[:2] == b"\x1f\x8b" else file
            while block := stream.read(2**22):
                data += block
                _check_length(path, len(data))
    except FileNotFoundError:
        raise InputError(f"{path}: there is no such file. {_nearest_file(path)}") from None
    except (gzip.BadGzipFile, EOFError, zlib.error):
        raise InputError(f"{path}: the gzip data is damaged or cut short. Copy it again.") from None
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}. Check the path and its permissions.") from None
    for start, kind in _ARCHIVES.items():
        if re.match(start, data):
            raise InputError(f"{path}: this is {kind}. Unpack it, or save it as text or CSV.")
    return data


def _check_length(path: Path, length: int) -> None:
    if length > limits.MAX_BYTES:
        raise InputError(
            f"{path}: the file holds more than the limit of {limits.MAX_BYTES:,} bytes. "
            "Use a smaller one."
        )


def _nearest_file(path: Path) -> str:
    try:
        hint = suggest(path.name, (entry.name for entry in path.parent.iterdir()))
    except OSError:
        hint = ""
    return hint if hint.startswith("Did you mean") else "Check the path."


def _decode(data: bytearray, name: str) -> tuple[str, list[str]]:
    marked = next((encoding for mark, encoding in _MARKS if data.startswith(mark)), None)
    if encoding := marked or _unmarked_utf16(data):
        try:
            return data.decode(encoding), []
        except UnicodeDecodeError as error:
            raise InputError(
                f"{name}: byte {error.start:,} is not valid {encoding.upper()}. The file is "
                "damaged or not text; save it again as UTF-8."
            ) from None
    # UTF-8 goes first: an editor that converts a file leaves its old declaration in place.
    declared = _DECLARED.match(data[:200])
    for encoding in ["utf-8", *([declared[1].decode()] if declared else [])]:
        try:
            return data.decode(encoding), []
        except (UnicodeError, LookupError):
            continue
    try:
        text = data.decode("cp1252")
    except UnicodeDecodeError:
        text = data.decode("latin-1")
    return text, [
        "The file is not UTF-8 and was read as Windows-1252. If names look wrong, save it as UTF-8."
    ]


def _unmarked_utf16(data: bytearray) -> str | None:
    """Mostly Latin text in UTF-16 has a zero in every other byte."""
    head = data[:4096]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) // 8 and min(even, odd) <= max(even, odd) // 8:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None
