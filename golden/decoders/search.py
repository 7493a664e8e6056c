"""Improving drawn stimuli, until they reach the goals of their family's `Coverage`."""

from dataclasses import dataclass

import numpy as np

from golden.base.arrays import Array
from golden.decoders.coverage import Coverage
from golden.decoders.factory import draw_stimuli, message_algorithm
from golden.decoders.problem import Problem

KEPT_FRAMES = 8
"""The first frames stay, because each family puts one of every kind there."""
STRAINED_PLACE = 6
"""This one holds plain noise, and is among the frames whose messages a bench compares."""
SEARCHED_FRAMES = 1024
"""Only so many frames are judged and replaced, however long the run is."""
MOST_MESSAGES = 2**24
"""In the frames that are put in, if each ran to the iteration limit. It bounds the search."""
_LONGEST_FRAME = 100
"""In iterations. A decoder that may take thousands is offered frames that end far sooner."""
_FEWEST_PLACES = 4


@dataclass(frozen=True, kw_only=True, eq=False)
class Searched:
    values: Array
    unfinished: Array
    """Further frames, of which a bench should watch only the start."""
    cases: dict[str, Array]
    """For each corner case, whether each frame reaches it."""
    parts: dict[str, Array]
    """For each kind of part, whether each part matters to one of the `SEARCHED_FRAMES`."""


def search_stimuli(problem: Problem, frames: int, seed: int) -> Searched:
    """Return `draw_stimuli`'s frames, with at most half replaced by ones that reach more goals."""
    coverage = message_algorithm(problem.spec).coverage(problem)
    random = np.random.default_rng([seed, 1])
    values = draw_stimuli(problem, frames, seed)
    head = values[:SEARCHED_FRAMES]
    cases, parts = coverage.cases(values), coverage.parts(head)
    goals = _goals(cases, parts, len(head))
    iterations = min(problem.spec.most_iterations, _LONGEST_FRAME)
    messages = max(problem.matrix.nnz, values.shape[1]) * iterations
    affordable = max(_FEWEST_PLACES, MOST_MESSAGES // messages)
    places = min(len(head) // 2, len(head) - KEPT_FRAMES, affordable)
    unfinished = None
    if places > 0:
        _improve(coverage, head, goals, places, random)
        strain = coverage.strain(head)
        if strain[KEPT_FRAMES:].max() > strain[:KEPT_FRAMES].max():
            swapped = [STRAINED_PLACE, int(strain.argmax())]
            for table in (head, *goals.values()):
                table[swapped] = table[swapped[::-1]]
        unfinished = coverage.unfinished(places, random)
    return Searched(
        values=values,
        unfinished=values[:0] if unfinished is None else unfinished,
        cases=cases,
        parts={name: np.asarray(hits.any(axis=0)) for name, hits in parts.items()},
    )


def _goals(cases: dict[str, Array], parts: dict[str, Array], frames: int) -> dict[str, Array]:
    """Return views, (frames, goals), in which a corner case is like a kind with one part."""
    return {name: hits[:frames, None] for name, hits in cases.items()} | parts


def _improve(
    coverage: Coverage,
    values: Array,
    goals: dict[str, Array],
    places: int,
    random: np.random.Generator,
) -> None:
    """Replace the dullest frames by the best candidates, in `values` and in `goals`."""
    wanted = {name: coverage.repeats.get(name, 1) for name in goals}
    short = {name: np.flatnonzero(hits.sum(axis=0) < wanted[name]) for name, hits in goals.items()}
    lacking = {name: which for name, which in short.items() if len(which)}
    for name in coverage.unreachable() if lacking else ():
        lacking.pop(name, None)
    if not lacking or not len(pool := coverage.candidates(lacking, places, random)):
        return
    offered = _goals(coverage.cases(pool), coverage.parts(pool), len(pool))
    held, offers = (np.hstack([side[name] for name in goals]) for side in (goals, offered))
    sizes = [hits.shape[1] for hits in goals.values()]
    needs = np.repeat(list(wanted.values()), sizes)
    # Each kind weighs the same, so that a thousand rows cannot crowd out one corner case.
    weights = np.repeat(1 / np.maximum(sizes, 1), sizes)

    counts, dullest = held.sum(axis=0), iter(_dullest_first(values, held))
    for _ in range(places):
        still = np.flatnonzero(counts < needs)
        gains = offers[:, still] @ (weights[still] / (1 + counts[still]) ** 2)
        if not gains[best := int(gains.argmax())]:
            return
        counts += offers[best]
        place = next((at for at in dullest if (counts > needs)[held[at]].all()), None)
        if place is None:
            return
        counts -= held[place]
        values[place], offers[best] = pool[best], False
        for name, hits in goals.items():
            hits[place] = offered[name][best]


def _dullest_first(values: Array, held: Array) -> list[int]:
    """Return the places that may be taken: repeated frames, then those whose goals are common."""
    rarity = held @ (1 / np.maximum(held.sum(axis=0), 1))
    firsts: dict[bytes, int] = {}
    is_new = [firsts.setdefault(frame.tobytes(), at) == at for at, frame in enumerate(values)]
    return [at for at in np.lexsort((rarity, is_new)).tolist() if at >= KEPT_FRAMES]
