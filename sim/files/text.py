"""From a path to bytes and text."""

import codecs
import gzip
import hashlib
import io
import unicodedata
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

from ..errors import InputError, warn

_reads: ContextVar[dict[str, str] | None] = ContextVar("reads", default=None)

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


@contextmanager
def record_reads() -> Iterator[dict[str, str]]:
    """Collect the SHA-256 of every file that is read inside the block, by its path as given."""
    reads: dict[str, str] = {}
    token = _reads.set(reads)
    try:
        yield reads
    finally:
        _reads.reset(token)


def file_kind(path: str | Path) -> str:
    """The file's ending in lower case, apart from any `.gz` or `.zip`."""
    return Path(str(path).lower().removesuffix(".gz").removesuffix(".zip")).suffix


def read_bytes(path: str | Path, members: Sequence[str] = ()) -> bytes:
    """A file's content, unpacked. Of a .zip: its only file, or the one named in `members`."""
    try:
        content = Path(path).expanduser().read_bytes()
    except FileNotFoundError:
        raise InputError(f"{path}: no such file; check the path") from None
    except (OSError, ValueError, RuntimeError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"{path}: cannot be read: {reason}") from None
    if (reads := _reads.get()) is not None:
        reads[str(path)] = hashlib.sha256(content).hexdigest()
    if str(path).lower().endswith(".zip"):
        return _unzip(path, content, members)
    try:
        return gzip.decompress(content) if content.startswith(b"\x1f\x8b") else content
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"{path}: the gzip file is damaged ({error}); fetch it again") from None


def _unzip(path: str | Path, content: bytes, members: Sequence[str]) -> bytes:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            listed = [name for name in archive.namelist() if not name.endswith("/")]
            names = [name for name in listed if not Path(name).name.startswith(".")]
            wanted = [name for name in names if Path(name).name in members] or names
            if len(wanted) == 1:
                return archive.read(wanted[0])
    except Exception as error:  # zipfile and each of its codecs have errors of their own
        raise InputError(f"{path}: the zip file cannot be read ({error}); fetch it again") from None
    raise InputError(f"{path} holds {len(wanted)} files; unpack it, and give the one to read")


def read_text(path: str | Path) -> str:
    """A file's text, with every line ending as a newline."""
    return decode(path, read_bytes(path))


def decode(path: str | Path, content: bytes) -> str:
    marked = next((name for mark, name in _MARKS if content.startswith(mark)), None)
    try:
        text = content.decode(marked or "utf-8-sig")
    except UnicodeDecodeError:
        text = "\0" if marked else content.decode("cp1252", errors="replace")
        if "\0" not in text:
            warn(f"{path} is not UTF-8 and was read as Windows-1252; check its accented letters")
    if "\0" in text:
        raise InputError(f"{path}: this is not text that can be read; save it as UTF-8 text")
    # An accented letter may be stored as one character or as two, and must name the same thing.
    return unicodedata.normalize("NFC", text).replace("\r\n", "\n").replace("\r", "\n")
