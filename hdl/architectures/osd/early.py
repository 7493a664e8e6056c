"""A Gauss-Jordan eliminator that takes a column each clock and stops as soon as it can.

It keeps the row operations so far as T = I + Σ u·eᵣᵀ, with one slot (u, r) for each pivot. A new
column is multiplied by T in one step, whatever came before, and the target is kept reduced in the
same way. Once the target has no one outside the pivot rows it is the solution itself, so there is
no back-substitution.
"""

from typing import Any

from amaranth import Cat, Module, Mux, Signal, Value
from amaranth.lib import data
from amaranth.lib.memory import Memory
from amaranth.lib.wiring import In, Out

from golden.base.errors import InputError
from hdl.architectures.osd.ports import eliminator_ports
from hdl.lib.blocks import Block, place, register, wire
from hdl.lib.logic import index_bits, lowest_one, select


class Slot(Block):
    """One pivot's row operation: whoever has a one in row `r` gets `u` added.

    `update` and `pivot_row` are the operation that is being found in this cycle.
    """

    def __init__(self, rows: int) -> None:
        self.kind_name = f"slot{rows}"
        super().__init__(
            {
                "clear": In(1),
                "is_next": In(1),
                "update": In(rows),
                "pivot_row": In(index_bits(rows)),
                "column": In(rows),
                "u": Out(rows),
                "applies": Out(1),
            }
        )

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        u = Signal(len(self.u), name="held", reset_less=True)
        r = Signal.like(self.pivot_row, reset_less=True)
        row = wire(m, "row", Mux(self.is_next, self.pivot_row, r))
        m.d.sync += r.eq(row)
        # An empty slot is zero, so taking the update in is one more case of adding it.
        adds = wire(m, "adds", self.is_next | select(self.pivot_row, list(u)))
        m.d.sync += u.eq(Mux(self.clear, 0, Mux(adds, u ^ self.update, u)))
        applies = register(m, "found", select(row, list(self.column)))
        m.d.comb += [self.u.eq(u), self.applies.eq(applies)]
        return m


class Combiner(Block):
    """The sum of a few vectors, each with an enable if `gated`: one six-input LUT for each bit."""

    clocked = False

    def __init__(self, rows: int, count: int, gated: bool) -> None:
        self.kind_name, self._gated = f"{'gated' if gated else 'plain'}_sum{count}of{rows}", gated
        members = {f"vector_{index}": In(rows) for index in range(count)}
        super().__init__(members | ({"enables": In(count)} if gated else {}) | {"sum": Out(rows)})

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        vectors = [getattr(self, name) for name in self.signature.members if "vector" in name]
        if self._gated:
            vectors = [Mux(on, vector, 0) for on, vector in zip(self.enables, vectors, strict=True)]
        total = vectors[0]
        for vector in vectors[1:]:
            total ^= vector
        m.d.comb += self.sum.eq(total)
        return m


class EarlyEliminator(Block):
    """Solves a GF(2) system, with the ports of `eliminator_ports`.

    It gives up once it holds `pivots` independent columns; the default, `rows`, never gives up
    early. Area is proportional to rows × pivots. If the first c columns span the target, and f of
    them make the solution, the last answer is in cycle c + f + 4, counting from the first column.

    | State      | What happens                           | Next state                             |
    |------------|----------------------------------------|----------------------------------------|
    | `idle`     | The target is sampled                  | `solving` once the target is valid     |
    | `solving`  | Each column may become a pivot         | `emitting` once the target is spanned, |
    |            |                                        | or the columns or the pivots run out   |
    | `emitting` | The solution's tags leave, one a cycle | `idle` with the last answer            |
    """

    kind_name = "early"
    resettable = True

    def __init__(self, rows: int, tag_bits: int, pivots: int | None = None) -> None:
        self._rows, self._tag_bits = rows, tag_bits
        self._pivots = rows if pivots is None else pivots
        ports = eliminator_ports(rows, tag_bits)
        if not 1 <= self._pivots <= rows:
            raise InputError(f"pivots is {pivots}; use 1 to the number of rows, {rows}")
        super().__init__(ports)

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        rows, given, answer = self._rows, self.columns.payload, self.answers.payload
        idle, solving, emitting = (
            Signal(init=1, name="idle"),
            Signal(name="solving"),
            Signal(name="emitting"),
        )
        target = Signal(rows, name="reduced_target", reset_less=True)
        used = Signal(rows, reset_less=True)
        next_slot = Signal(self._pivots + 1, reset_less=True)
        m.submodules.tags = tags = Memory(
            shape=self._tag_bits, depth=2 ** index_bits(rows), init=[]
        )
        write, read = tags.write_port(), tags.read_port()

        # A column is transformed in one cycle and becomes a pivot in the next. Then it is judged.
        about = data.StructLayout({"valid": 1, "last": 1, "tag": self._tag_bits})
        entering = Cat(self.columns.valid & self.columns.ready, given.last, given.tag)
        transforming = about(register(m, "transforming", Mux(idle, 0, entering)))
        pivoting = about(register(m, "pivoting", Mux(idle, 0, transforming)))
        judging = about(register(m, "judging", Mux(idle, 0, pivoting)))

        vector = Signal(rows, reset_less=True)
        pivot, pivot_row, independent = lowest_one(m, "pivot", wire(m, "free", vector & ~used))
        is_pivot = wire(m, "is_pivot", independent & pivoting.valid & solving)
        update = wire(m, "update", Mux(is_pivot, vector & ~pivot, 0))
        product = self._slots(m, platform, idle, next_slot, update, pivot_row)
        # The slots do not hold this cycle's operation yet, so it is applied here.
        m.d.sync += vector.eq(product ^ Mux(select(pivot_row, list(product)), update, 0))
        m.d.comb += [write.en.eq(is_pivot), write.addr.eq(pivot_row), write.data.eq(pivoting.tag)]

        one, one_row, any_left = lowest_one(m, "one", target)
        spanned = wire(m, "spanned", ~(target & ~used).any())
        stops = wire(m, "stops", solving & judging.valid & (spanned | judging.last | next_slot[-1]))
        solved, chosen = Signal(name="solved"), Signal(name="chosen")
        ends = wire(m, "ends", emitting & ~(solved & any_left))
        with m.If(idle):
            m.d.sync += [target.eq(self.target.payload), used.eq(0), next_slot.eq(1)]
        with m.Elif(emitting):
            m.d.sync += target.eq(target & ~one)
        with m.Elif(is_pivot):
            m.d.sync += [
                target.eq(target ^ Mux(select(pivot_row, list(target)), update, 0)),
                used.eq(used | pivot),
                next_slot.eq(next_slot << 1),
            ]
        with m.If(stops):
            m.d.sync += solved.eq(spanned)
        started = wire(m, "started", idle & self.target.valid)
        closing = stops | (self.columns.valid & given.last)
        m.d.sync += [
            idle.eq(ends | (idle & ~started)),
            solving.eq(started | (solving & ~stops)),
            self.columns.ready.eq(started | (self.columns.ready & ~closing)),
            emitting.eq(stops | (emitting & ~ends)),
            chosen.eq(emitting & ~ends),
        ]
        m.d.comb += [
            self.target.ready.eq(idle),
            read.addr.eq(one_row),
            self.answers.valid.eq(chosen | ends),
            answer.tag.eq(read.data),
            answer.chosen.eq(chosen),
            answer.last.eq(ends),
            answer.solved.eq(solved),
        ]
        return m

    def _slots(
        self, m: Module, platform: Any, clear: Value, next_slot: Value, update: Value, row: Value
    ) -> Value:
        """Place the slots, and return T times the column that entered in the last cycle."""
        rows, column = self._rows, self.columns.payload.bits
        vectors = [Signal(rows, name=f"u_{slot}") for slot in range(self._pivots)]
        enables = [Signal(name=f"applies_{slot}") for slot in range(self._pivots)]
        for slot, (u, applies) in enumerate(zip(vectors, enables, strict=True)):
            ports = {
                "update": update,
                "pivot_row": row,
                "column": column,
                "u": u,
                "applies": applies,
            }
            place(
                m,
                platform,
                f"slot_{slot}",
                (Slot, rows),
                clear=clear,
                is_next=next_slot[slot],
                **ports,
            )

        def combine(name: str, group: list[Signal], gates: list[Signal]) -> Signal:
            total = Signal(rows, name=f"sum_{name}")
            inputs = {f"vector_{index}": each for index, each in enumerate(group)}
            kind = (Combiner, rows, len(group), bool(gates))
            place(
                m,
                platform,
                f"combine_{name}",
                kind,
                enables=Cat(gates) if gates else None,
                sum=total,
                **inputs,
            )
            return total

        sums = [
            combine(f"0_{at}", vectors[at : at + 3], enables[at : at + 3])
            for at in range(0, len(vectors), 3)
        ]
        sums.append(register(m, "entered", column))
        while len(sums) > 1:
            sums = [
                combine(f"{len(sums)}_{at}", sums[at : at + 6], []) for at in range(0, len(sums), 6)
            ]
        return sums[0]
