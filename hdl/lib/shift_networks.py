"""The multiplexers that rotate a word, planned as stages that each select among four sources."""

import math
from dataclasses import dataclass
from functools import cached_property

FINE_BITS = 4
FINE = 2**FINE_BITS
CHOICES = 4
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


@dataclass(frozen=True)
class Network:
    """The stages for these sizes. Output i is input (i + shift) mod size.

    If every size is a few equal groups of lanes, as in Wi-Fi, each group turns as a ring, and each
    output then picks its group. Otherwise the shift's upper bits move the word down, and a second
    copy moves up to follow it. The lower bits then move both together. The second copy's own fine
    shift depends only on the size, and few lanes need it, because large sizes are round numbers.
    """

    sizes: tuple[int, ...]

    @property
    def lanes(self) -> int:
        return max(self.sizes)

    @property
    def group(self) -> int:
        return math.gcd(*self.sizes)

    @property
    def groups(self) -> int:
        return self.lanes // self.group

    @property
    def has_rings(self) -> bool:
        return self.groups <= CHOICES

    @cached_property
    def ring(self) -> list[Stage]:
        group, stages = self.group, []
        for digit in reversed(range(0, (group - 1).bit_length(), 2)):
            steps = [choice << digit for choice in range(CHOICES)]
            sources = tuple(
                tuple(
                    at - at % group + (at + step) % group if step < group else None
                    for step in steps
                )
                for at in range(self.lanes)
            )
            stages.append(Stage(f"ring{digit}", self.lanes, sources, digit))
        return stages

    @cached_property
    def remainders(self) -> list[int]:
        return sorted({size % FINE for size in self.sizes})

    @cached_property
    def down(self) -> list[Stage]:
        cases = [(coarse, range(size - coarse)) for size, coarse in self._coarse_shifts]
        return _shifter("down", cases, 1, FINE_BITS)

    @cached_property
    def aligning(self) -> list[Stage]:
        """Its select is the size's remainder, or that one's place if there are only a few."""
        cases = [(size % FINE, range(size % FINE, size % FINE + size)) for size in self.sizes]
        if len(self.remainders) > CHOICES:
            return _shifter("align", cases, -1, 0)
        steps = [-each for each in self.remainders]
        return [_stage("align", steps, [(steps.index(-by), lanes) for by, lanes in cases], 0)]

    @cached_property
    def up(self) -> list[Stage]:
        cases = [
            (
                size - size % FINE - coarse,
                range(size - coarse, min(size + FINE, 2 * size - coarse)),
            )
            for size, coarse in self._coarse_shifts
        ]
        return _shifter("up", cases, -1, FINE_BITS)

    @cached_property
    def fine(self) -> list[Stage]:
        cases = [(by, range(size)) for size in self.sizes for by in range(min(size, FINE))]
        return _shifter("fine", cases, 1, 0)

    @property
    def _coarse_shifts(self) -> list[tuple[int, int]]:
        return [(size, coarse) for size in self.sizes for coarse in range(0, size, FINE)]


def _shifter(name: str, cases: list[Case], direction: int, lowest: int) -> list[Stage]:
    """Return the stages, largest steps first, with only the paths that some case takes."""
    stages = []
    for digit in range(lowest, max(by for by, _ in cases).bit_length(), 2):
        steps = [direction * choice << digit for choice in range(CHOICES)]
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
        tuple(lane + steps[each] if (lane, each) in taken else None for each in range(CHOICES))
        for lane in range(max(taken)[0] + 1)
    )
    return Stage(name, max(lane + steps[choice] for lane, choice in taken) + 1, sources, digit)
