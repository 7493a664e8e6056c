"""The lanes, with their memories and rotators.

Stage 0 gives the memories their address, and stage 1 picks the LLRs or the posteriors. Stages 2 and
3 rotate, 4 subtracts the old message and 5 gathers the minima. For the write in slot p, counted
from p cycles after the step's last read, 5 addresses the slot, 6 makes the new message, and 7 adds
it and writes.

Each posterior carries one more bit: its decision at the end of the last iteration. So a pass checks
and copies out the last iteration's estimate while it makes the next one.
"""

from typing import Any

from amaranth import Cat, Const, Module, Mux, Signal, Value, signed
from amaranth.lib import data
from amaranth.lib.wiring import In, Out

from hdl.architectures.layered.lane import Lane, control_layout
from hdl.architectures.layered.program import Program
from hdl.architectures.layered.sequencer import FLAGS, read_layout
from hdl.architectures.layered.tables import look_up
from hdl.lib.blocks import Block, delayed, packed, place, register, wire
from hdl.lib.logic import parts
from hdl.lib.memories import Ram
from hdl.lib.rotator import Rotator, thermometer
from hdl.lib.shift_networks import Network

_LAST_STAGE = 7
_LANES_IN_AN_OR = 24


class Entry(Block):
    """Stage 1 of one lane. The controls come a cycle early."""

    kind_name = "entry"

    def __init__(self, bits: int, posterior_bits: int) -> None:
        word = posterior_bits + 1
        controls = {"is_first": In(1), "takes_llr": In(1)}
        super().__init__(
            controls | {"llr": In(signed(bits)), "stored": In(word), "word": Out(word)}
        )

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        is_first, takes_llr = (
            register(m, "first", self.is_first),
            register(m, "new", self.takes_llr),
        )
        value = Mux(takes_llr, self.llr, self.stored[:-1].as_signed())
        m.d.sync += self.word.eq(Cat(value, Mux(is_first, value[-1], self.stored[-1])))
        return m


class Datapath(Block):
    """`llrs` answer `read`'s word one cycle later. All in flight is dropped unless it `runs`.

    `has_verdict` is high for one cycle of each pass, and `is_codeword` then tells of the estimate
    that the pass has copied out. The last of its words follows one cycle later.
    """

    kind_name = "datapath"

    def __init__(self, program: Program) -> None:
        self._program, layout = program, read_layout(program)
        super().__init__(
            {
                "runs": In(1),
                "size": In(range(program.lanes + 1)),
                "read": In(layout),
                "llrs": In(program.spec.bits * program.lanes),
                "has_verdict": Out(1),
                "is_codeword": Out(1),
                "copies": Out(1),
                "copied_word": Out(layout["word"].shape),
                "estimates": Out(program.lanes),
            }
        )

    def elaborate(self, platform: Any) -> Module:
        m, program, spec = Module(), self._program, self._program.spec
        lanes, width, at = program.lanes, spec.posterior_bits + 1, self._stages(m)
        network = Network(program.sizes)

        def row(name: str, bits: int) -> Any:
            return packed(name, data.ArrayLayout(bits, lanes))

        stored, entering, leaving = (row(name, width) for name in ("stored", "entering", "leaving"))
        slots, returning = row("slots", width + 1), row("returning", width + 1)
        old_messages, new_messages = row("old_messages", spec.bits), row("new_messages", spec.bits)
        rotated = Signal(width * lanes)
        violated = Signal(lanes)
        planes = Cat(entering[lane][bit] for bit in range(width) for lane in range(lanes))
        ports = {"size": self.size, "shift": at[0].shift, "word": planes, "rotated": rotated}
        place(m, platform, "rotator", (Rotator, network, width), **ports)
        decisions = rotated[-lanes:]
        ports = {"size": self.size, "shift": at[3].shift_back, "rotated": self.estimates}
        copied = register(m, "decisions", decisions)
        place(m, platform, "rotator_back", (Rotator, network, 1), word=copied, **ports)
        m.d.comb += [self.copies.eq(at[7].is_first), self.copied_word.eq(at[7].word)]

        def ram(name: str, depth: int, write: tuple[Any, ...], read: tuple[Any, Any]) -> None:
            names = "writes", "write_address", "write_data", "read_address", "read_data"
            ports = dict(zip(names, map(Value.cast, (*write, *read)), strict=True))
            kind = Ram, name, len(ports["read_data"]), depth, True
            place(m, platform, f"{name}_ram", kind, reads=Const(1), **ports)

        slot, position, writes = Cat(at[4].slot, at[4].bank), *self._write_back(m, at[4])

        def through_slots(name: str, enable: Value, given: Any, taken: Any = None) -> Any:
            taken = Signal(len(given), name=f"slot_{name}") if taken is None else taken
            ram(name, 2 ** len(slot), (enable, slot, given), (position, taken))
            return taken

        through_slots("extrinsics", at[4].valid, slots, returning)
        addresses = through_slots("addresses", at[4].valid, Cat(at[4].word, at[4].message))
        addresses, split = register(m, "write_addresses", addresses), len(at[0].word)
        ram("posteriors", program.words, (writes, addresses[:split], leaving), (at[0].word, stored))
        # The messages are not in the loop from step to step, so a register may ease their routing.
        fetched = Signal(len(old_messages.as_value()))
        m.d.comb += old_messages.eq(register(m, "held_messages", fetched))
        written = writes, addresses[split:], new_messages
        ram("messages", program.messages, written, (at[1].message, fetched))

        extras: list[dict[str, Value]] = [{} for _ in range(lanes)]
        if program.has_refreshes:
            signs = through_slots("signs", at[4].gathers, Cat(each[-2] for each in slots))
            for lane, sign in enumerate(signs):
                extras[lane]["slot_sign"] = sign
        if gaps := [lane for lane in range(lanes) if program.maskable >> lane & 1]:
            absent = look_up(m, "masks", program.masks, at[1].mask)["absent"]
            kept = register(m, "absent", Cat(absent[lane] for lane in gaps))
            for lane, later in zip(gaps, through_slots("gaps", at[4].valid, kept), strict=True):
                extras[lane] |= {"absent": absent[lane], "slot_absent": later}

        control = packed("control", control_layout(len(at[0].slot)))
        m.d.comb += [
            control.forgets.eq(at[3].is_first_pass),
            control.gathers.eq(at[3].gathers),
            control.finishes.eq(at[3].finishes),
            control.clears.eq(register(m, "clears", at[2].finishes | ~self.runs)),
            control.slot.eq(at[4].slot),
            control.position.eq(position[:-1]),
        ]
        llrs = parts(self.llrs, lanes)
        takes_llr = wire(m, "takes_llr", at[0].is_first & at[0].is_first_pass)
        active = thermometer(m, "active", self.size, lanes) if program.sizes[1:] else None
        for lane in range(lanes):
            ports = {"llr": llrs[lane], "stored": stored[lane], "word": entering[lane]}
            kind: Any = Entry, spec.bits, spec.posterior_bits
            place(
                m,
                platform,
                f"entry_{lane}",
                kind,
                is_first=at[0].is_first,
                takes_llr=takes_llr,
                **ports,
            )
            m.d.comb += slots[lane][-1].eq(decisions[lane])
            m.d.sync += leaving[lane][-1].eq(returning[lane][-1])
            place(
                m,
                platform,
                f"lane_{lane}",
                (Lane, spec, len(at[0].slot), "absent" in extras[lane], program.has_refreshes),
                control=control,
                is_active=Const(1) if active is None else active[lane],
                old_message=old_messages[lane],
                posterior=rotated[lane:-lanes:lanes],
                decision=decisions[lane],
                extrinsic=slots[lane][:-1],
                violated=violated[lane],
                slot_extrinsic=returning[lane][:-1],
                new_message=new_messages[lane],
                new_posterior=leaving[lane][:-1],
                **extras[lane],
            )
        self._judge(m, at[6], violated)
        return m

    def _stages(self, m: Module) -> list[Any]:
        stages = [self.read]
        for stage in range(1, _LAST_STAGE + 1):
            earlier, now = stages[-1], packed(f"stage_{stage}", self.read.shape())
            m.d.sync += now.eq(earlier)
            with m.If(~self.runs):
                m.d.sync += [now[name].eq(0) for name in FLAGS]
            stages.append(now)
        return stages

    def _write_back(self, m: Module, arriving: Any) -> tuple[Value, Value]:
        """Return the slot and bank that stage 5 addresses, and whether stage 7 writes."""
        slot = Signal.like(arriving.slot, name="position")
        bank = Signal()
        slots_left = Signal.like(arriving.slots, name="slots_left")
        is_due = wire(m, "is_due", slots_left.any())
        with m.If(is_due):
            m.d.sync += [slot.eq(slot + 1), slots_left.eq(slots_left - 1)]
        with m.If(arriving.finishes):
            m.d.sync += [slot.eq(0), bank.eq(arriving.bank), slots_left.eq(arriving.slots)]
        with m.If(~self.runs):
            m.d.sync += slots_left.eq(0)
        position = wire(m, "slot_address", Cat(slot, bank))
        if not self._program.has_refreshes:
            return position, delayed(m, "writes", is_due, 2)
        # A step that waits for a refresh leaves some slots empty.
        filled = Signal(2 ** len(position))
        coming = Mux(arriving.writes, 1 << Cat(arriving.slot, arriving.bank), 0)
        m.d.sync += filled.eq(Mux(self.runs, filled & ~Mux(is_due, 1 << position, 0) | coming, 0))
        return position, delayed(m, "writes", is_due & filled.bit_select(position, 1), 2)

    def _judge(self, m: Module, now: Any, violated: Value) -> None:
        starts = range(0, len(violated), _LANES_IN_AN_OR)
        groups = Cat(violated[start : start + _LANES_IN_AN_OR].any() for start in starts)
        has_failed = Signal()
        fails = wire(m, "fails", has_failed | now.finishes & register(m, "groups", groups).any())
        m.d.sync += has_failed.eq(fails & ~now.ends_pass & self.runs)
        m.d.comb += [self.has_verdict.eq(now.ends_pass & self.runs), self.is_codeword.eq(~fails)]
