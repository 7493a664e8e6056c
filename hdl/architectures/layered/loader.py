"""The first stage: it takes a packet, judges its length and code, and stores its LLRs."""

from typing import Any

from amaranth import Cat, Const, Module, Mux, Signal, Value
from amaranth.lib import stream
from amaranth.lib.wiring import In, Out

from golden.decoders.layered.spec import LayeredSpec
from hdl.architectures.layered.program import Program
from hdl.architectures.layered.tables import job_layout, look_up
from hdl.architectures.layered.timing import LOAD_SETUP
from hdl.architectures.layered.walker import bank_count, banks_by_address, place_walker
from hdl.lib.blocks import Block, delayed, place, place_with_wires, register, wire
from hdl.lib.llr_port import Saturator
from hdl.lib.logic import parts, turned
from hdl.lib.memories import Ram
from hdl.lib.packets import Receiver, granted_limit
from hdl.lib.ports import packet_ports

_LANES_IN_A_RAM = 4
"""A block RAM of 36 bits has four write enables."""


def stream_ports(program: Program, status_bits: dict[str, int]) -> dict[str, Any]:
    spec: LayeredSpec = program.spec
    return packet_ports(
        spec.beat * spec.port_bits, spec.beat, status_bits, **program.served.user_bits
    )


class Loader(Block):
    """It offers a job once the packet has ended, and takes no beat until that job has gone.

    Frames take turns in the two halves of its memory. `llrs` is the word at `address`, whose lowest
    bit is the half, three cycles later. The registers let the block RAMs lie far from the lanes.
    """

    kind_name = "loader"
    resettable = True

    def __init__(self, program: Program) -> None:
        self._program = program
        super().__init__(
            {
                "frames": stream_ports(program, {})["frames"],
                "jobs": Out(stream.Signature(job_layout(program))),
                "address": In(range(2 * program.words)),
                "llrs": Out(program.spec.bits * program.lanes),
            }
        )

    def elaborate(self, platform: Any) -> Module:
        m, job = Module(), self.jobs.payload
        half = Signal()
        kind = Receiver, self.frames.payload.shape(), LOAD_SETUP
        ports = {"frames": self.frames, "offers": self.jobs.valid, "taken": self.jobs.ready}
        receiver = place_with_wires(m, platform, "receiver", kind, **ports)
        unknown, columns = self._judge(m, receiver.user, receiver.wrong_length)
        ports = {"code": receiver.user.code, "columns": columns, "flows": Const(1)}
        walker = place_walker(m, platform, self._program, receiver, **ports)
        m.d.comb += [receiver.refuses.eq(unknown), job.unknown_code.eq(unknown)]
        m.d.comb += job.wrong_length.eq(receiver.wrong_length)
        m.d.sync += half.eq(half ^ (self.jobs.valid & self.jobs.ready))
        self._store(m, platform, walker, receiver.beat, delayed(m, "half", half, 2))
        return m

    def _judge(self, m: Module, user: Any, wrong_length: Value) -> tuple[Value, Value]:
        """Fill in the job. Return whether its code is unknown, and its columns."""
        program, job, limit = self._program, self.jobs.payload, self._program.spec.iterations
        fields = "columns", "layers", "fewest_layers", "message_blocks", "lift"
        code = look_up(m, "codes", program.codes, user.code, *fields)
        layers, columns = code["layers"], code["columns"]
        unknown = user.code >= len(program.plans)
        if "layers" in program.served.user_bits:
            is_given = register(m, "has_layers", user.layers.any() & ~unknown)
            is_outside = (user.layers < code["fewest_layers"]) | (user.layers > layers)
            unknown |= is_given & is_outside
            is_cut = register(m, "is_cut", is_given & (user.layers != layers))
            layers = register(m, "layers", Mux(is_given, user.layers, layers), len(job.layers))
            blocks = register(m, "blocks", code["message_blocks"] + user.layers)
            terms = [Mux(bit, code["lift"] << at, 0) for at, bit in enumerate(blocks)]
            halves = [register(m, f"part_{at}", sum(terms[at::2], Const(0))) for at in (0, 1)]
            columns = register(m, "columns", Mux(is_cut, sum(halves), columns), len(job.columns))
        unknown = register(m, "unknown", unknown)
        is_refused = wire(m, "is_refused", unknown | wrong_length)
        m.d.comb += [
            job.code.eq(Mux(is_refused, 0, user.code)),
            job.layers.eq(layers),
            job.columns.eq(Mux(is_refused, 1, columns)),
            job.iterations.eq(granted_limit(user.iterations, limit)),
            job.tag.eq(user.tag),
        ]
        return unknown, columns

    def _store(self, m: Module, platform: Any, walker: Any, beat: Value, half: Value) -> None:
        program, spec, banks = self._program, self._program.spec, bank_count(self._program)
        values: list[Value] = []
        for at in range(spec.beat):
            value = Signal(spec.bits, name=f"value_{at}")
            kind = Saturator, spec, spec.llr_limit
            given = beat.word_select(at, spec.port_bits)
            place(m, platform, f"saturator_{at}", kind, given=given, limited=value)
            values.append(delayed(m, f"value_{at}", value, 2))
        values = turned(m, "turned", values + values[:1] * (banks - spec.beat), walker.turn)
        stored = [
            register(m, f"bank_{at}", each) for at, each in enumerate(values[: program.lanes])
        ]
        used, tiers = walker.used, parts(walker.tiers, len(walker.used))
        read_address = register(m, "read_address", self.address)
        fetched = Signal(len(self.llrs))
        m.d.comb += self.llrs.eq(register(m, "held_llrs", fetched))
        groups = banks_by_address(program)
        words = parts(walker.words, len(groups))
        for group, lanes in enumerate(groups):
            address = register(m, f"address_{group}", Cat(half, words[group]))
            for start in range(0, len(lanes), _LANES_IN_A_RAM):
                own = lanes[start : start + _LANES_IN_A_RAM]
                writes = Cat(used[at % banks] & (tiers[at % banks] == at // banks) for at in own)
                place(
                    m,
                    platform,
                    f"llrs_{own[0]}",
                    (Ram, "llrs", spec.bits * len(own), 2 * program.words, True, len(own)),
                    writes=register(m, f"writes_{own[0]}", writes),
                    write_address=address[: len(self.address)],
                    write_data=Cat(stored[at % banks] for at in own),
                    reads=Const(1),
                    read_address=read_address,
                    read_data=Cat(fetched.word_select(at, spec.bits) for at in own),
                )
