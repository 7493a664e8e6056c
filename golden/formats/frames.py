"""Files of frames: Stim's formats of bits, numbers as text, or NumPy's and MATLAB's arrays."""

import gzip
import io
import re
from pathlib import Path

import numpy as np

from golden.base.arrays import Array
from golden.base.errors import InputError, warn
from golden.base.files import write_atomically
from golden.base.llrs import require_signed, warn_if_not_llrs
from golden.formats import columns
from golden.formats.cells import Expected
from golden.formats.lines import decode
from golden.formats.packed import format_b8, read_b8
from golden.formats.priors import read_priors
from golden.formats.shots import is_dets, read_shots
from golden.formats.source import MAX_FILE_BYTES, InputFile
from golden.formats.table import NumberTable, counts_up
from golden.formats.vectors import stored_array, text_table

__all__ = ["format_without_width", "is_packed", "read_frames", "read_priors", "write_frames"]

MAX_FRAME_FILE_BYTES = 8 * MAX_FILE_BYTES

_HEAD = 1 << 20
_WITHOUT_WIDTH = ("b8", "dets", "hits")
_BIT_RULE = "a syndrome holds only zeros and ones"
_LLR_RULE = "NaN is not an LLR; use 0 for one that is unknown"
_FRAME_INDEX = re.compile(r"\W*(frame|shot|sample|packet|trial|row|index|idx|id)s?(?![a-z])", re.I)


def is_packed(path: Path, format: str | None) -> bool:
    """Whether the file is b8. Its content cannot tell, so `format` or else its name does."""
    return (format or _named_format(path)) == "b8"


def format_without_width(path: Path, format: str | None) -> str | None:
    """Return b8, dets or hits if the file is in one. None of them shows a frame's width."""
    format = format or _named_format(path)
    if format in _WITHOUT_WIDTH:
        return format
    head = InputFile.open(path, MAX_FRAME_FILE_BYTES).content[:_HEAD] if path.is_file() else b""
    return "dets" if is_dets(head.decode("latin-1").replace("\0", "").replace("\r", "")) else None


def read_frames(
    path: Path,
    width: int,
    *,
    bits: bool,
    format: str | None = None,
    variable: str | None = None,
    numbering: bool | None = None,
) -> Array:
    """A (frames, width) array: zeros and ones if `bits`, otherwise real numbers.

    `variable` picks one of a file's arrays. `numbering` says whether a first row or column that
    counts up only numbers the others.
    """
    format = format or _named_format(path)
    if format in _WITHOUT_WIDTH and not bits:
        raise InputError(f"{path} is {format}, which cannot hold LLRs; give them as text or .npy")
    if format == "b8":
        frames = read_b8(path, width, MAX_FILE_BYTES)
    else:
        source = InputFile.open(path, MAX_FRAME_FILE_BYTES)
        frames = _read(source, width, bits, format, variable, numbering)
    if not len(frames):
        warn(f"{path} holds no frames; check that it is the right file, and was written to its end")
    if bits:
        return frames.astype(np.uint8, copy=False)
    warn_if_not_llrs(frames)
    return np.array(frames, np.float64, order="C")


def write_frames(path: Path, frames: Array, *, bits: bool, format: str | None = None) -> None:
    """Write (frames, width) values so that `read_frames` returns them."""
    buffer, name = io.BytesIO(), path.name.lower()
    if bits and is_packed(path, format):
        buffer.write(format_b8(frames))
    elif not format and name.removesuffix(".gz").endswith(".npy"):
        np.save(buffer, frames)
    elif bits:
        newlines = np.full((len(frames), 1), ord("\n"), np.uint8)
        buffer.write(np.hstack([frames.astype(np.uint8) + ord("0"), newlines]).tobytes())
    else:
        np.savetxt(buffer, frames, "%d" if frames.dtype.kind in "iu" else "%.17g")
    content = buffer.getvalue()
    write_atomically(path, gzip.compress(content, 6, mtime=0) if name.endswith(".gz") else content)


def _named_format(path: Path) -> str | None:
    name = path.name.lower().removesuffix(".gz")
    return next((format for format in _WITHOUT_WIDTH if name.endswith("." + format)), None)


def _read(
    source: InputFile,
    width: int,
    bits: bool,
    format: str | None,
    variable: str | None,
    numbering: bool | None,
) -> Array:
    def fits(shape: tuple[int, ...]) -> bool:
        return width in shape and len(shape) <= 2

    def usable(values: Array) -> Array:
        return (values == 0) | (values == 1) if bits else ~np.isnan(values)

    path, expected = source.path, Expected(width=width, bits=bits, reals=not bits)
    rule, called = (_BIT_RULE, "syn|det|shot") if bits else (_LLR_RULE, "llr")
    if (frames := stored_array(source, fits, called, variable)) is not None:
        if not bits:
            require_signed(frames, f"{path} has")
        frames = _one_to_a_row(frames, width, path)
        for frame, place in np.argwhere(~usable(frames))[:1]:
            raise InputError(f"{path}: frame {frame} holds {frames[frame, place]:g}; {rule}")
        return frames
    plain = bits and format != "hits" and variable is None
    if plain and (frames := _clean_bits(source.content, width)) is not None:
        return frames
    text = decode(source.content, path)
    if plain and (frames := _clean_bits(text.strip().encode(), width)) is not None:
        return frames
    if format == "hits" or (bits and (is_dets(text) or (format == "dets" and "shot" in text))):
        return read_shots(text, path, width, "hits" if format == "hits" else "dets")
    table = text_table(source, text.split("\n"), expected, fits, called, variable)
    if table is None:
        return np.zeros((0, width))
    table.require_certain()
    table = _arranged(table, width, bits, numbering)
    frames = table.grid(width, f"a {'syndrome' if bits else 'frame'} has length {width}")
    table.require(usable(table.values), "holds {}; " + rule)
    return frames


def _one_to_a_row(frames: Array, width: int, path: Path) -> Array:
    if frames.shape in ((0,), (0, 0)):
        return np.zeros((0, width))
    frames = frames.reshape(-1, 1) if frames.ndim == width == 1 else np.atleast_2d(frames)
    if frames.ndim == 2 and frames.shape[1] != width == len(frames):
        _report_columns(path, frames.shape[1])
        return frames.T
    if frames.ndim != 2 or frames.shape[1] != width:
        raise InputError(f"{path} has shape {frames.shape}; give (frames, {width})")
    return frames


def _report_columns(path: Path, count: int) -> None:
    if count > 1:
        warn(f"{path}: took its {count:,} columns for frames, as only they have the right length")


def _clean_bits(content: bytes, width: int) -> Array | None:
    """The frames of a file that is nothing but lines of `width` bits, without a loop."""
    ending = b"\r\n" if content[width : width + 1] == b"\r" else b"\n"
    content = content if content.endswith(ending) else content + ending
    if len(content) % (width + len(ending)):
        return None
    lines = np.frombuffer(content, np.uint8).reshape(-1, width + len(ending))
    frames = lines[:, :width] - np.uint8(ord("0"))
    clean = frames.max(initial=0) <= 1 and (lines[:, width:] == list(ending)).all()
    return frames if clean else None


def _arranged(table: NumberTable, width: int, bits: bool, numbering: bool | None) -> NumberTable:
    """The table with a frame on each row, in the order that its header gives."""
    if table.layout == "flat" and len(table.values) == width:
        return table.holding(table.values.reshape(1, width))
    groups = columns.numbered_names(table.names)
    whole = [group for group in groups.values() if len(group) == width > 1]
    if len(whole) == 1 and len(table.names) > width and "" not in table.names[1:]:
        places = [place for _, place in whole[0]]
        others = [name for place, name in enumerate(table.names) if place not in places]
        if others != [table.names[0]] or not _has_index(table):
            warn(f"{table.path}: left out the columns named {', '.join(others[:8])}")
        table = columns.pick(table, places)
    elif bits and "d" in groups and ("l" in groups or table.width < width):
        raise table.error(0, f"its header names {len(groups['d'])} detectors; give {width}")
    rows = _unnumbered(table, width, bits, numbering)
    if rows.width == width or table.layout == "packed":
        return columns.in_named_order(rows) if len(rows.names) == width else rows
    down = columns.without_numbering(table, numbering, least=2)
    if len(down) == width and down.width and not (down.numbered and down is table):
        _report_columns(table.path, down.width)
        order = columns.named_order(down.labels, down) or slice(None)
        return down.holding(down.rectangle()[order].T)
    if down.width == 1 and not len(down) % width and not down.labels:
        warn(f"{table.path}: took each {width:,} values down its one column for a frame")
        return down.holding(down.values.reshape(-1, width))
    return rows


def _has_index(table: NumberTable) -> bool:
    header = " ".join(table.names or table.headings[-1:])
    named = _FRAME_INDEX.match(header) and len(re.findall(r"\w+", header)) > 1
    return columns.has_index(table) or bool(named and (table.names or table.layout == "packed"))


def _unnumbered(table: NumberTable, width: int, bits: bool, numbering: bool | None) -> NumberTable:
    """The table less a header row and an index column. The width of a frame tells them."""
    if numbering is False and not table.numbered:
        return table
    header = table.row(0)
    if len(table) > 1 and len(header) == width and counts_up(header) and not table.names:
        if numbering or (header[-1] >= 2 and bits):
            table = table.rows(1)
        elif width > 3 and not table.layout:
            columns.report_numbering(table, table.rows(1))
            table = table.rows(1)
    if table.width != width + 1:
        return table
    index = table.first_column()
    # One or two rows that start with 0 and 1 may simply be too long.
    counts = counts_up(index) and (index[-1] >= 2 or numbering or (table.headings and not bits))
    announced = table.numbered or (_has_index(table) and len(np.unique(index)) == len(index))
    return table.without_first_column() if counts or announced else table
