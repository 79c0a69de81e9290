"""The one place where a user's file becomes text."""

import codecs
import unicodedata
from pathlib import Path

from .._errors import InputError, suggestion

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_text(path: Path, max_megabytes: int) -> str:
    """The file's text with Unix line ends, from UTF-8, UTF-16, UTF-32 or Windows-1252."""
    try:
        if not path.is_file():
            raise InputError(_absence(path))
        if path.stat().st_size > max_megabytes * 2**20:
            raise InputError(f"is larger than {max_megabytes} MB; make it smaller")
        text = _decoded(path.read_bytes())
    except OSError as error:
        raise InputError(f"cannot be read ({error.strerror}); check its path and rights") from None
    if text is None or "\0" in text or text.startswith(("PK\x03\x04", "\x1f‹")):
        raise InputError("is not a text file; save it as plain text in UTF-8")
    text = text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")
    return unicodedata.normalize("NFC", text).replace("\xa0", " ").replace("\u202f", " ")


def _absence(path: Path) -> str:
    if path.exists():
        return "is not a regular file; name a file"
    siblings = sorted(p.name for p in path.parent.glob("*") if p.suffix == path.suffix)
    return "no such file; " + (suggestion(path.name, siblings) if siblings else "check the path")


def _decoded(raw: bytes) -> str | None:
    encodings = [name for mark, name in _MARKS if raw.startswith(mark)][:1]
    if not encodings and b"\0" in raw[:200]:
        encodings = ["utf-16-le" if raw.index(b"\0") % 2 else "utf-16-be"]
    for encoding in encodings or ["utf-8", "cp1252", "latin-1"]:
        try:
            return raw.decode(encoding)
        except UnicodeDecodeError:
            continue
    return None
