"""A frame's steps as flat arrays, for the compiled loop."""

from typing import NamedTuple

import numpy as np

from golden.base.arrays import Array
from golden.decoders.layered.layers import Layers


class Steps(NamedTuple):
    """Rows and edges are numbered in the order in which they are updated.

    Most steps can take their rows one after another. If a step's rows share a column, they all
    read first, and then its edges write in the order of its `turns`.
    """

    rows: Array
    """Each row's number in the matrix."""
    row_starts: Array
    edge_columns: Array
    first_rows: Array
    first_turns: Array
    turns: Array

    @classmethod
    def of(cls, code: Layers, layers: int) -> "Steps":
        rows, degrees, edges, turns = [], [], [], []
        last_use, first_edge = np.empty(code.form.size[1], np.int64), 0
        for step_rows, columns in code.steps(layers):
            present = (columns >= 0).T
            own = columns.T[present]
            last_use[own] = places = np.arange(len(own))
            if (last_use[own] == places).all():
                turns.append(np.zeros(0, np.int64))
            else:
                turns.append(first_edge + np.argsort(present.nonzero()[1], kind="stable"))
            rows.append(step_rows[step_rows >= 0])
            degrees.append(present.sum(axis=1)[step_rows >= 0])
            edges.append(own)
            first_edge += len(own)
        return cls(
            rows=np.concatenate(rows),
            row_starts=np.cumsum(np.concatenate([[0], *degrees]), dtype=np.uint32),
            edge_columns=np.concatenate(edges).astype(np.uint32),
            first_rows=np.cumsum([0, *map(len, rows)]),
            first_turns=np.cumsum([0, *map(len, turns)]),
            turns=np.concatenate(turns),
        )
