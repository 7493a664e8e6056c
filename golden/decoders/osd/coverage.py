"""Frames whose answers come from OSD, and between them use each of its slots and columns."""

from collections.abc import Iterator, Mapping
from itertools import compress
from typing import Any, ClassVar

import numpy as np

from golden.base.arrays import Array
from golden.codes import gf2
from golden.decoders.coverage import Lacking
from golden.decoders.min_sum.coverage import MinSumCoverage
from golden.decoders.osd.decoder import Reach, Stage, column_orders
from golden.decoders.osd.stimuli import can_fail, heavy_frames
from golden.decoders.problem import Problem

_DRAWN, _MOST_DRAWN = 32, 4096
"""Heavy frames: for each frame that is asked for, and in all."""
_MOST_FAST_STEPS, _MOST_FOLLOWED_STEPS = 2**27, 2**23
"""Columns × pivots that the fast model eliminates, and that Python follows slot by slot."""
_FORWARDED = 1
"""So many columns after a pivot meet its row operation before a slot holds it."""


class OsdCoverage(MinSumCoverage):
    """A column matters if it is in OSD's solution.

    A slot matters if its row operation changes such a column. The last slot need only be filled.
    """

    # A wrong bit in a slot shows only for some pivots and targets.
    repeats: ClassVar[Mapping[str, int]] = {
        **MinSumCoverage.repeats,
        "osd_slots": 8,
        "osd_columns": 8,
    }

    def parts(self, values: Array) -> dict[str, Array]:
        problem = self.problem
        decoded: Any = self._model.decode_port_values(values, posteriors=True)
        solved = decoded.stage == Stage.OSD
        base = False if problem.spec.takes_syndromes else decoded.posteriors < 0
        flips = (decoded.bits != base) & solved[:, None]
        slots = np.zeros((len(values), Reach.of(problem).pivots), bool)
        vectors = gf2.column_integers(problem.matrix)
        steps = solved * decoded.columns * np.minimum(decoded.columns, slots.shape[1], dtype=int)
        followed = solved & (np.cumsum(steps) <= _MOST_FOLLOWED_STEPS)
        orders = column_orders(problem, decoded.posteriors[followed])
        for frame, order in zip(np.flatnonzero(followed), orders, strict=True):
            taken = order[: decoded.columns[frame]]
            uses = _slot_uses([vectors[column] for column in taken], slots.shape[1])
            for used in compress(uses, flips[frame, taken]):
                slots[frame, used] = True
        return self._parts(values, decoded) | {"osd_slots": slots, "osd_columns": flips}

    def _possible(self, problem: Problem, spec: Any) -> dict[str, bool]:
        return super()._possible(problem, spec) | {"osd_failed": can_fail(problem)}

    def _pools(self, lacking: Lacking, count: int, random: np.random.Generator) -> Iterator[Array]:
        own = {name for name in lacking if name.startswith("osd_")}
        others = {name: which for name, which in lacking.items() if name not in own}
        yield from super()._pools(others, count, random)
        if own:
            # The late slots need frames that take many columns, which the fast model picks out.
            reach = Reach.of(self.problem)
            affordable = max(count, _MOST_FAST_STEPS // (reach.columns * reach.pivots))
            drawn = min(_DRAWN * count, _MOST_DRAWN, affordable)
            frames = heavy_frames(self.problem, drawn, random)
            decoded: Any = self._model.decode_port_values(frames)
            lengths = np.where(decoded.stage == Stage.OSD, decoded.columns, 0)
            longest = np.argsort(-lengths, kind="stable")[: 3 * count]
            yield frames[np.union1d(longest, np.arange(count))]


def _slot_uses(vectors: list[int], slots: int) -> Iterator[list[int]]:
    """Eliminate these columns, and yield for each the slots whose row operations change it."""
    held: list[tuple[int, int, int]] = []  # A pivot's place and row, and what that row adds.
    used = 0
    for place, column in enumerate(vectors):
        vector, uses = column, []
        for slot, (since, row, added) in enumerate(held):
            if column & row and added:
                vector ^= added
                uses += [slot] * (place > since + _FORWARDED)
        if free := vector & ~used:
            pivot = free & -free
            used, update = used | pivot, vector ^ pivot
            held = [(at, row, added ^ update * bool(added & pivot)) for at, row, added in held]
            held.append((place, pivot, update))
            uses += [slots - 1] * (len(held) == slots)
        yield uses
