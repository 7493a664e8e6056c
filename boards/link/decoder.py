"""A board as a Decoder."""

from dataclasses import dataclass

import numpy as np

from boards.link.driver import Board
from golden.decoders.base import Decoded, ProblemDecoder
from golden.decoders.osd import OsdDecoded
from golden.support.arrays import Array
from hdl.design.ports import pack_inputs, unpack_outputs


@dataclass(frozen=True, kw_only=True, eq=False)
class TimedDecoded(Decoded):
    cycles: Array
    """(frames,): the latency, counted on chip."""


@dataclass(frozen=True, kw_only=True, eq=False)
class TimedOsdDecoded(TimedDecoded, OsdDecoded):
    pass


class BoardDecoder(ProblemDecoder):
    """Only one thread may use it at a time."""

    def __init__(self, board: Board) -> None:
        super().__init__(board.design.problem(board.core))
        self.board, self.source = board, board.source

    def decode_port_values(self, values: Array, *, posteriors: bool = False) -> TimedDecoded:
        core = self.board.core
        data, user, cycles = self.board.decode(np.asarray(pack_inputs(core, values)))
        decoded = unpack_outputs(core, data, user)
        kind = TimedOsdDecoded if isinstance(decoded, OsdDecoded) else TimedDecoded
        return kind(**vars(decoded), cycles=cycles)
