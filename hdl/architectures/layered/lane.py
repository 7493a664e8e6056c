"""One check's arithmetic, an edge each cycle.

The small parts are modules of their own, or synthesis would copy their logic to gain speed.
"""

from typing import Any

from amaranth import Cat, Module, Mux, Signal, Value
from amaranth.lib import data
from amaranth.lib.wiring import In, Out

from golden.decoders.layered.spec import LayeredSpec
from hdl.lib.blocks import Block, place_with_wires, register, wire
from hdl.lib.logic import WIDEST_TABLE, less_in_logic, look_up


def control_layout(slot_bits: int) -> Any:
    """What every lane is told. Each field comes one cycle before the stage that uses it."""
    flags = "forgets", "gathers", "finishes", "clears"
    return data.StructLayout(dict.fromkeys(flags, 1) | {"slot": slot_bits, "position": slot_bits})


class Magnitude(Block):
    """|Q| in ones' complement, as far as a message reaches."""

    kind_name = "magnitude"
    clocked = False

    def __init__(self, spec: LayeredSpec) -> None:
        super().__init__({"extrinsic": In(spec.posterior_bits + 1), "size": Out(spec.bits - 1)})

    def elaborate(self, platform: Any) -> Module:
        m, width = Module(), len(self.size)
        bits = self.extrinsic[:-1] ^ self.extrinsic[-1].replicate(len(self.extrinsic) - 1)
        m.d.comb += self.size.eq(Mux(bits[width:].any(), -1, bits[:width]))
        return m


class Comparison(Block):
    clocked = False

    def __init__(self, relation: str, width: int) -> None:
        self.kind_name, self._relation = f"{relation}{width}", relation
        super().__init__({"a": In(width), "b": In(width), "holds": Out(1)})

    def elaborate(self, platform: Any) -> Module:
        m, a, b = Module(), self.a, self.b
        m.d.comb += self.holds.eq(less_in_logic(a, b) if self._relation == "less" else a == b)
        return m


class Message(Block):
    """±max(α · minimum − offset, 0), in two's complement."""

    kind_name = "message"
    clocked = False

    def __init__(self, spec: LayeredSpec) -> None:
        self._spec = spec
        super().__init__({"minimum": In(spec.bits - 1), "negative": In(1), "value": Out(spec.bits)})

    def elaborate(self, platform: Any) -> Module:
        m, spec, offset = Module(), self._spec, int(self._spec.offset)
        if spec.bits <= WIDEST_TABLE:
            sizes = [max(spec.scale(each) - offset, 0) for each in range(spec.limit + 1)]
            table = sizes + [-each for each in sizes]
            value = look_up(Cat(self.minimum, self.negative), table, spec.bits)
        else:
            scaled = wire(m, "scaled", spec.scale(self.minimum) - offset)
            value = Mux(scaled < 0, 0, Mux(self.negative, -scaled, scaled))
        m.d.comb += self.value.eq(value)
        return m


class Lane(Block):
    """Two halves, which work on successive steps at once.

    The first subtracts the old message and gathers the signs and the two minima. If `posterior`
    comes in cycle t, then `old_message`, `absent` and the controls come in t − 1, but `slot` in t.
    `extrinsic` goes to its slot in t, not yet saturated. `violated`, in t + 1, tells that the
    step's `decision`s were odd. Only a step's last read `finishes`, and it also `clears`.

    The second half adds the new message. A slot's content comes back from t + 2 of the last read
    on, one cycle after its `position`. `new_message` and `new_posterior` follow one cycle later.
    """

    def __init__(self, spec: LayeredSpec, slot_bits: int, maskable: bool, refreshes: bool) -> None:
        self.kind_name = "lane_with_gaps" if maskable else "lane"
        self._spec, bits = spec, spec.posterior_bits
        super().__init__(
            {
                "control": In(control_layout(slot_bits)),
                "is_active": In(1),
                "old_message": In(spec.bits),
                "posterior": In(bits),
                "decision": In(1),
                "extrinsic": Out(bits + 1),
                "violated": Out(1),
                "slot_extrinsic": In(bits + 1),
                "new_message": Out(spec.bits),
                "new_posterior": Out(bits),
            }
            | ({"absent": In(1), "slot_absent": In(1)} if maskable else {})
            | ({"slot_sign": In(1)} if refreshes else {})
        )

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        # Each lane has its own copy of the controls, which would otherwise cross the whole device.
        control = data.View(self.control.shape(), register(m, "held", self.control.as_value()))
        counts = control.gathers
        if hasattr(self, "absent"):
            counts = register(m, "is_present", self.control.gathers & ~self.absent)
        old = register(m, "old", Mux(self.control.forgets, 0, self.old_message))
        m.d.comb += self.extrinsic.eq(self.posterior.as_signed() - old.as_signed())

        odd = Signal()
        now_odd = wire(m, "now_odd", odd ^ (self.decision & counts))
        m.d.sync += odd.eq(Mux(control.clears, 0, now_odd))
        m.d.sync += self.violated.eq(Mux(self.is_active, now_odd, 0))
        finished = self._gather(m, platform, control, register(m, "counts", counts))
        self._answer(m, platform, control.position, *finished)
        return m

    def _gather(self, m: Module, platform: Any, control: Any, counts: Value) -> list[Signal]:
        """Return the finished step's two minima, the smaller one's slot, and its signs' parity."""
        width, limit = self._spec.bits - 1, self._spec.limit
        extrinsic = register(m, "gathered", self.extrinsic)
        finishes, clears = (register(m, name, control[name]) for name in ("finishes", "clears"))
        kind = Magnitude, self._spec
        size = place_with_wires(m, platform, "magnitude", kind, extrinsic=extrinsic).size

        smallest, second = (Signal(width, name=name) for name in ("smallest", "second"))
        slot = Signal.like(control.slot, name="smallest_slot")
        parity = Signal()
        is_smallest, is_second = (
            counts & _compare(m, platform, f"below_{each.name}", "less", size, each)
            for each in (smallest, second)
        )
        updated = (
            Mux(is_smallest, size, smallest),
            Mux(is_smallest, smallest, Mux(is_second, size, second)),
            Mux(is_smallest, control.slot, slot),
            parity ^ (extrinsic[-1] & counts),
        )
        finished = []
        for own, value in zip((smallest, second, slot, parity), updated, strict=True):
            value = wire(m, f"next_{own.name}", value)
            finished.append(Signal.like(own, name=f"final_{own.name}"))
            m.d.sync += own.eq(value)
            with m.If(finishes):
                m.d.sync += finished[-1].eq(value)
        with m.If(clears):
            m.d.sync += [smallest.eq(limit), second.eq(limit), parity.eq(0)]
        return finished

    def _answer(self, m: Module, platform: Any, position: Value, *finished: Signal) -> None:
        (smallest, second, slot, parity), extrinsic = finished, self.slot_extrinsic
        is_smallest = _compare(m, platform, "has_smallest", "equal", position, slot)
        minimum = wire(m, "minimum", Mux(is_smallest, second, smallest))
        negative = wire(m, "negative", parity ^ getattr(self, "slot_sign", extrinsic[-1]))
        kind = Message, self._spec
        message = place_with_wires(m, platform, "message", kind, minimum=minimum, negative=negative)
        is_sure = extrinsic[-3:].any() & ~extrinsic[-3:].all()
        is_declined = is_sure & (negative == extrinsic[-1]) | getattr(self, "slot_absent", 0)
        m.d.sync += self.new_message.eq(Mux(is_declined, 0, message.value))

        # Here the saturation shares the adder's LUTs.
        rest = register(m, "rest", extrinsic)
        overflows = register(m, "overflows", extrinsic[-1] ^ extrinsic[-2])
        saturated = Cat(Mux(overflows, rest[-2].replicate(len(rest) - 2), rest[:-2]), rest[-1])
        m.d.comb += self.new_posterior.eq(self.new_message.as_signed() + saturated.as_signed())


def _compare(m: Module, platform: Any, name: str, relation: str, a: Value, b: Value) -> Value:
    kind = Comparison, relation, len(a)
    return Value.cast(place_with_wires(m, platform, name, kind, a=a, b=b).holds)
