"""The columns in order of their keys, one each clock, with no sort beforehand."""

from typing import Any, NamedTuple

from amaranth import Cat, Const, Module, Mux, Signal, Value
from amaranth.lib import data
from amaranth.lib.wiring import In, Out

from hdl.architectures.osd.timing import selector_cycles
from hdl.lib.blocks import Block, place, wire
from hdl.lib.logic import index_bits


class Match(Block):
    """Holds the better of two players, and takes the next when its own is taken."""

    def __init__(self, key_bits: int, index_bits: int) -> None:
        self.kind_name, self._key_bits = f"match{index_bits}", key_bits
        player = key_bits + index_bits
        super().__init__(
            {
                "advance": In(1),
                "left": In(player),
                "right": In(player),
                "take_left": Out(1),
                "take_right": Out(1),
                "winner": Out(player + 1),
            }
        )

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        keys = slice(self._key_bits)
        right_wins = wire(m, "right_wins", (self.right[keys] - self.left[keys])[-1])
        held = Signal(len(self.winner), reset_less=True)
        with m.If(self.advance):
            m.d.sync += held.eq(Cat(Mux(right_wins, self.right, self.left), right_wins))
        m.d.comb += [
            self.winner.eq(held),
            self.take_left.eq(self.advance & ~right_wins),
            self.take_right.eq(self.advance & right_wins),
        ]
        return m


class _Subtree(NamedTuple):
    player: Value
    """The key, then a bit for "used up", then the index within the subtree."""
    height: int


class ColumnSelector(Block):
    """A tournament tree with a register at each match, which refills along the winner's path.

    While `run` is high and the keys hold still, `index` gives the places of the keys from the
    smallest up, one each cycle, after `selector_cycles`. Of equal keys the first comes first.
    """

    kind_name = "selector"

    def __init__(self, count: int, key_bits: int) -> None:
        super().__init__(
            {
                "run": In(1),
                "keys": In(data.ArrayLayout(key_bits, count)),
                "valid": Out(1),
                "index": Out(index_bits(count)),
            }
        )

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        count, self._key_bits = len(self.keys), len(self.keys[0]) + 1
        # Bit h is high from h cycles into the run, when the matches of height h are full.
        self._full = [self.run]
        for height in range(1, selector_cycles(count) + 1):
            self._full.append(Signal(name=f"full_{height}", reset_less=True))
            m.d.sync += self._full[-1].eq(self._full[-2] & self.run)
        self._idle = wire(m, "idle", ~self.run)
        root = self._subtree(m, platform, 0, count, self._full[-1])
        m.d.comb += [
            self.valid.eq(self._full[-1] & self.run),
            self.index.eq(Cat(root.player, 0)[self._key_bits :]),
        ]
        return m

    def _subtree(self, m: Module, platform: Any, start: int, stop: int, taken: Value) -> _Subtree:
        if stop - start == 1:
            used = Signal(name=f"used_{start}", reset_less=True)
            m.d.sync += used.eq(Mux(self._idle, 0, used | taken))
            return _Subtree(Cat(self.keys[start], used), 0)
        height, name = selector_cycles(stop - start), f"{start}_{stop - 1}"
        takes = [Signal(name=f"take_{side}_{name}") for side in ("left", "right")]
        middle = start + (1 << height - 1)
        left = self._subtree(m, platform, start, middle, takes[0])
        right = self._subtree(m, platform, middle, stop, takes[1])
        winner = Signal(len(left.player) + 1, name=f"winner_{name}")
        filling = self._full[height - 1] & ~self._full[height]
        place(
            m,
            platform,
            f"match_{name}",
            (Match, self._key_bits, height - 1),
            advance=taken | filling,
            left=left.player,
            right=Cat(right.player, Const(0, left.height - right.height)),
            take_left=takes[0],
            take_right=takes[1],
            winner=winner,
        )
        return _Subtree(winner, height)
