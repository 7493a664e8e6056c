"""The order of a code's layers. It decides the answers, so it is part of the design format."""

import numpy as np

from golden.base.arrays import Array

_LOOP_CYCLES = 8
"""About how long a core takes from a layer's last read until its results can be read."""
_MOST_SEARCHED_LAYERS = 256
_STARTS = 12


def layer_order(blocks: Array) -> list[int]:
    """Return an order of the rows of a base matrix in which neighbours share few columns.

    `blocks` is (block rows, block columns): how many circulants each block has. A layer waits for
    the columns that the layers before it are still updating. The matrix's own order is kept
    unless another one waits less.
    """
    count = len(blocks)
    if not 2 < count <= _MOST_SEARCHED_LAYERS:
        return list(range(count))
    used = (blocks > 0).astype(np.int64)
    shared, degrees = used @ used.T, blocks.sum(axis=1)

    def waits(second_last: Array | int, last: Array | int, layer: Array) -> Array:
        near, far = shared[last, layer], shared[second_last, layer]
        room = degrees[layer] - _LOOP_CYCLES
        behind = np.maximum((near > 0) * (near - room), (far > 0) * (far - room - degrees[last]))
        return np.asarray(np.maximum(behind, np.maximum(degrees[last] - degrees[layer], 0)))

    def greedy(start: int) -> list[int]:
        order, left = [start], np.delete(np.arange(count), start)
        while len(left):
            best = waits(order[-2:][0], order[-1], left).argmin()
            order.append(int(left[best]))
            left = np.delete(left, best)
        return order

    orders = [list(range(count)), *map(greedy, range(min(count, _STARTS)))]
    return min(orders, key=lambda each: waits(*(np.roll(each, by) for by in (2, 1, 0))).sum())
