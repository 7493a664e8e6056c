"""Small quasi-cyclic codes of every form that the layered core serves."""

import numpy as np

from golden.codes.code import Code
from golden.codes.structure import QuasiCyclic

KINDS = ("plain", "several", "interleaved", "nested", "cut")


def random_code(kind, lift, random):
    """Blocks, rows and columns may be empty. A `cut` code ends inside its last blocks."""
    has_parity, rows = kind in KINDS[2:], int(random.integers(2, 5))
    free = int(random.integers(1, 5)) + (0 if has_parity else rows)
    weights = [0, 1, 1, 2, 3] if kind in ("several", "interleaved") else [0, 1, 1]
    circulants = {(0, 0, 0)}
    for row in range(rows):
        for column in range(free):
            shifts = random.integers(lift, size=random.choice(weights)).tolist()
            circulants |= {(row, column, shift) for shift in shifts}
        if has_parity:
            circulants.add((row, free + row, 0))
        if kind == "interleaved":
            circulants.add((row, free + (row - 1) % rows, 0 if row else lift - 1))
    columns, cut = free + rows * has_parity, int(random.integers(lift)) * (kind == "cut")
    form = QuasiCyclic(
        lift=lift,
        shape=(rows, columns),
        circulants=np.array(sorted(circulants)),
        size=(rows * lift - cut, columns * lift - cut),
        interleaved=kind == "interleaved",
    )
    return Code.classical(form.matrix(), name=f"{kind}_{lift}", structure={"h": form})


def every_kind(seed, lifts=(2, 3, 4, 6)):
    random = np.random.default_rng(seed)
    return [random_code(kind, int(random.choice(lifts)), random) for kind in KINDS]
