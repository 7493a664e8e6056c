"""The LDPC codes of DVB-S2, without the outer BCH code."""

import numpy as np
from scipy import sparse

from golden.base.errors import InputError
from golden.catalog.standards.tables import tables
from golden.codes.code import SINGLE, Code
from golden.codes.structure import QuasiCyclic

LENGTHS = (64800, 16200)
RATES = ("1_4", "1_3", "2_5", "1_2", "3_5", "2_3", "3_4", "4_5", "5_6", "8_9", "9_10")
_GROUP = 360


def dvbs2(n: int, rate: str) -> Code:
    """A short frame is named by its nominal rate, which may be above its true one."""
    if n not in LENGTHS:
        raise InputError(f"DVB-S2 has no code of length {n}; use 64800 or 16200")
    known = tables("en_302_307")
    if (table := known.get(f"{n}_{rate}")) is None:
        rates = ", ".join(each for each in RATES if f"{n}_{each}" in known)
        raise InputError(f"DVB-S2 has no rate {rate} at length {n}; use one of {rates}")
    k = _GROUP * len(table)
    pairs = [(group, int(each)) for group, row in enumerate(table) for each in row.split()]
    (groups, addresses), bits, m = np.array(pairs).T[:, :, None], np.arange(_GROUP), n - k
    rows, columns = (addresses + bits * (m // _GROUP)) % m, _GROUP * groups + bits
    information = sparse.csr_matrix((np.ones(rows.size), (rows.ravel(), columns.ravel())), (m, k))
    staircase = sparse.eye(m) + sparse.eye(m, k=-1)
    matrix = sparse.hstack([information, staircase], format="csr")
    structure = {SINGLE: QuasiCyclic.find_interleaved(matrix, _GROUP)}
    return Code.classical(matrix, name=f"dvbs2_{n}_{rate}", structure=structure)
