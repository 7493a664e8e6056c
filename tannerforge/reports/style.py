"""One look for every plot, legible in a journal's column, in grey, and to colour-blind readers."""

import math
import textwrap
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.transforms import ScaledTranslation

from tannerforge.reports.curves import Curve, Study
from tannerforge.reports.figures import literal, new_figure

# Okabe and Ito's palette without its yellow. Seven colours and eight markers make 56 pairs.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#000000", "#E69F00", "#56B4E9")
_MARKERS = ("o", "s", "^", "D", "p", "<", "h", ">")
_DASHES = ("-", "--", "-.", ":")
GREY = "#555555"
_WIDTH = 4.8
_LEGEND_ROW = 0.19
_LETTERS = 52
"""So many letters fit across a plot."""
_SETTINGS: Any = {
    "font.size": 10,
    "axes.titlesize": 10,
    "axes.linewidth": 0.7,
    "axes.axisbelow": True,
    "legend.fontsize": 9,
    "xtick.labelsize": 9,
    "ytick.labelsize": 9,
    "text.usetex": False,
}

Look = dict[str, Any]
"""A curve's colour, marker and dashes, as Matplotlib's keywords."""


@dataclass(frozen=True, kw_only=True)
class Plot:
    kind: str
    title: str
    subtitle: str
    """What the plot must say about itself when it stands alone: above all, its source."""
    caption: str
    legend: Sequence[tuple[str, Look]]
    draw: Callable[[Axes], None]
    height: float = 3.5
    """In inches, without the legend."""


def look(colour: int, shape: int) -> Look:
    # Every second marker is larger and hollow, so that curves that coincide both show.
    hollow = shape % 2 == 1
    return {
        "color": _COLOURS[colour % len(_COLOURS)],
        "marker": _MARKERS[shape % len(_MARKERS)],
        "linestyle": _DASHES[shape % len(_DASHES)],
        "linewidth": 1.3,
        "markersize": 6 if hollow else 4.5,
        "fillstyle": "none" if hollow else "full",
    }


def looks(study: Study) -> dict[Curve, Look]:
    """Where codes are overlaid, colour tells the code, and marker and dashes the decoder."""
    codes, found = study.codes, {}
    for index, curve in enumerate(study.curves):
        place = sum(other.code_key == curve.code_key for other in study.curves[:index])
        if len(codes) == 1 or len(codes) == len(study.curves):
            found[curve] = look(index, index)
        else:
            code = codes.index(curve.code_key)
            marker = _MARKERS[(place + 2 * code) % len(_MARKERS)]
            found[curve] = look(code, place) | {"marker": marker}
    return found


def figure_of(plots: Sequence[Plot]) -> Figure:
    """The plots as panels, two abreast."""
    columns = min(2, len(plots))
    rows = math.ceil(len(plots) / columns)
    height = max(plot.height + _LEGEND_ROW * _legend_shape(plot)[0] for plot in plots)
    with matplotlib.rc_context(_SETTINGS):
        figure = new_figure(_WIDTH * columns, height * rows, dpi=300)
        for place, plot in enumerate(plots, start=1):
            axes = figure.add_subplot(rows, columns, place)
            axes.grid(which="major", color="#d4d4d4", linewidth=0.6)
            axes.grid(which="minor", color="#eeeeee", linewidth=0.4)
            axes.tick_params(which="both", direction="in", labelsize=9, pad=5)
            plot.draw(axes)
            subtitle = axes.set_title(wrapped(plot.subtitle, 66), fontsize=8, color=GREY)
            axes.annotate(
                wrapped(plot.title),
                (0.5, 1),
                xycoords=subtitle,
                xytext=(0, 3),
                textcoords="offset points",
                ha="center",
                va="bottom",
            )
            if plot.legend:
                below_label = ScaledTranslation(0, -0.42, figure.dpi_scale_trans)
                axes.legend(
                    [Line2D([], [], **style) for _, style in plot.legend],
                    [wrapped(label) for label, _ in plot.legend],
                    loc="upper center",
                    bbox_to_anchor=(0.5, 0),
                    bbox_transform=axes.transAxes + below_label,
                    ncols=_legend_shape(plot)[1],
                    frameon=False,
                    handlelength=2.6,
                    columnspacing=1.2,
                    labelspacing=0.35,
                )
    return figure


def wrapped(text: str, letters: int = _LETTERS) -> str:
    wrapper = textwrap.TextWrapper(letters, max_lines=3, placeholder="…")
    lines = [line for part in text.split("\n")[:3] for line in wrapper.wrap(part)]
    return "\n".join(map(literal, lines))


def _legend_shape(plot: Plot) -> tuple[int, int]:
    """The lines and the columns of the legend."""
    widths = [len(label) for label, _ in plot.legend]
    columns = max(1, min(3, (_LETTERS + 14) // (max(widths, default=0) + 8)))
    lines = sum(min(3, math.ceil(width / _LETTERS)) for width in widths)
    return math.ceil(lines / columns), columns
