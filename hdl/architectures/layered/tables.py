"""Reading the program's tables in hardware, and the record of a frame that the stages pass on."""

from typing import Any

from amaranth import Const, Module, Value
from amaranth.lib import data
from amaranth.lib.memory import Memory

from hdl.architectures.layered.program import Program, Table
from hdl.lib.blocks import register
from hdl.lib.logic import index_bits


def look_up(m: Module, name: str, table: Table, address: Value, *fields: str) -> dict[str, Value]:
    """Return these fields of a row, or all of them, two cycles after its address.

    A field that is the same in every row is a constant, and so costs no logic.
    """
    row: dict[str, Value] = {each: Const(table.rows[0][each]) for each in fields or table.rows[0]}
    if not (varying := table.widths(fields)):
        return row
    layout, words = data.StructLayout(varying), table.words(varying)
    m.submodules[name] = rom = Memory(shape=layout.size, depth=len(words), init=words)
    port = rom.read_port()
    m.d.comb += port.addr.eq(address)
    fetched = data.View(layout, register(m, f"{name}_row", port.data))
    return row | {each: fetched[each] for each in varying}


def job_layout(program: Program) -> Any:
    """A frame's settings, and at the end its status. A refused frame has one column of code 0."""
    bits = program.served.user_bits
    return data.StructLayout(
        {
            "code": index_bits(len(program.plans)),
            "layers": program.codes.most("layers").bit_length(),
            "columns": program.served.longest.bit_length(),
            "iterations": bits["iterations"],
            "tag": bits["tag"],
            "converged": 1,
            "wrong_length": 1,
            "unknown_code": 1,
        }
    )
