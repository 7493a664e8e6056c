"""A file's content, unpacked within limits, and what the user said about how to read it."""

import gzip
import io
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property, partial
from numbers import Integral
from pathlib import Path

import numpy as np

from golden.base.errors import InputError, TannerforgeError
from golden.formats.cells import Expected
from golden.formats.lines import decode
from golden.formats.table import NumberTable
from golden.formats.text import parse_tables

MEGABYTE = 1 << 20
MAX_FILE_BYTES = 1024 * MEGABYTE
MAX_UNPACKED_BYTES = 256 * MEGABYTE
MAX_TEXT_BYTES = 128 * MEGABYTE
MAX_LINE_BYTES = 32 * MEGABYTE
MAX_LINES = 8_000_000
CHUNK_BYTES = 1 << 16
"""Small enough to stay in the cache, which makes unpacking faster."""

_FOREIGN = {
    b"\xfd7zXZ": "is compressed with xz; unpack it, or use gzip",
    b"BZh": "is compressed with bzip2; unpack it, or use gzip",
    b"\x28\xb5\x2f\xfd": "is compressed with zstd; unpack it, or use gzip",
    b"\xd0\xcf\x11\xe0": "is a spreadsheet workbook; save the sheet as CSV",
    **{
        bytes([0x80, protocol]): "is a pickle, which can run code; save it with numpy.save"
        for protocol in (2, 3, 4, 5)
    },
}


@dataclass(frozen=True, kw_only=True)
class Hints:
    """What a matrix file may leave unsaid. None lets the content decide."""

    format: str | None = None
    transpose: bool | None = None
    lift: int | None = None
    variable: str | None = None
    index_base: int | None = None
    one_basis: bool | None = None
    numbering: bool | None = None

    def __post_init__(self) -> None:
        if self.lift is not None and not (isinstance(self.lift, Integral) and self.lift >= 1):
            raise InputError(f"the lift is {self.lift!r}; use a whole number from 1")
        if self.index_base not in (None, 0, 1):
            raise InputError(f"the index base is {self.index_base!r}; use 0 or 1")


@dataclass(frozen=True)
class InputFile:
    path: Path
    content: bytes
    part: NumberTable | None = None
    """The table to read, in a text file that may hold several."""

    @classmethod
    def open(cls, path: Path, limit: int = MAX_FILE_BYTES, *, matrix: bool = False) -> "InputFile":
        """Read and unpack a file. A `matrix` in text is unpacked only as far as its own limits."""
        content = read_within(path, limit)
        if content.startswith(b"\x1f\x8b"):
            content = gunzip(path, content, matrix=matrix)
        for magic, complaint in _FOREIGN.items():
            if content.startswith(magic):
                raise InputError(f"{path} {complaint}")
        return cls(path, content)

    @property
    def name(self) -> str:
        return self._unpacked_path.stem

    @property
    def suffix(self) -> str:
        return self._unpacked_path.suffix.lower()

    @property
    def _unpacked_path(self) -> Path:
        return Path(self.path.stem) if self.path.suffix.lower() == ".gz" else self.path

    @cached_property
    def lines(self) -> list[str]:
        """The lines of a text matrix."""
        size = _TextSize(self.path)
        for chunk in _chunks(io.BytesIO(self.content)):
            size.add(chunk)
        return decode(self.content, self.path).split("\n")

    @cached_property
    def tables(self) -> list[NumberTable]:
        """The numbers of a text file of matrices."""
        tables = parse_tables(self.lines, self.path, Expected())
        if not tables:
            raise InputError(f"{self.path} holds no rows of numbers; give a matrix file")
        return tables

    @cached_property
    def table(self) -> NumberTable:
        """The numbers of one text matrix."""
        table, *others = [self.part] if self.part else self.tables
        if others:
            raise table.doubt or others[0].as_second_table()
        table.require_integers()
        return table


@dataclass
class _TextSize:
    """The size of a text matrix so far. It is counted in bytes, because decoding is slow."""

    path: Path
    total: int = 0
    newlines: int = 0
    returns: int = 0
    last_line: int = 0

    def add(self, chunk: bytes) -> None:
        """Count the next chunk, which is shorter than the longest line allowed."""
        self.total += len(chunk)
        self.newlines += count_byte(chunk, b"\n")
        self.returns += count_byte(chunk, b"\r")
        if self.total > MAX_TEXT_BYTES or max(self.newlines, self.returns) > MAX_LINES:
            raise InputError(
                f"{self.path} is past the limit for a text matrix, {MAX_TEXT_BYTES // MEGABYTE} MB "
                f"and {MAX_LINES:,} lines; save it as a sparse .npz"
            )
        ends = [at for at in map(chunk.find, b"\n\r") if at >= 0]
        self.last_line += min(ends, default=len(chunk))
        if self.last_line > MAX_LINE_BYTES:
            raise InputError(
                f"{self.path} has a line past the limit of {MAX_LINE_BYTES // MEGABYTE} MB; "
                "write one row to a line"
            )
        if ends:
            self.last_line = len(chunk) - 1 - max(map(chunk.rfind, b"\n\r"))


def count_byte(content: bytes, byte: bytes) -> int:
    """Return what `content.count(byte)` does, several times faster."""
    values = np.frombuffer(content, np.uint8)
    starts = range(0, len(values) if byte in content else 0, MEGABYTE)
    return sum(int(np.count_nonzero(values[at : at + MEGABYTE] == byte[0])) for at in starts)


def require_unpacked_size(size: int, path: Path) -> None:
    if size > MAX_UNPACKED_BYTES:
        raise InputError(
            f"{path} unpacks to more than the limit of {MAX_UNPACKED_BYTES // MEGABYTE} MB; "
            "save a matrix in sparse form, and frames uncompressed"
        )


@contextmanager
def damage_reported(path: Path, kind: str) -> Iterator[None]:
    """Other libraries' readers raise nearly anything on a damaged file."""
    try:
        yield
    except TannerforgeError:
        raise
    except Exception as error:
        cause = " ".join(str(error).split())[:120] or type(error).__name__
        raise InputError(
            f"{path} is truncated, damaged or not {kind} ({cause}); save it again"
        ) from None


def read_within(path: Path, limit: int) -> bytes:
    too_large = InputError(f"{path} is past the limit of {limit // MEGABYTE:,} MB; give less data")
    try:
        if path.stat().st_size > limit:
            raise too_large
        if path.is_file():
            return path.read_bytes()
        buffer = io.BytesIO()
        with path.open("rb") as pipe:
            for chunk in _chunks(pipe):
                buffer.write(chunk)
                if buffer.tell() > limit:
                    raise too_large
        return buffer.getvalue()
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}; check the path") from None


def _chunks(file: io.BufferedIOBase) -> Iterator[bytes]:
    return iter(partial(file.read, CHUNK_BYTES), b"")


def gunzip(path: Path, content: bytes, *, matrix: bool = False) -> bytes:
    buffer, size = io.BytesIO(), _TextSize(path)
    is_text = matrix
    with damage_reported(path, "gzip"), gzip.GzipFile(fileobj=io.BytesIO(content)) as file:
        for chunk in _chunks(file):
            require_unpacked_size(buffer.tell() + len(chunk), path)
            # Every binary format has a zero byte in its header.
            if is_text := is_text and b"\0" not in chunk:
                size.add(chunk)
            buffer.write(chunk)
    return buffer.getvalue()


def inflated_size(stream: bytes, path: Path, already: int) -> int:
    """`already` plus what a zlib stream unpacks to, counted without keeping it."""
    inflater = zlib.decompressobj()
    for start in range(0, len(stream), 4096):
        already += len(inflater.decompress(stream[start : start + 4096]))
        require_unpacked_size(already, path)
    return already
