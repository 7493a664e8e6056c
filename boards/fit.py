"""Whether a core can fit a board, from synthesis alone, which takes far less time than a route."""

from dataclasses import replace

from boards.link.protocol import Sizes
from boards.platforms.catalog import find_board
from golden.support.errors import CheckError
from hdl.design.folder import Design
from hdl.design.manifest import Core
from hdl.flow.fit import require_fit
from hdl.flow.synthesis import synthesize
from hdl.flow.targets import TARGETS

LINK_LUTS, LINK_REGISTERS = 600, 300
"""Roughly, beside the shift register for frames and answers."""


def why_too_large(design: Design, core: Core, board_name: str) -> str | None:
    """The reason and the remedy if the core and the link, even without Monte Carlo, cannot fit."""
    target, sizes = TARGETS[find_board(board_name).target], Sizes.of(core)
    area = synthesize(design.verilog(core), core.top, target.family).area
    area = replace(
        area,
        luts=area.luts + LINK_LUTS + 8 * sizes.answer,
        ffs=area.ffs + LINK_REGISTERS + 8 * max(sizes.frame, sizes.answer),
    )
    what = f"{core.top} (synthesis) with the link (an estimate)"
    try:
        require_fit(what, area, design.problem(core), target)
    except CheckError as refusal:
        return str(refusal)
    return None
