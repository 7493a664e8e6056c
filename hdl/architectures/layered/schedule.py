"""When each circulant is read and written, so that no read meets a column that is being updated.

A step reads its circulants, one each cycle. Once the minima are known it writes them back, one each
cycle, in the order of their slots, while the next step is already reading. The schedule depends on
the blocks alone and not on the shifts, so all the lifting sizes of a base matrix share it.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto
from functools import lru_cache
from itertools import accumulate

LOOP = 8
"""Cycles from a step's last read until the word in its first slot can be read again."""
SHORTEST_STEP = 4
"""The next row of the table of layers takes so long to fetch."""

Word = tuple[int, int]
"""A block column, and which of its words a circulant meets in the layer's first step."""


class Action(Enum):
    """Circulants that share a word all read it, but only one can write it back at once.

    Each of the others is deferred, and later reads the word again to add its own change.
    """

    UPDATE = auto()
    DEFER = auto()
    REFRESH = auto()


@dataclass(frozen=True)
class Read:
    action: Action
    circulant: int
    """Its place in its layer."""
    block: int
    slot: int
    is_late: bool = False
    """Whether it is a refresh of the layer before."""


Rows = tuple[Read | None, ...]
"""What is read in each cycle."""


@dataclass(frozen=True, kw_only=True)
class LayerPlan:
    rows: Rows
    slots: int
    pause: int = 0
    """Idle cycles before the next layer."""
    repeat_pause: int = 0
    """Before the same layer's next step."""
    closing_pause: int = 0
    """Before this layer and after the last one, in a frame that starts with this one."""

    @property
    def gathering(self) -> list[int]:
        """The rows that take part in the minima."""
        return [at for at, row in enumerate(self.rows) if row and row.action != Action.REFRESH]

    @property
    def finish(self) -> int:
        return max(self.gathering, default=0)

    def first_reads(self, start: int) -> dict[int, int]:
        """Return the cycle in which the step first reads each block."""
        reads = [(at, row) for at, row in enumerate(self.rows) if row and not row.is_late]
        return {row.block: start + at for at, row in reversed(reads)}

    def ready(self, start: int) -> dict[int, int]:
        """Return the cycle from which each block that the step writes can be read again."""
        reads = sorted((row.slot, row.block) for row in self.rows if row and not row.is_late)
        return {block: start + self.finish + LOOP + slot for slot, block in reads}

    def spacing(self, after: "LayerPlan") -> int:
        """Return the fewest cycles from this step's start to the next's: one writer serves both."""
        return max(len(self.rows), SHORTEST_STEP, self.finish + self.slots - after.finish)


@lru_cache(maxsize=64)
def schedule(
    layers: tuple[tuple[Word, ...], ...], fewest: int, *, repeats: bool
) -> tuple[LayerPlan, ...]:
    """Return the plan of each layer. A frame takes the last ones, and at least `fewest`.

    With `repeats`, each layer takes several steps, which all follow its one plan.
    """
    plans, starts, optional = _ordered(layers), [0], len(layers) - fewest
    ready: dict[int, int] = {}
    for at, words in enumerate(layers):
        plan, start, pause = plans[at], starts[at], 0
        ready |= plan.ready(start)
        if at + 1 < len(plans):
            if not repeats and at >= optional and plan.finish >= SHORTEST_STEP - 1:
                plan, plans[at + 1] = _overlapped(plan, plans[at + 1], ready, start)
            after = plans[at + 1]
            starts.append(_earliest(after.first_reads(0), ready, start + plan.spacing(after)))
            pause = starts[-1] - start - len(plan.rows)
        repeat = _repeat_pause(plan, words) if repeats else 0
        plans[at] = replace(plan, pause=pause, repeat_pause=repeat)

    last, first_reads = plans[-1], dict[int, int]()
    for at in reversed(range(len(plans))):
        first_reads |= plans[at].first_reads(starts[at])
        if at <= optional:
            reads = {block: cycle - starts[at] for block, cycle in first_reads.items()}
            again = _earliest(reads, ready, starts[-1] + last.spacing(plans[at]))
            plans[at] = replace(plans[at], closing_pause=again - starts[-1] - len(last.rows))
    return tuple(plans)


def pass_cycles(plans: Sequence[LayerPlan], split: int) -> list[int]:
    """Return the cycles of one iteration of the last layer, the last two layers, and so on."""
    backwards = plans[::-1]
    sums = accumulate(
        split * len(each.rows) + (split - 1) * each.repeat_pause + each.pause for each in backwards
    )
    return [own + first.closing_pause for own, first in zip(sums, backwards, strict=True)]


def _earliest(reads: dict[int, int], ready: dict[int, int], least: int) -> int:
    return max([least, *(ready[block] - row for block, row in reads.items() if block in ready)])


def _repeat_pause(plan: LayerPlan, words: Sequence[Word]) -> int:
    """Only a block whose circulants meet different words carries a word from step to step."""
    blocks = [block for block, _ in set(words)]
    carried = {block: at for block, at in plan.first_reads(0).items() if blocks.count(block) > 1}
    return _earliest(carried, plan.ready(0), plan.spacing(plan)) - len(plan.rows)


def _overlapped(
    plan: LayerPlan, after: LayerPlan, ready: dict[int, int], start: int
) -> tuple[LayerPlan, LayerPlan]:
    """Move a layer's refreshes among the next layer's reads, which then fill their waits."""
    own, tail = plan.rows[: plan.finish + 1], plan.rows[plan.finish + 1 :]
    if not tail:
        return plan, after
    waiting, rows = list(after.rows[: after.finish + 1]), list[Read | None]()
    while waiting:
        cycle, read = len(rows), waiting[0]
        is_early = read is not None and start + len(own) + cycle < ready.get(read.block, 0)
        if cycle < len(tail) and (refresh := tail[cycle]):
            rows.append(replace(refresh, is_late=True))
        elif is_early or (len(waiting) == 1 and cycle + 1 < plan.slots):
            rows.append(None)
        else:
            rows.append(waiting.pop(0))
    return replace(plan, rows=own), replace(after, rows=(*rows, *after.rows[after.finish + 1 :]))


def _ordered(layers: Sequence[Sequence[Word]]) -> list[LayerPlan]:
    """Write first what is needed soonest, and read last what was written latest."""
    count, next_use = len(layers), dict[int, int]()
    distances: list[dict[int, int]] = [{} for _ in layers]
    for at in reversed(range(2 * count)):
        blocks = {block for block, _ in layers[at % count]}
        distances[at % count] = {block: next_use.get(block, 2 * count) - at for block in blocks}
        next_use |= dict.fromkeys(blocks, at)

    plans: list[LayerPlan] = []
    written: dict[int, tuple[int, int]] = {}
    for at in range(2 * count):  # The first time round only finds the end of an iteration.
        plans.append(_plan(layers[at % count], written, distances[at % count]))
        written |= {block: (at, cycle) for block, cycle in plans[-1].ready(0).items()}
    return plans[count:]


def _plan(
    words: Sequence[Word], written: dict[int, tuple[int, int]], distances: dict[int, int]
) -> LayerPlan:
    sharing = defaultdict(list)
    for circulant, word in enumerate(words):
        sharing[word].append(circulant)
    reading = sorted(sharing, key=lambda word: written.get(word[0], (-1, 0)))
    writing = sorted(reading, key=lambda word: (-len(sharing[word]), distances[word[0]]))

    slots = {sharing[word][0]: slot for slot, word in enumerate(writing)}
    tail: list[Read | None] = []
    for depth in range(1, max(map(len, sharing.values()), default=0)):
        for word in (word for word in writing if len(sharing[word]) > depth):
            before, circulant = sharing[word][depth - 1 : depth + 1]
            tail += [None] * (LOOP + slots[before] - 1 - len(tail))
            slots[circulant] = max(len(tail), *slots.values()) + 1
            tail.append(Read(Action.REFRESH, circulant, word[0], slots[circulant]))

    # The deferred circulants come first, while the word's rotation is still the stored one.
    rows = [
        Read(
            Action.UPDATE if each == sharing[word][0] else Action.DEFER, each, word[0], slots[each]
        )
        for word in reading
        for each in reversed(sharing[word])
    ]
    return LayerPlan(rows=(*rows, *tail) or (None,), slots=max(slots.values(), default=-1) + 1)
