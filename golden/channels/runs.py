"""BPSK on plain Gaussian noise, with its rate matching, in one pass over the LLRs' memory.

A batch of a long code's LLRs fits no cache, so a pass over it costs a third as much as its noise.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils

from golden.base.arrays import Array
from golden.base.compiled import compiled
from golden.channels.normals import CHUNK, next_normals, workspace
from golden.decoders.lanes.vectors import intrinsic

_LLRS_PER_LINE = 8
"""In a cache line."""


def consecutive_runs(columns: Array) -> Array:
    """Return (first column, length, is a repeat) for each stretch of consecutive sent columns."""
    repeats = np.ones(len(columns), bool)
    repeats[np.unique(columns, return_index=True)[1]] = False
    starts = np.flatnonzero(np.r_[True, (np.diff(columns) != 1) | np.diff(repeats)])
    return np.column_stack([columns[starts], np.diff(starts, append=len(columns)), repeats[starts]])


@intrinsic
def _prefetch(typing: Any, array: Any, index: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
        entry = builder.gep(context.make_array(array)(context, builder, values[0]).data, values[1:])
        # LLVM's hints: as for a read, into the second level of cache, of data.
        hints = [ir.IntType(32)(each) for each in (0, 2, 1)]
        operands = [builder.bitcast(entry, cgutils.voidptr_t), *hints]
        kind = ir.FunctionType(ir.VoidType(), [each.type for each in operands])
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        builder.call(function, operands)

    return types.void(array, types.int64), emit


@compiled
def receive_runs(
    noise: np.uint64,
    codewords: Array,
    runs: Array,
    punctured: Array,
    filler: Array,
    sigma: float,
    llrs: Array,
) -> None:
    """Fill `llrs` with exactly the numbers that `Transmission.column_llrs` would give."""
    scale, room = 2 / (sigma * sigma), workspace()
    normals, used, made, wanted = room[0], 0, 0, len(llrs) * runs[:, 1].sum()
    for shot in range(len(llrs)):
        bits, row = codewords[shot], llrs[shot]
        for column in punctured:
            row[column] = 0
        for column in filler:
            row[column] = np.inf
        for run in range(len(runs)):
            start, stop, repeats = runs[run, 0], runs[run, 0] + runs[run, 1], runs[run, 2]
            while start < stop:
                if used == made:
                    # The memory arrives while the numbers that will fill it are drawn.
                    for ahead in range(start, min(start + CHUNK, stop), _LLRS_PER_LINE):
                        _prefetch(row, ahead)
                    noise, made = next_normals(noise, wanted, room)
                    used, wanted = 0, wanted - made
                count = min(stop - start, made - used)
                for step in range(count):
                    # Unsigned indices need no test for a negative value, so the loop is vectorized.
                    place, z = np.uint64(start + step), normals[np.uint64(used + step)]
                    llr = scale * (1.0 - 2.0 * bits[place] + sigma * z)
                    row[place] = row[place] + llr if repeats else llr
                start, used = start + count, used + count
