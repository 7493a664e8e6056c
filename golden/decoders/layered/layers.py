"""One code as the layered decoder sees it: which checks are updated together, and in what order."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from golden.base.arrays import Array
from golden.codes.structure import QuasiCyclic
from golden.decoders.layered.order import layer_order

_MOST_BLOCKS_SEARCHED = 2**20


@dataclass(frozen=True, eq=False)
class Layers:
    """A layer is a block row. With fewer lanes than the lifting size it takes `split` steps.

    Step r updates the layer's rows r, r + split, r + 2·split and so on, all at once. Those rows
    are independent of the other steps' unless a block holds several circulants, so only then do
    the answers depend on the lanes.
    """

    form: QuasiCyclic
    most_lanes: int

    @cached_property
    def lanes(self) -> int:
        """The largest divisor of the lifting size that the lanes allow."""
        lift = self.form.lift
        return next(each for each in range(min(lift, self.most_lanes), 0, -1) if lift % each == 0)

    @property
    def split(self) -> int:
        return self.form.lift // self.lanes

    @property
    def count(self) -> int:
        return self.form.shape[0]

    @cached_property
    def fewest(self) -> int:
        """The fewest layers that a frame may ask for.

        As in 5G, each further layer adds one block column, at the end.
        """
        (rows, columns), (row, column, _) = self.form.shape, self.form.circulants.T
        if self.form.lift == 1 or self.form.interleaved:
            return rows
        first_rows = np.full(columns, rows)
        np.minimum.at(first_rows, column, row)
        fewest, last = rows, columns - 1
        while (
            fewest > 1 and last > 0 and np.flatnonzero(first_rows == fewest - 1).tolist() == [last]
        ):
            fewest, last = fewest - 1, last - 1
        return fewest

    @cached_property
    def order(self) -> list[int]:
        """The block rows, as they are updated. A frame with fewer layers takes the last ones."""
        rows, columns = self.form.shape
        if self.fewest < rows:
            # The light rows give the punctured columns a value before the heavy rows need one.
            return list(reversed(range(rows)))
        if rows * columns > _MOST_BLOCKS_SEARCHED:
            return list(range(rows))
        blocks = np.zeros((rows, columns), np.int64)
        np.add.at(blocks, tuple(self.form.circulants.T[:2]), 1)
        return layer_order(blocks)

    def columns(self, layers: int) -> int:
        """Return the columns of a frame that has so many layers."""
        blocks = self.form.shape[1] - self.count + layers
        return min(blocks * self.form.lift, self.form.size[1])

    def circulants(self, layers: int) -> Iterator[tuple[int, slice]]:
        """Yield a frame's layers in order: each one's block row and its part of the circulants."""
        bounds = np.searchsorted(self.form.circulants[:, 0], np.arange(self.count + 1)).tolist()
        return ((row, slice(bounds[row], bounds[row + 1])) for row in self.order[-layers:])

    def steps(self, layers: int) -> Iterator[tuple[Array, Array]]:
        """Yield each step's rows, (lanes,), and their columns, (circulants, lanes). −1 is none."""
        rows, edges, blocks = self.form.rows, self.form.edges, self.form.circulants[:, 1]
        for row, part in self.circulants(layers):
            are_independent = len(set(blocks[part].tolist())) == len(edges[part])
            split = 1 if are_independent else self.split
            for step in range(split):
                yield rows[row, step::split], edges[part, step::split]
