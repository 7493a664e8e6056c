"""Files of frames: bits in Stim's `01` format, numbers one frame to a line, or NumPy's .npy."""

import io
from pathlib import Path

import numpy as np

from golden.support.arrays import Array
from golden.support.errors import InputError
from golden.support.files import read_bytes, write_atomically


def read_frames(path: Path, width: int, *, bits: bool) -> Array:
    """A (frames, width) array: zeros and ones if `bits`, otherwise real numbers."""
    content = read_bytes(path)
    try:
        if content.startswith(b"\x93NUMPY"):
            return np.atleast_2d(np.load(io.BytesIO(content), allow_pickle=False))
        lines = [line.split() for line in content.decode("utf-8-sig").splitlines() if line.strip()]
        rows = [list("".join(line)) if bits else line for line in lines]
        return np.array(rows, float).reshape(len(rows), width)
    except ValueError:
        raise InputError(f"{path} does not hold {width} numbers on each line; check it") from None


def read_priors(path: Path, columns: int) -> Array:
    """One probability for each column, one to a line."""
    return read_frames(path, 1, bits=False).reshape(-1)


def write_frames(path: Path, frames: Array, *, bits: bool) -> None:
    """Write (frames, width) values so that `read_frames` returns them."""
    buffer = io.BytesIO()
    if path.suffix == ".npy":
        np.save(buffer, frames)
    elif bits:
        newlines = np.full((len(frames), 1), ord("\n"), np.uint8)
        buffer.write(np.hstack([frames.astype(np.uint8) + ord("0"), newlines]).tobytes())
    else:
        np.savetxt(buffer, frames, "%d" if frames.dtype.kind in "iu" else "%.17g")
    write_atomically(path, buffer.getvalue())
