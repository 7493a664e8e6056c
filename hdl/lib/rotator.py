"""Rotating the first `size` lanes of a word, for a size that may change from frame to frame."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from amaranth import Cat, Const, Module, Mux, Signal, Value
from amaranth.lib.wiring import In, Out

from hdl.lib.blocks import Block, delayed, place, register
from hdl.lib.logic import select

_FINE_BITS = 4
_FINE = 2**_FINE_BITS
_CHOICES = 4
"""As many as one six-input LUT selects among."""

Sources = tuple[tuple[int | None, ...], ...]
"""For each output and each value of the select: which input it takes, if that matters."""
Case = tuple[int, range]
"""A shift, and the outputs that matter with it."""


@dataclass(frozen=True)
class Stage:
    name: str
    inputs: int
    sources: Sources
    digit: int
    """The lowest bit of its select in the shift."""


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


@dataclass(frozen=True)
class Network:
    """The stages for these sizes. Output i is input (i + shift) mod size.

    One size needs only a ring. Otherwise the shift's upper bits move the word down, and a second
    copy moves up to follow it. The lower bits then move both together. The second copy's own fine
    shift depends only on the size, and few lanes need it, because large sizes are round numbers.
    """

    sizes: tuple[int, ...]

    @property
    def lanes(self) -> int:
        return max(self.sizes)

    @property
    def is_ring(self) -> bool:
        return len(self.sizes) == 1

    @cached_property
    def ring(self) -> list[Stage]:
        lanes, stages = self.lanes, []
        for digit in reversed(range(0, (lanes - 1).bit_length(), 2)):
            steps = [choice << digit for choice in range(_CHOICES)]
            sources = tuple(
                tuple((lane + step) % lanes if step < lanes else None for step in steps)
                for lane in range(lanes)
            )
            stages.append(Stage(f"ring{digit}", lanes, sources, digit))
        return stages

    @cached_property
    def remainders(self) -> list[int]:
        return sorted({size % _FINE for size in self.sizes})

    @cached_property
    def down(self) -> list[Stage]:
        cases = [(coarse, range(size - coarse)) for size, coarse in self._coarse_shifts]
        return _shifter("down", cases, 1, _FINE_BITS)

    @cached_property
    def aligning(self) -> list[Stage]:
        """Its select is the size's remainder, or that one's place if there are only a few."""
        cases = [(size % _FINE, range(size % _FINE, size % _FINE + size)) for size in self.sizes]
        if len(self.remainders) > _CHOICES:
            return _shifter("align", cases, -1, 0)
        steps = [-each for each in self.remainders]
        return [_stage("align", steps, [(steps.index(-by), lanes) for by, lanes in cases], 0)]

    @cached_property
    def up(self) -> list[Stage]:
        cases = [
            (
                size - size % _FINE - coarse,
                range(size - coarse, min(size + _FINE, 2 * size - coarse)),
            )
            for size, coarse in self._coarse_shifts
        ]
        return _shifter("up", cases, -1, _FINE_BITS)

    @cached_property
    def fine(self) -> list[Stage]:
        cases = [(by, range(size)) for size in self.sizes for by in range(min(size, _FINE))]
        return _shifter("fine", cases, 1, 0)

    @property
    def _coarse_shifts(self) -> list[tuple[int, int]]:
        return [(size, coarse) for size in self.sizes for coarse in range(0, size, _FINE)]


def _shifter(name: str, cases: list[Case], direction: int, lowest: int) -> list[Stage]:
    """Return the stages, largest steps first, with only the paths that some case takes."""
    stages = []
    for digit in range(lowest, max(by for by, _ in cases).bit_length(), 2):
        steps = [direction * choice << digit for choice in range(_CHOICES)]
        choices = [(by >> digit & 3, lanes) for by, lanes in cases]
        stages.append(_stage(f"{name}{digit}", steps, choices, digit))
        cases = [
            (by, range(lanes.start + steps[choice], lanes.stop + steps[choice]))
            for (by, _), (choice, lanes) in zip(cases, choices, strict=True)
        ]
    return stages[::-1]


def _stage(name: str, steps: list[int], choices: list[Case], digit: int) -> Stage:
    taken = {(lane, choice) for choice, lanes in set(choices) for lane in lanes}
    sources = tuple(
        tuple(lane + steps[each] if (lane, each) in taken else None for each in range(_CHOICES))
        for lane in range(max(taken)[0] + 1)
    )
    return Stage(name, max(lane + steps[choice] for lane, choice in taken) + 1, sources, digit)


class Plane(Block):
    """Rotates one bit of every lane in two cycles. The shifts come one cycle before the bits."""

    kind_name = "plane"

    def __init__(self, network: Network) -> None:
        self._network, lanes = network, network.lanes
        ports = {"bits": In(lanes), "rotated": Out(lanes), "shift": In(range(max(lanes, 2)))}
        if not network.is_ring:
            ports |= {"back": In(range(lanes + 1)), "align": In(_FINE_BITS)}
            ports |= {"unwrapped": In(lanes + _FINE)}
        super().__init__(ports)

    def elaborate(self, platform: Any) -> Module:
        m, network = Module(), self._network

        def through(stages: Sequence[Stage], word: Value, shift: Value) -> Value:
            for stage in stages:
                inputs = Cat(word, Const(0, stage.inputs))[: stage.inputs]
                word = Signal(len(stage.sources), name=stage.name)
                choice = Cat(shift, Const(0, stage.digit + 2))[stage.digit : stage.digit + 2]
                ports = {"inputs": inputs, "choice": choice, "outputs": word}
                place(m, platform, f"{stage.name}_stage", (Selector, stage), **ports)
            return word

        # Each plane has its own registers for the shifts, which steer hundreds of LUTs.
        shift = register(m, "early_shift", self.shift)
        if network.is_ring:
            half = len(network.ring) // 2
            word = register(m, "coarse", through(network.ring[:half], self.bits, shift))
            late = network.ring[half:]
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
            late = network.fine
        word = through(late, word, register(m, "late_shift", shift))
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
        controls = {"shift": register(m, "held_shift", self.shift)}
        if not network.is_ring:
            coarse = self.shift >> _FINE_BITS << _FINE_BITS
            back = register(m, "back", self.size - coarse, len(self.size))
            align = Cat(self.size, Const(0, _FINE_BITS))[:_FINE_BITS]
            if len(network.remainders) <= _CHOICES:
                places = [sum(each < by for each in network.remainders) % 4 for by in range(_FINE)]
                align = select(align, [Const(each, _FINE_BITS) for each in places])
            controls |= {
                "back": back,
                "align": register(m, "align", align),
                "unwrapped": thermometer(m, "unwrapped", back, lanes + _FINE),
            }
        for plane in range(len(self.word) // lanes):
            part = slice(plane * lanes, (plane + 1) * lanes)
            ports = {"bits": self.word[part], "rotated": self.rotated[part], **controls}
            place(m, platform, f"plane{plane}", (Plane, network), **ports)
        return m


def thermometer(m: Module, name: str, count: Value, width: int) -> Value:
    """Two cycles later, the lowest `count` of `width` bits are set. Each takes one small LUT."""

    def above(part: Value, values: int, label: str) -> Value:
        ones = [Const((1 << each) - 1, values) for each in range(2 ** len(part))]
        return Cat(1, register(m, f"{name}_{label}", select(part, ones), values))

    count = Cat(count, Const(0, max(0, _FINE_BITS + 1 - len(count))))
    low = above(count[:_FINE_BITS], _FINE, "low")
    high = above(count[_FINE_BITS:], -(-width // _FINE), "high")
    bits = (high[at // _FINE + 1] | high[at // _FINE] & low[at % _FINE + 1] for at in range(width))
    return Value.cast(delayed(m, name, Cat(bits), 1))
