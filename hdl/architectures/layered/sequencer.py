"""The program's rows, one each cycle, turned into addresses and rotations."""

from typing import Any

from amaranth import Module, Mux, Signal, Value
from amaranth.lib import data
from amaranth.lib.wiring import In, Out

from hdl.architectures.layered.program import SEQUENCER_FIELDS, Program
from hdl.architectures.layered.tables import job_layout, look_up
from hdl.architectures.layered.timing import FIRST_STEP
from hdl.lib.blocks import Block, place, register, wire
from hdl.lib.logic import index_bits
from hdl.lib.memories import Ram

FLAGS = ("valid", "gathers", "writes", "finishes", "is_first", "ends_pass")


def read_layout(program: Program) -> Any:
    """One cycle's work. Its flags are low when there is none."""

    numbers = {
        "word": index_bits(program.words),
        "message": index_bits(program.messages),
        "slot": index_bits(program.slots),
        "slots": program.slots.bit_length(),
        "mask": index_bits(len(program.masks.rows)),
        "shift": index_bits(program.lanes),
        "shift_back": index_bits(program.lanes),
    }
    return data.StructLayout(dict.fromkeys([*FLAGS, "bank", "is_first_pass"], 1) | numbers)


class Sequencer(Block):
    """While it `runs`, it goes through the layers again and again. `code` and `layers` are held.

    A word is stored as its last circulant left it, so only the difference is rotated: `shift`.
    `shift_back` restores the order in which it came. A word's first read in a pass `is_first`.
    `coming_word` is that of the read two cycles later.
    """

    kind_name = "sequencer"

    def __init__(self, program: Program) -> None:
        self._program, job = program, job_layout(program)
        super().__init__(
            {
                "runs": In(1),
                "code": In(job["code"].shape),
                "layers": In(job["layers"].shape),
                "size": Out(range(program.lanes + 1)),
                "read": Out(read_layout(program)),
                "coming_word": Out(read_layout(program)["word"].shape),
            }
        )

    def elaborate(self, platform: Any) -> Module:
        m, program = Module(), self._program
        code = look_up(m, "codes", program.codes, self.code, *SEQUENCER_FIELDS)
        size, split = code["size"], code["split"]
        m.d.comb += self.size.eq(size)
        now, read_address, shift_address = self._step_through(m, code)
        row = look_up(m, "reads", program.reads, read_address)
        shifts = look_up(m, "shifts", program.shifts, shift_address)

        def advance(stage: int, values: dict[str, Value]) -> dict[str, Value]:
            """One cycle on. Stopping empties every stage at once."""
            return {
                name: register(m, f"{name}_{stage}", each & self.runs if name in FLAGS else each)
                for name, each in values.items()
            }

        def minus(name: str, value: Value, taken: Value) -> Value:
            difference = wire(m, f"{name}_difference", value - taken)
            return (difference + Mux(difference < 0, size, 0))[: len(self.read.shift)]

        now = advance(2, advance(1, now))
        is_valid, step, is_late = now["valid"] & row["valid"], now.pop("step"), row["is_late"]
        place_in_block = wire(m, "place_in_block", step + shifts["word"])
        carries = wire(m, "carries", place_in_block >= split)
        base = Mux(is_late, now.pop("earlier_message"), now["message"])
        optional = register(m, "optional", self.layers - code["fewest_layers"], len(self.layers))
        now |= {name: is_valid & row[name] for name in ("valid", "gathers", "writes", "finishes")}
        now |= {
            "is_first": is_valid & (optional < row["first_below"]) & (step + row["lead"] < split),
            "bank": now["bank"] ^ is_late,
            "slot": row["slot"],
            "message": base + row["slot"],
            "mask": Mux(row["mask"].any(), row["mask"] + step, 0),
            "word": row["block"],
            "in_block": (place_in_block - Mux(carries, split, 0))[: len(step)],
            "turn": shifts["turn"],
            "carried": Mux(carries, code["carried_turn"], 0),
        }
        now = advance(3, now)
        now["word"] = (now["word"] + now.pop("in_block"))[: len(self.read.word)]
        now["turn"] = minus("turn", now["turn"], now.pop("carried"))
        fetching = advance(4, now)
        now, stored = advance(5, fetching), Signal.like(self.read.shift, name="stored_turn")
        place(
            m,
            platform,
            "turns",
            (Ram, "turns", len(stored), program.words, False),
            writes=now["writes"],
            write_address=now["word"],
            write_data=now["turn"],
            reads=fetching["valid"],
            read_address=fetching["word"],
            read_data=stored,
        )
        m.d.comb += self.coming_word.eq(now["word"])
        is_stored = now["valid"] & ~(now["is_first"] & now["is_first_pass"])
        now = advance(6, now | {"stored": Mux(is_stored, stored, 0)})
        turn = now.pop("turn")
        now |= {"shift_back": Mux(turn.any(), size - turn, 0)}
        now = advance(7, now | {"shift": minus("shift", turn, now.pop("stored"))})
        m.d.comb += [self.read[name].eq(now[name]) for name, _ in self.read.shape()]
        return m

    def _step_through(self, m: Module, code: dict[str, Value]) -> tuple[Any, Value, Value]:
        """Return what is known of this cycle's row before it is fetched, and its two addresses."""
        program, layout = self._program, self.read.shape()

        def counter(name: str, most: int) -> Signal:
            return Signal(range(max(most, 1) + 1), name=name)

        # The coming step, whose row is fetched while this one runs. The table is read backwards.
        layer = counter("layer", len(program.layers.rows) - 1)
        coming_step = counter("coming_step", program.most_split - 1)
        opens_pass = Signal()
        coming = look_up(m, "layer_table", program.layers, layer)
        repeats = register(m, "repeats", coming_step + 1 != code["split"])
        closes = register(m, "closes", layer == code["last_layer"])
        # The pause that closes a pass depends on the layer that opens one, and is in its row.
        kept = Signal(len(coming["closing_cycles"]), name="closing_cycles")
        closing = wire(m, "closing", Mux(opens_pass, coming["closing_cycles"], kept))
        m.d.sync += kept.eq(closing)
        cycles = Mux(closes, closing, coming["cycles"])
        cycles = register(m, "cycles", Mux(repeats, coming["repeat_cycles"], cycles))

        longest = max(map(program.layers.most, ("cycles", "repeat_cycles", "closing_cycles")))
        cycles_left = counter("cycles_left", max(longest, FIRST_STEP))
        rows_left = counter("rows_left", program.layers.most("rows"))
        read_address = counter("read_address", len(program.reads.rows) - 1)
        shift_address = counter("shift_address", len(program.shifts.rows) - 1)
        now = {name: Signal(layout[name].shape, name=name) for name in _STEP_FIELDS}
        now |= {"step": Signal.like(coming_step, name="step")}
        now |= {"earlier_message": Signal.like(now["message"], name="earlier_message")}
        turns = Signal()
        is_closing = Signal()
        has_begun = Signal()
        first_layer = [layer.eq(code["last_layer"] + self.layers - 1), opens_pass.eq(1)]

        m.d.sync += [cycles_left.eq(cycles_left - 1), turns.eq(cycles_left == 2)]
        with m.If(rows_left.any()):
            m.d.sync += rows_left.eq(rows_left - 1)
            m.d.sync += [read_address.eq(read_address + 1), shift_address.eq(shift_address + 1)]
        with m.If(~has_begun):
            m.d.sync += [*first_layer, coming_step.eq(0)]
        with m.If(turns):
            m.d.sync += [
                cycles_left.eq(cycles),
                rows_left.eq(coming["rows"]),
                read_address.eq(code["first_read"] + coming["first_row"]),
                shift_address.eq(code["first_shift"] + coming["first_row"]),
                now["step"].eq(coming_step),
                now["slots"].eq(coming["slots"]),
                now["bank"].eq(~now["bank"]),
                now["earlier_message"].eq(now["message"]),
                now["message"].eq(Mux(opens_pass, 0, now["message"] + now["slots"])),
                now["is_first_pass"].eq(~has_begun | now["is_first_pass"] & ~opens_pass),
                is_closing.eq(closes & ~repeats),
                has_begun.eq(1),
                opens_pass.eq(0),
                coming_step.eq(Mux(repeats, coming_step + 1, 0)),
            ]
            with m.If(~repeats & closes):
                m.d.sync += first_layer
            with m.Elif(~repeats):
                m.d.sync += layer.eq(layer - 1)
        with m.If(~self.runs):
            m.d.sync += [cycles_left.eq(FIRST_STEP), rows_left.eq(0), turns.eq(0), has_begun.eq(0)]
        flags = {"valid": rows_left.any(), "ends_pass": is_closing & (rows_left == 1)}
        return now | flags, read_address, shift_address


_STEP_FIELDS = "message", "slots", "bank", "is_first_pass"
