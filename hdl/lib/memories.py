"""Memories with a registered read, which synthesis can put in block RAM."""

from typing import Any

from amaranth import Module
from amaranth.lib.memory import Memory
from amaranth.lib.wiring import In, Out

from hdl.lib.blocks import Block

IN_BLOCK_RAM = "block_"
"""A memory whose name starts with this is marked for block RAM in the Verilog."""


class Ram(Block):
    """One port writes, in `parts` with an enable each, and one reads while `reads` is high.

    A word is undefined until it has been written, and so is one that is read as it is written.
    """

    needs_initial_memory = False

    def __init__(self, name: str, width: int, depth: int, in_block: bool, parts: int = 1) -> None:
        self.kind_name = f"{name}{width}"
        self._depth, self._name = max(depth, 2), f"{IN_BLOCK_RAM * in_block}words"
        super().__init__(
            {
                "writes": In(parts),
                "write_address": In(range(self._depth)),
                "write_data": In(width),
                "reads": In(1),
                "read_address": In(range(self._depth)),
                "read_data": Out(width),
            }
        )

    def elaborate(self, platform: Any) -> Module:
        m, width = Module(), len(self.read_data)
        m.submodules[self._name] = words = Memory(shape=width, depth=self._depth, init=[])
        write, read = words.write_port(granularity=width // len(self.writes)), words.read_port()
        m.d.comb += [
            write.en.eq(self.writes),
            write.addr.eq(self.write_address),
            write.data.eq(self.write_data),
            read.en.eq(self.reads),
            read.addr.eq(self.read_address),
            self.read_data.eq(read.data),
        ]
        return m
