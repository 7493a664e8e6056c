"""A picture of a code's matrices."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from golden.codes.code import Code
from tannerforge.reports.figures import literal, new_figure

CELLS = 900
"""At most this many cells along a side. In a larger matrix a cell is dark if it holds any one."""


def matrix_figure(code: Code, sectors: Sequence[str]) -> Figure:
    rows = sum(code.matrix(sector).shape[0] for sector in sectors)
    figure = new_figure(8, min(8, max(1, 7.2 * rows / code.n)) + 0.9 * len(sectors))
    for axes, sector in zip(
        figure.subplots(len(sectors), squeeze=False)[:, 0], sectors, strict=True
    ):
        ones = code.matrix(sector).tocoo()
        m, n = ones.shape
        step = -(-max(m, n) // CELLS)
        image = np.zeros((-(-m // step), -(-n // step)))
        image[ones.row // step, ones.col // step] = 1
        axes.imshow(
            image,
            cmap="Greys",
            vmin=0,
            vmax=1,
            extent=(-0.5, n - 0.5, m - 0.5, -0.5),
            interpolation="nearest",
            aspect="auto",
        )
        axes.set_title(f"{literal(code.name)}, {sector}: {m:,} × {n:,}, {ones.nnz:,} ones")
        axes.set(xlabel="column", ylabel="row")
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_locator(MaxNLocator("auto", integer=True))
    return figure
