"""The largest real matrices load, and files past a limit are refused quickly in little memory."""

import gzip
import io
import os
import resource
import struct
import subprocess
import sys
import tempfile
import time
import zipfile
import zlib
from pathlib import Path

import h5py
import numpy as np
from numpy.lib import format as npy
from scipy import sparse

from benchmarks.common import Scoreboard, tannerforge
from golden.catalog.load import load_code
from golden.formats.registry import write_matrix

GIGABYTE = 1 << 30
BLOCK = bytes(1 << 20)


def dvb_s2_shaped() -> sparse.csr_matrix:
    """The rate-1/2 normal frame's degrees and structure, with seeded addresses."""
    random, checks, group = np.random.default_rng(1), 32_400, np.arange(360)
    rows, columns = [], []
    for index in range(90):
        for address in random.choice(checks, 8 if index < 36 else 3, replace=False):
            rows.append((address + 90 * group) % checks)
            columns.append(360 * index + group)
    places = (np.concatenate(rows), np.concatenate(columns))
    information = sparse.csr_matrix((np.ones(len(places[0])), places), (checks, checks))
    staircase = sparse.eye(checks) + sparse.eye(checks, k=-1)
    return load_code(sparse.hstack([information, staircase])).h


def write_base_graph_1(path: Path) -> None:
    """5G's base graph 1 at Z = 384, as a .qc file."""
    matrix = load_code("nr_ldpc_8448_25344").h
    first_rows = matrix[::384].tocoo()
    base = np.full((46, 68), -1)
    base[first_rows.row, first_rows.col // 384] = first_rows.col % 384
    np.savetxt(path, base, "%d", header="68 46 384", comments="")


def write_past_the_limits(folder: Path) -> None:
    billion = 10**9
    texts = {
        "header.alist": f"{billion} {billion}\n3 6\n3 3 3\n",
        "header.mtx": f"%%MatrixMarket matrix coordinate pattern general\n{billion} 9 1\n1 1\n",
        "lift.qc": f"2 2 {billion}\n0 -1\n-1 0\n",
        "index.txt": f"0 0\n1 1\n2 {billion}\n",
        "tables.txt": "H = [1 0; 0 1]\n" * 200_000,
    }
    wide = " ".join(map(str, range(1000, 2000))) + "\n"
    texts |= {
        "ones.csv": ("0,1," * 500 + "1\n") * 60_000,
        "ones.rows": wide * 24_000,
        "ones.pairs": "123456 654321\n" * 7_000_000,
        "ones.alist": "9000 9000\n1000 1000\n" + ("1000 " * 9000 + "\n") * 2 + wide * 18_000,
    }
    for name, text in texts.items():
        (folder / name).write_text(text)
    (folder / "header.pchk").write_bytes(struct.pack("<4i", 0x5080, billion, billion, 0))
    with (folder / "header.npy").open("wb") as file:
        npy.write_array_header_1_0(
            file, {"descr": "|u1", "fortran_order": False, "shape": (billion, 9)}
        )
    sparse.save_npz(folder / "header.npz", sparse.coo_matrix((billion, billion)))
    with h5py.File(folder / "header.mat", "w", userblock_size=512) as workspace:
        workspace.create_dataset("H", (billion, 9), "f8", chunks=(1024, 9))

    (folder / "bomb.alist.gz").write_bytes(gzip.compress(b"0 " * (1 << 19)) * 4096)
    (folder / "bomb.csv.gz").write_bytes(gzip.compress((b"0," * 511 + b"0\n") * 1024) * 4096)
    array = gzip.compress((folder / "header.npy").read_bytes())
    (folder / "bomb.npy.gz").write_bytes(array + gzip.compress(BLOCK) * 4096)
    (folder / "line.txt").write_bytes(b"0 " * (50 << 20))
    (folder / "line.txt.gz").write_bytes(gzip.compress(b"0 " * (1 << 19)) * 100)
    (folder / "lines.txt.gz").write_bytes(gzip.compress(b"\n" * (1 << 20)) * 100)
    with zipfile.ZipFile(
        folder / "bomb.npz", "w", zipfile.ZIP_DEFLATED, compresslevel=1
    ) as archive:
        with archive.open("h.npy", "w") as member:
            for _ in range(1100):
                member.write(BLOCK)
    stream, packer = io.BytesIO(), zlib.compressobj(1)
    for _ in range(1100):
        stream.write(packer.compress(BLOCK))
    stream.write(packer.flush())
    header = b"MATLAB 5.0 MAT-file".ljust(124) + b"\0\1IM" + struct.pack("<II", 15, stream.tell())
    (folder / "bomb.mat").write_bytes(header + stream.getvalue())


def refusal(path: Path) -> tuple[str, float]:
    """The error of `info` under a 1 GB address-space cap, and the seconds it took."""
    start = time.perf_counter()
    finished = subprocess.run(
        [sys.executable, "-m", "tannerforge", "info", os.fspath(path)],
        capture_output=True,
        text=True,
        timeout=60,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (GIGABYTE, GIGABYTE)),
    )
    return finished.stderr if finished.returncode == 2 else "", time.perf_counter() - start


def main() -> None:
    board = Scoreboard("numpy", "scipy")
    with tempfile.TemporaryDirectory() as large, tempfile.TemporaryDirectory() as past:
        matrix = dvb_s2_shaped()
        for suffix in (".alist", ".mtx", ".npz"):
            write_matrix(Path(large, "dvb_s2_shaped" + suffix), matrix)
        write_base_graph_1(Path(large, "bg1_384.qc"))
        for path in sorted(Path(large).iterdir()):
            run = tannerforge("info", path)
            expected = (26_112, 8_448) if path.suffix == ".qc" else (64_800, 32_400)
            board.require(
                f"{path.name}: n, k = {expected}", (run.data["n"], run.data["k"]) == expected
            )
            board.at_most(f"{path.name}: seconds for info", run.seconds, 20)
            board.at_most(f"{path.name}: megabytes for info", run.megabytes, 2048)
        write_past_the_limits(Path(past))
        for path in sorted(Path(past).iterdir()):
            message, seconds = refusal(path)
            named = "limit" in message or "header claims" in message
            board.require(f"{path.name}: refused for its size", named)
            board.at_most(f"{path.name}: seconds to refuse", seconds, 2)
    board.finish()


if __name__ == "__main__":
    main()
