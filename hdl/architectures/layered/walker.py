"""Where each value of a packet lies in the core's memories."""

from typing import Any

from amaranth import Cat, Const, Module, Mux, Signal, Value
from amaranth.lib.wiring import In, Out

from hdl.architectures.layered.program import Program
from hdl.architectures.layered.tables import job_layout, look_up
from hdl.lib.blocks import Block, place_with_wires, wire
from hdl.lib.logic import index_bits, parts


def bank_count(program: Program) -> int:
    """Lane i is in bank i mod this, so the values of a beat are all in different banks."""
    return 1 << (program.spec.beat - 1).bit_length()


def banks_by_address(program: Program) -> list[list[int]]:
    """Return the groups of lanes that always have one address."""
    step = bank_count(program) if program.is_strided else 1
    return [list(range(bank, program.lanes, step)) for bank in range(min(step, program.lanes))]


class Walker(Block):
    """Cuts a frame into pieces, one for each cycle in which it `advances`.

    A piece is values of one beat that lie in successive lanes. `ends_beat` and `ends_frame` tell of
    the next piece. Its places follow two cycles after it advances, counting cycles that `flow`:
    for each bank whether it is `used`, its `tier` (lane // banks) and its word. The value at place
    j of the beat is in bank j + `turn`. `code` is held from two cycles before `starts`.
    """

    kind_name = "walker"
    resettable = True

    def __init__(self, program: Program) -> None:
        self._program, job = program, job_layout(program)
        banks = min(bank_count(program), program.lanes)
        tier_bits = index_bits(-(-program.lanes // bank_count(program)))
        word_bits = index_bits(program.words)
        super().__init__(
            {
                "code": In(job["code"].shape),
                "columns": In(job["columns"].shape),
                "starts": In(1),
                "advances": In(1),
                "flows": In(1),
                "ends_beat": Out(1),
                "ends_frame": Out(1),
                "used": Out(banks),
                "tiers": Out(tier_bits * banks),
                "words": Out(word_bits * len(banks_by_address(program))),
                "turn": Out(range(max(bank_count(program), 2))),
            }
        )

    def elaborate(self, platform: Any) -> Module:
        m, program = Module(), self._program
        fields = "size", "split", "parity_word", "parity_blocks"
        code = look_up(m, "codes", program.codes, self.code, *fields)
        beat_left, run_left, lanes_left = (
            Signal(range(most + 1), name=name, reset_less=True)
            for name, most in {
                "beat_left": program.spec.beat,
                "run_left": max(map(program.codes.most, ("size", "split", "parity_blocks"))),
                "lanes_left": program.lanes,
            }.items()
        )
        # Without strides a run is a whole word, and ends with the lanes.
        limits = [beat_left, run_left, *([lanes_left] if program.is_strided else [])]
        ends = [
            wire(m, f"ends_{at}", Cat(own <= other for other in limits if other is not own).all())
            for at, own in enumerate(limits)
        ]
        count = wire(m, "count", Mux(ends[0], beat_left, Mux(ends[1], run_left, limits[-1])))
        count = count[: len(beat_left)]
        offset = self._count_beats(m, beat_left, count, ends[0])

        word, first_lanes, length, in_parity = self._count_runs(m, code, ends[1])
        with m.If(self.starts | self.advances):
            is_new = wire(m, "is_new", self.starts | ends[1])
            m.d.sync += run_left.eq(Mux(is_new, length, run_left - count))
            left = Mux(ends[-1], code["size"], lanes_left - count)
            m.d.sync += lanes_left.eq(Mux(is_new, first_lanes, left))
        run_length = Mux(in_parity, code["parity_blocks"], code["split"])
        piece = {
            "lane": (code["size"] - limits[-1])[: len(lanes_left)],
            "count": Mux(self.advances, count, 0),
            "offset": offset,
            "word": word,
            "along": (run_length - run_left)[: len(run_left)],
            "in_parity": in_parity,
        }
        held = {name: Signal(len(each), name=f"piece_{name}") for name, each in piece.items()}
        with m.If(self.flows):
            m.d.sync += [held[name].eq(each) for name, each in piece.items()]
            self._place(m, held, wire(m, "is_split", code["split"] > 1))
        return m

    def _count_beats(self, m: Module, beat_left: Signal, count: Value, ends: Value) -> Value:
        """Return the next piece's place in its beat."""
        beat = self._program.spec.beat
        rest = Signal.like(self.columns, name="rest", reset_less=True)
        is_last = Signal()
        offset = Signal.like(beat_left, name="offset")
        m.d.comb += [self.ends_beat.eq(ends), self.ends_frame.eq(ends & is_last)]
        left = wire(m, "columns_left", Mux(self.starts, self.columns, rest))
        with m.If(self.starts | self.advances & ends):
            fits = wire(m, "fits", left <= beat)
            m.d.sync += [beat_left.eq(Mux(fits, left, beat)), is_last.eq(fits)]
            m.d.sync += [rest.eq(left - beat), offset.eq(0)]
        with m.Elif(self.advances):
            m.d.sync += [beat_left.eq(beat_left - count), offset.eq(offset + count)]
        return offset

    def _count_runs(self, m: Module, code: dict[str, Value], ends: Value) -> tuple[Value, ...]:
        """Return this run's first word, the next run's lanes and length, and `in_parity`.

        A run is a whole word if the block is one word. Otherwise it has one value from each word of
        the block or, in a parity part, from each block.
        """
        program, size, split = self._program, code["size"], code["split"]
        block = Signal(range(program.words + 1), name="block", reset_less=True)
        if not program.is_strided:
            with m.If(self.starts | self.advances & ends):
                m.d.sync += block.eq(Mux(self.starts, 0, block + 1))
            return block, size, size, Const(0)

        step = Signal(range(max(program.most_split, 2)), name="step", reset_less=True)
        rows, lanes = (Signal(range(program.lanes + 1), name=name) for name in ("rows", "lanes"))
        in_parity = Signal() if program.has_parity_part else Const(0)
        ends_row = wire(m, "ends_row", ~in_parity | (step + 1 == split))
        ends_block = wire(m, "ends_block", ~in_parity & ((split == 1) | (rows == 1)))
        is_fresh = wire(m, "is_fresh", self.starts | ends_block)
        next_rows = wire(m, "next_rows", Mux(is_fresh, size, rows - ends_row), len(rows))
        within_row = Mux(lanes == 1, size, lanes - 1)
        next_lanes = wire(m, "next_lanes", Mux(is_fresh | ends_row, next_rows, within_row))
        is_before_parity = (block + program.most_split == code["parity_word"]) & ends_block
        parity_follows = Mux(self.starts, code["parity_word"] == 0, in_parity | is_before_parity)
        parity_follows = wire(m, "parity_follows", parity_follows & program.has_parity_part)
        with m.If(self.starts | self.advances & ends):
            m.d.sync += [
                block.eq(Mux(self.starts, 0, Mux(ends_block, block + program.most_split, block))),
                step.eq(Mux(self.starts | ends_row, 0, step + 1)),
                rows.eq(next_rows),
                lanes.eq(next_lanes),
            ]
            if isinstance(in_parity, Signal):
                m.d.sync += in_parity.eq(parity_follows)
        length = Mux(parity_follows, code["parity_blocks"], Mux(split == 1, size, split))
        return block + step, next_lanes, length, in_parity

    def _place(self, m: Module, piece: dict[str, Signal], is_split: Value) -> None:
        program = self._program
        bits = (bank_count(program) - 1).bit_length()
        tiers = parts(self.tiers, len(self.used))
        words = parts(self.words, len(banks_by_address(program)))
        low, high = piece["lane"][:bits], piece["lane"][bits:]
        m.d.sync += self.turn.eq((piece["lane"] - piece["offset"])[:bits])
        for bank in range(len(self.used)):
            index = wire(m, f"index_{bank}", (bank - low).as_unsigned() % 2**bits, max(bits, 1))
            m.d.sync += self.used[bank].eq(index < piece["count"])
            m.d.sync += tiers[bank].eq(high + (low > bank))
            if program.is_strided:
                along = wire(m, f"along_{bank}", piece["along"] + index)
                across = sum(along << power for power in powers_in(program.most_split))
                stride = Mux(piece["in_parity"], across, Mux(is_split, along, 0))
                m.d.sync += words[bank].eq(piece["word"] + stride)
        if not program.is_strided:
            m.d.sync += words[0].eq(piece["word"])


def powers_in(number: int) -> list[int]:
    return [power for power in range(number.bit_length()) if number >> power & 1]


def place_walker(m: Module, platform: Any, program: Program, pacer: Any, **ports: Value) -> Any:
    """Add a walker that a Receiver or a Sender paces, and return its wires."""
    given = {
        "code": job_layout(program)["code"].width,
        "columns": program.served.longest.bit_length(),
    }
    ports |= {name: wire(m, f"walker_{name}", ports[name], bits) for name, bits in given.items()}
    ports |= {
        name: getattr(pacer, name) for name in ("starts", "advances", "ends_beat", "ends_frame")
    }
    return place_with_wires(m, platform, "walker", (Walker, program), **ports)
