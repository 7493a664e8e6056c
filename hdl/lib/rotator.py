"""Rotating the first `size` lanes of a word, for a size that may change from frame to frame."""

from collections.abc import Sequence
from typing import Any

from amaranth import Cat, Const, Module, Mux, Signal, Value
from amaranth.lib.wiring import In, Out

from hdl.lib.blocks import Block, place, register, wire
from hdl.lib.logic import look_up, parts, select
from hdl.lib.shift_networks import CHOICES, FINE, FINE_BITS, Network, Stage


class Selector(Block):
    """One stage. As a module of its own, it is mapped to one LUT for each output."""

    clocked = False

    def __init__(self, stage: Stage) -> None:
        self.kind_name, self._sources = stage.name, stage.sources
        ports = {"inputs": In(stage.inputs), "choice": In(2), "outputs": Out(len(stage.sources))}
        super().__init__(ports)

    def elaborate(self, platform: Any) -> Module:
        def chosen(sources: Sequence[int | None]) -> Value:
            wanted = set(sources) - {None}
            if len(wanted) < 2:
                return self.inputs[wanted.pop()] if wanted else Const(0)
            half = len(sources) // 2
            low, high = sources[:half], sources[half:]
            if {None} in (set(low), set(high)):
                return chosen(high if set(low) == {None} else low)
            return Mux(self.choice[half - 1], chosen(high), chosen(low))

        m = Module()
        m.d.comb += self.outputs.eq(Cat(map(chosen, self._sources)))
        return m


class Plane(Block):
    """Rotates one bit of every lane in two cycles. The shifts come one cycle before the bits.

    `picks` and `unwrapped` have a select for each lane, and come one cycle after the bits.
    """

    kind_name = "plane"

    def __init__(self, network: Network) -> None:
        self._network, lanes = network, network.lanes
        ports = {"bits": In(lanes), "rotated": Out(lanes), "shift": In(range(max(lanes, 2)))}
        if not network.has_rings:
            ports |= {"back": In(range(lanes + 1)), "align": In(FINE_BITS)}
            ports |= {"unwrapped": In(lanes + FINE)}
        elif network.groups > 1:
            ports |= {"picks": In(2 * lanes)}
        super().__init__(ports)

    def elaborate(self, platform: Any) -> Module:
        m, network = Module(), self._network

        def through(stages: Sequence[Stage], word: Value, shift: Value) -> Value:
            for stage in stages:
                inputs = _widened(word, stage.inputs)
                word = Signal(len(stage.sources), name=stage.name)
                choice = _widened(shift, stage.digit + 2)[stage.digit :]
                ports = {"inputs": inputs, "choice": choice, "outputs": word}
                place(m, platform, f"{stage.name}_stage", (Selector, stage), **ports)
            return word

        # Each plane has its own registers for the shifts, which steer hundreds of LUTs.
        shift = register(m, "early_shift", self.shift)
        late_shift = register(m, "late_shift", shift)
        if network.has_rings:
            half = (len(network.ring) + (network.groups > 1)) // 2
            word = register(m, "coarse", through(network.ring[:half], self.bits, shift))
            word = through(network.ring[half:], word, late_shift)
            if network.groups > 1:
                picks = enumerate(parts(self.picks, network.lanes))
                word = Cat(
                    select(pick, word[at % network.group :: network.group]) for at, pick in picks
                )
        else:
            first = register(m, "first", through(network.down, self.bits, shift))
            aligned = through(network.aligning, self.bits, register(m, "aligns", self.align))
            up = through(network.up, aligned, register(m, "backs", self.back))
            second = register(m, "second", up)
            word = Cat(
                Mux(self.unwrapped[lane], first[lane], second[lane])
                if lane < min(len(first), len(second))
                else (first if lane < len(first) else second)[lane]
                for lane in range(max(len(first), len(second)))
            )
            word = through(network.fine, word, late_shift)
        m.d.comb += self.rotated.eq(register(m, "result", word[: network.lanes]))
        return m


class Rotator(Block):
    """`planes` words of one bit for each lane. Lane i of the result is (i + shift) mod size.

    The result comes two cycles after the word, and `shift` two cycles before it. `size` is one of
    the network's, and is held. Lanes from `size` on are undefined.
    """

    def __init__(self, network: Network, planes: int) -> None:
        self.kind_name, self._network, lanes = f"rotator{planes}", network, network.lanes
        super().__init__(
            {
                "size": In(range(lanes + 1)),
                "shift": In(range(max(lanes, 2))),
                "word": In(planes * lanes),
                "rotated": Out(planes * lanes),
            }
        )

    def elaborate(self, platform: Any) -> Module:
        m, network, lanes = Module(), self._network, self._network.lanes
        if not network.has_rings:
            controls = self._steer_two_copies(m)
        elif network.groups > 1:
            controls = self._steer_groups(m)
        else:
            controls = {"shift": register(m, "held_shift", self.shift)}
        for plane in range(len(self.word) // lanes):
            part = slice(plane * lanes, (plane + 1) * lanes)
            ports = {"bits": self.word[part], "rotated": self.rotated[part], **controls}
            place(m, platform, f"plane{plane}", (Plane, network), **ports)
        return m

    def _steer_groups(self, m: Module) -> dict[str, Value]:
        group, groups = self._network.group, self._network.groups

        def whole_groups(name: str, value: Value) -> Value:
            count = sum(value >= each * group for each in range(1, groups + 1))
            return Value.cast(wire(m, name, count, 3))

        whole = whole_groups("whole", self.shift)
        rest = select(whole[:2], [self.shift - each * group for each in range(groups)])
        rest = register(m, "held_shift", rest, len(self.shift))
        last = register(m, "last_group", whole_groups("groups", self.size) - 1, 2)
        index = Cat(register(m, "whole_groups", whole[:2]), last)
        # Output group g takes from g + whole, or from the next one once its ring has wrapped.
        sources = [
            register(
                m,
                f"source_{at}",
                look_up(index, [(at + i % 4) % (i // 4 + 1) for i in range(16)], 2),
            )
            for at in range(groups + 1)
        ]
        wraps = register(m, "wraps", Cat(rest >= group - at for at in range(group)))
        picks = (Mux(wrap, sources[at + 1], sources[at]) for at in range(groups) for wrap in wraps)
        return {"shift": rest, "picks": register(m, "picks", Cat(picks))}

    def _steer_two_copies(self, m: Module) -> dict[str, Value]:
        network, coarse = self._network, self.shift >> FINE_BITS << FINE_BITS
        back = register(m, "back", self.size - coarse, len(self.size))
        align = _widened(self.size, FINE_BITS)
        if len(network.remainders) <= CHOICES:
            places = [sum(each < by for each in network.remainders) % CHOICES for by in range(FINE)]
            align = look_up(align, places, FINE_BITS)
        return {
            "shift": register(m, "held_shift", self.shift),
            "back": back,
            "align": register(m, "align", align),
            "unwrapped": thermometer(m, "unwrapped", back, network.lanes + FINE),
        }


def _widened(value: Value, width: int) -> Value:
    return Cat(value, Const(0, width))[:width]


def thermometer(m: Module, name: str, count: Value, width: int) -> Value:
    """Two cycles later, the lowest `count` of `width` bits are set. Each takes one small LUT."""

    def above(part: Value, values: int, label: str) -> Value:
        ones = [Const((1 << each) - 1, values) for each in range(2 ** len(part))]
        return Cat(1, register(m, f"{name}_{label}", select(part, ones), values))

    count = Cat(count, Const(0, max(0, FINE_BITS + 1 - len(count))))
    low = above(count[:FINE_BITS], FINE, "low")
    high = above(count[FINE_BITS:], -(-width // FINE), "high")
    bits = (high[at // FINE + 1] | high[at // FINE] & low[at % FINE + 1] for at in range(width))
    return Value.cast(register(m, name, Cat(bits)))
