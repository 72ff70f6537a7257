"""From a file to text: unpacking, finding the encoding, and making line endings alike."""

from __future__ import annotations

import codecs
import io
import os
import re
import unicodedata
from importlib import import_module
from pathlib import Path
from typing import IO

from ..errors import InputError, NetPatternsError
from ..runner import Runner
from .foreign import refuse_binary
from .values import FileLimitError

#: The most text that is read, after unpacking.
MAX_BYTES = 2**31
#: A packed file may grow by this factor, or to ``ALWAYS_UNPACKED`` bytes if that is more.
MAX_EXPANSION = 200
ALWAYS_UNPACKED = 2**26
BLOCK = 2**22

PACKINGS = {
    "gzip": re.compile(b"\x1f\x8b"),
    "bz2": re.compile(b"BZh[1-9](1AY&SY|\x17rE8P)"),
    "lzma": re.compile(b"\xfd7zXZ\x00"),
    "zipfile": re.compile(b"PK\x03\x04"),
}
#: UTF-32 comes first, since its little-endian mark begins with that of UTF-16.
MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
DECLARED = re.compile(rb"""\s*<\?xml[^>]{0,80}encoding\s*=\s*["']([\w.-]+)""")


def read_text(
    path: str | os.PathLike[str], encoding: str | None = None, runner: Runner | None = None
) -> str:
    """The text of a plain, gzip, bzip2, xz or ZIP file, as ``decode`` gives it."""
    runner = runner or Runner()
    # An accented letter has two spellings, which must not make two nodes.
    return unicodedata.normalize("NFC", decode(_read_bytes(Path(path), runner), encoding, runner))


def decode(data: bytes, encoding: str | None = None, runner: Runner | None = None) -> str:
    """Text with no byte-order mark, whose lines end in a line feed alone.

    A byte-order mark decides; then ``encoding``; then what the bytes show. Bytes that are no
    Unicode are read as Windows-1252, with a warning.
    """
    marked = next((name for mark, name in MARKS if data.startswith(mark)), None)
    known = marked or encoding or _wide_encoding(data)
    if not known and (declared := DECLARED.match(data)):
        # A file that was saved again keeps its declaration, which 8-bit bytes can then refute.
        known = None if declared[1].lower().startswith(b"utf") else declared[1].decode()
    try:
        text = data.decode(known or "utf-8")
    except (LookupError, ValueError) as error:
        if not isinstance(error, UnicodeDecodeError):
            raise InputError(
                f"'{known}' is no known encoding; use a name such as UTF-8 or cp1250."
            ) from None
        line = data.count(b"\n", 0, error.start) + 1
        if known:
            raise InputError(
                f"Line {line} is not {known} text; give the file's true encoding, or save it "
                "again as UTF-8."
            ) from None
        text = _guessed(data, line, runner or Runner())
    # DOS programs end a file with Ctrl-Z.
    text = text.lstrip("\ufeff").rstrip("\x1a\0")
    if "\0" in text:
        raise InputError("The file is not text; save it as plain text or CSV.")
    return text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text


def _guessed(data: bytes, line: int, runner: Runner) -> str:
    """UTF-8 with a few damaged bytes, or else the code page of western Windows."""
    text = data.decode("utf-8", "replace")
    damaged = text.count("\ufffd")
    if len(text) - len(text.encode("ascii", "ignore")) > 2 * damaged:
        runner.warn(f"Line {line} has a byte that is not UTF-8; such bytes were read as \ufffd.")
        return text
    runner.warn(
        f"Line {line} is not UTF-8, so the file was read as Windows-1252. If names look wrong, "
        "give its encoding, such as cp1250 or cp1251."
    )
    return data.decode("cp1252", "replace")


def _wide_encoding(data: bytes) -> str | None:
    """UTF-16 without a mark shows in the zero bytes of its digits and spaces."""
    even, odd = data[0:2000:2].count(0), data[1:2000:2].count(0)
    if max(even, odd) <= 4 * min(even, odd) or 8 * max(even, odd) < len(data[:2000]):
        return None
    return "utf-16-be" if even > odd else "utf-16-le"


def _read_bytes(path: Path, runner: Runner) -> bytes:
    try:
        with path.open("rb") as file:
            data = _read_up_to(file, MAX_BYTES, runner)
    except OSError as error:
        raise InputError(
            f"{path} cannot be read ({error.strerror}); choose another file."
        ) from None
    if len(data) > MAX_BYTES:
        raise FileLimitError(f"{path.name} is over the limit of {MAX_BYTES:,} bytes; split it.")
    refuse_binary(data)
    packing = next((name for name, start in PACKINGS.items() if start.match(data)), None)
    if packing is None:
        return data
    limit = min(MAX_BYTES, max(ALWAYS_UNPACKED, MAX_EXPANSION * len(data)))
    try:
        with _unpacked(data, packing, path.name) as file:
            data = _read_up_to(file, limit, runner)
    except (NetPatternsError, MemoryError):
        raise
    except Exception as error:  # Each packing has its own errors, and a Python may lack one.
        raise InputError(
            f"{path.name} cannot be unpacked ({error}); unpack it yourself, or get it again."
        ) from None
    if len(data) > limit:
        raise FileLimitError(
            f"{path.name} unpacks to more than {limit:,} bytes; if you trust it, unpack it first."
        )
    refuse_binary(data)
    return data


def _unpacked(data: bytes, packing: str, name: str) -> IO[bytes]:
    module = import_module(packing)
    if packing != "zipfile":
        return module.open(io.BytesIO(data))
    archive = module.ZipFile(io.BytesIO(data))
    members = [
        member
        for member in archive.infolist()
        if not member.is_dir() and not member.filename.startswith("__MACOSX/")
    ]
    if len(members) != 1:
        raise InputError(
            f"{name} is an archive of {len(members)} files; unpack it and choose one, or save a "
            "workbook as CSV."
        )
    if members[0].compress_type not in (module.ZIP_STORED, module.ZIP_DEFLATED):
        # zipfile unpacks its other methods a whole block at once, past any limit.
        raise InputError(f"{name} uses a rare ZIP method; unpack it first.")
    return archive.open(members[0])


def _read_up_to(file: IO[bytes], limit: int, runner: Runner) -> bytes:
    """All of a stream, or a little more than ``limit`` bytes of it."""
    blocks, size = [], 0
    while size <= limit and (block := file.read(BLOCK)):
        blocks.append(block)
        size += len(block)
        runner.check()
    return b"".join(blocks)
