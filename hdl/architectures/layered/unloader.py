"""The last stage: it keeps a frame's estimates, and sends them as a packet."""

from typing import Any

from amaranth import Cat, Const, Module, Mux, Signal, Value
from amaranth.lib import stream
from amaranth.lib.wiring import In

from hdl.architectures.layered.loader import stream_ports
from hdl.architectures.layered.program import Program
from hdl.architectures.layered.tables import job_layout
from hdl.architectures.layered.timing import UNLOAD_DELAY, UNLOAD_SETUP, status_bits
from hdl.architectures.layered.walker import bank_count, banks_by_address, place_walker
from hdl.lib.blocks import Block, place, place_with_wires
from hdl.lib.logic import parts, select, turned
from hdl.lib.memories import Ram
from hdl.lib.packets import Sender


class Unloader(Block):
    """It takes a job only when the last answer has wholly left.

    Frames take turns in the two halves of its memory, and `address`'s lowest bit is the half.
    """

    kind_name = "unloader"
    resettable = True

    def __init__(self, program: Program) -> None:
        self._program = program
        super().__init__(
            {
                "jobs": In(stream.Signature(job_layout(program))),
                "results": stream_ports(program, status_bits(program.served))["results"],
                "writes": In(1),
                "address": In(range(2 * program.words)),
                "estimates": In(program.lanes),
            }
        )

    def elaborate(self, platform: Any) -> Module:
        m, program, given = Module(), self._program, self.jobs.payload
        kind = Sender, self.results.payload.shape(), UNLOAD_SETUP, UNLOAD_DELAY
        ports = {"results": self.results, "offers": self.jobs.valid, "takes": self.jobs.ready}
        sender = place_with_wires(m, platform, "sender", kind, **ports)
        m.d.comb += [sender.status[name].eq(given[name]) for name in status_bits(program.served)]
        flows = sender.flows
        job = Signal.like(given, reset_less=True)
        half = Signal(init=1)
        with m.If(self.jobs.valid & self.jobs.ready):
            m.d.sync += [job.eq(given), half.eq(~half)]
        ports = {"code": job.code, "columns": job.columns, "flows": flows}
        walker = place_walker(m, platform, program, sender, **ports)

        def later(name: str, value: Value) -> Signal:
            held = Signal(len(value), name=name)
            with m.If(flows):
                m.d.sync += held.eq(value)
            return held

        banks, lanes = bank_count(program), self._read(m, platform, walker, half, flows)
        used = later("used", Mux(job.wrong_length | job.unknown_code, 0, walker.used))
        tiers = parts(later("tiers", walker.tiers), len(used))
        bits = Cat(used[at] & select(tiers[at], lanes[at::banks]) for at in range(len(used)))
        padded = [*later("bits", bits), *[Const(0)] * (banks - len(bits))]
        back = later("back", (-later("turn", walker.turn))[:-1])
        m.d.comb += sender.piece.eq(Cat(turned(m, "turned", padded, back)))
        return m

    def _read(
        self, m: Module, platform: Any, walker: Any, half: Value, flows: Value
    ) -> list[Value]:
        """Return each lane's estimate, one cycle after the walker has given its word."""
        program = self._program
        lanes: list[Value] = [Signal(name=f"lane_{at}") for at in range(program.lanes)]
        groups = banks_by_address(program)
        words = parts(walker.words, len(groups))
        for group, own in enumerate(groups):
            place(
                m,
                platform,
                f"estimates_{group}",
                (Ram, "estimates", len(own), 2 * program.words, False),
                writes=self.writes,
                write_address=self.address,
                write_data=Cat(self.estimates[at] for at in own),
                reads=flows,
                read_address=Cat(half, words[group])[: len(self.address)],
                read_data=Cat(lanes[at] for at in own),
            )
        return lanes
