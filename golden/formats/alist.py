"""MacKay's alist format: sizes, degrees, each column's rows, then each row's columns."""

from pathlib import Path

import numpy as np
from scipy import sparse

from golden.codes.gf2 import supports
from golden.support.errors import InputError
from golden.support.files import read_bytes


def read_alist(path: Path) -> sparse.csr_matrix:
    numbers = []
    for line_number, line in enumerate(read_bytes(path).decode("utf-8-sig", "replace").split("\n")):
        for word in line.partition("#")[0].split():
            if not (word.isascii() and word.isdigit() and len(word) < 10):
                raise InputError(
                    f"{path}, line {line_number + 1}: {word[:20]!r} is not an index; give an alist"
                )
            numbers.append(int(word))
    if len(numbers) < 4 or len(numbers) < 4 + numbers[0] + numbers[1]:
        raise InputError(f"{path} ends inside its header; give a whole alist file")
    n, m = numbers[:2]
    degrees = numbers[4 : 4 + n + m]
    indices = np.array([number for number in numbers[4 + n + m :] if number], int) - 1
    if len(indices) != sum(degrees):
        raise InputError(
            f"{path} lists {len(indices)} indices where its degrees add up to {sum(degrees)}; "
            "give a whole, binary alist file"
        )
    ones = sum(degrees[:n])
    by_column = sorted(zip(indices[:ones], np.repeat(range(n), degrees[:n]), strict=True))
    by_row = sorted(zip(np.repeat(range(m), degrees[n:]), indices[ones:], strict=True))
    if by_column != by_row:
        raise InputError(f"{path}: its column lists and row lists disagree; export it again")
    rows, columns = np.array(by_row, int).reshape(-1, 2).T
    return sparse.csr_matrix((np.ones(ones, np.uint8), (rows, columns)), (m, n))


def format_alist(matrix: sparse.csr_matrix) -> str:
    """The matrix as a zero-padded alist, columns first."""
    halves = [supports(matrix.T), supports(matrix)]
    widths = [max(map(len, half)) for half in halves]
    lines = [[len(half) for half in halves], widths]
    lines += [[len(entries) for entries in half] for half in halves]
    for half, width in zip(halves, widths, strict=True):
        lines += [[i + 1 for i in entries] + [0] * (width - len(entries)) for entries in half]
    return "".join(" ".join(map(str, line)) + "\n" for line in lines)
