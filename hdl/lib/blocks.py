# amaranth: UnusedElaboratable=no
"""Placing repeated blocks, either as Amaranth submodules or as instances of one Verilog module.

Amaranth writes a module for every submodule, which makes a thousand-node core slow in every tool.
Its simulator, though, cannot see into an Instance. `place` lets one description serve both.
"""

import re
from collections.abc import Hashable
from functools import cached_property, reduce
from types import SimpleNamespace
from typing import Any

from amaranth import ClockDomain, ClockSignal, Instance, Module, ResetSignal, Signal, Value
from amaranth.back import rtlil
from amaranth.lib import data, wiring

Kind = tuple[Hashable, ...]
"""A Block's class, followed by its arguments."""
_MEMORY_START = re.compile(r"^ *cell \$meminit.*?^ *end\n", re.MULTILINE | re.DOTALL)


class Block(wiring.Component):
    """A component that its arguments determine, so that equal ones can share a module."""

    kind_name: str
    """The end of the module's name. Different arguments within a core give different names."""
    clocked = True
    resettable = False
    needs_initial_memory = True
    """Amaranth gives every word of a memory a first value, and a line of Verilog to set it."""

    @cached_property
    def ports(self) -> list[tuple[tuple[str, ...], str, Signal]]:
        """Each port's path, direction and signal. A stream's constant `ready` is not a port."""
        return [
            (path, "i" if member.flow == wiring.In else "o", Value.cast(value))
            for path, member, value in self.signature.flatten(self)
            if isinstance(Value.cast(value), Signal)
        ]


class Library:
    """The `platform` of a core that is being written as Verilog. It converts each kind once."""

    def __init__(self, prefix: str) -> None:
        self._prefix = prefix
        self._blocks: dict[Kind, Block] = {}
        self.modules: dict[str, str] = {}
        """RTLIL by module name."""

    def block(self, kind: Kind) -> Block:
        if kind not in self._blocks:
            block = self._blocks[kind] = _construct(kind)
            self.convert(block, self.module_name(block))
        return self._blocks[kind]

    def module_name(self, block: Block) -> str:
        return f"{self._prefix}_{block.kind_name}"

    def convert(self, block: Block, name: str) -> None:
        m = block.elaborate(self)
        ports = []
        if block.clocked:
            m.domains.sync = domain = ClockDomain(reset_less=not block.resettable)
            ports += [domain.clk, domain.rst] if block.resettable else [domain.clk]
        ports += [signal for _, _, signal in block.ports]
        assert name not in self.modules, f"two kinds of block are named {name}"
        text = rtlil.convert(m, name=name, ports=ports, platform=self, emit_src=False)
        self.modules[name] = text if block.needs_initial_memory else _MEMORY_START.sub("", text)


def place(m: Module, platform: Any, name: str, kind: Kind, **connections: Any) -> None:
    """Add a block to `m`, with a connection for each of its ports and for no other.

    A connection of None is for a port that only some blocks of this class have, and this one lacks.
    """
    shared = isinstance(platform, Library)
    block = platform.block(kind) if shared else _construct(kind)
    given = {port for port, connection in connections.items() if connection is not None}
    ports_of_block = set(block.signature.members)
    if given != ports_of_block:
        port = min(given ^ ports_of_block)
        fault = f"has no port {port}" if port in given else f"has nothing on its port {port}"
        raise TypeError(f"{name} {fault}; connect exactly {', '.join(sorted(ports_of_block))}")
    links = [
        (direction, inside, reduce(getattr, path[1:], connections[path[0]]))
        for path, direction, inside in block.ports
    ]
    if shared:
        ports = [(direction, inside.name, outside) for direction, inside, outside in links]
        ports += [("i", "clk", ClockSignal())] * block.clocked
        ports += [("i", "rst", ResetSignal(allow_reset_less=True))] * block.resettable
        m.submodules[name] = Instance(platform.module_name(block), *ports)
        return
    m.submodules[name] = block
    for direction, inside, outside in links:
        m.d.comb += inside.eq(outside) if direction == "i" else outside.eq(inside)


def place_with_wires(m: Module, platform: Any, name: str, kind: Kind, **connections: Any) -> Any:
    """`place`, with a new wire on every port that has no connection. Return all by their ports."""
    block = platform.block(kind) if isinstance(platform, Library) else _construct(kind)
    ports = vars(block.signature.create(path=(name,)))
    ports = {port: ports[port] for port in block.signature.members} | connections
    place(m, platform, name, kind, **ports)
    return SimpleNamespace(**ports)


def wire(m: Module, name: str, value: Any, shape: Any = None) -> Any:
    """A named signal that holds `value`. Amaranth builds a bare expression anew at each use."""
    signal = Signal(value.shape() if shape is None else shape, name=name)
    m.d.comb += signal.eq(value)
    return signal


def delayed(m: Module, name: str, value: Any, cycles: int) -> Any:
    """`value`, so many clocks later."""
    for cycle in range(1, cycles + 1):
        value = register(m, f"{name}_{cycle}", value)
    return value


def register(m: Module, name: str, value: Any, shape: Any = None) -> Any:
    """`value`, one clock later. It has no reset, which datapaths do not need."""
    signal = Signal(value.shape() if shape is None else shape, name=name, reset_less=True)
    m.d.sync += signal.eq(value)
    return signal


def packed(name: str, layout: data.Layout) -> data.View:
    # A view of a plain signal, because Amaranth would also name each field of a typed one.
    return data.View(layout, Signal(layout.size, name=name))


def _construct(kind: Any) -> Block:
    block_class, *arguments = kind
    block: Block = block_class(*arguments)
    return block
