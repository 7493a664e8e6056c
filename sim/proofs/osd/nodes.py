"""Each kind of node in the selector and the eliminators, against a plain statement of its rule."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from golden.base.rendering import render
from golden.decoders.min_sum.reference import posterior_bits
from golden.decoders.osd.decoder import Reach
from golden.decoders.problem import Problem
from hdl.architectures.osd.timing import selector_cycles
from hdl.lib.logic import index_bits
from sim.proofs.obligation import Obligation
from sim.proofs.solver import prove_step

_GATED_GROUP, _PLAIN_GROUP = 3, 6
_PIVOT_REGISTERS = ("occupied", "owing", "tag", "tag_halfway", "halfway", "adds")


def osd_node_obligations(verilog: bytes, prefix: str, problem: Problem) -> Iterator[Obligation]:
    spec, rows, bits = problem.spec, problem.m, posterior_bits(problem)

    def node(
        kind: str, template: str, claim: str, registers: tuple[str, ...] = (), **values: Any
    ) -> Obligation:
        module = f"{prefix}_{kind}"
        values |= {"module": module, "rows": rows, "registers": registers}
        text = render("sim.proofs.osd", f"{template}.v.jinja", **values)
        attempt = partial(prove_step, verilog, text, exposed=[(module, name) for name in registers])
        return Obligation("node", module, claim, attempt)

    if not spec.takes_syndromes:
        claim = "gives a posterior's magnitude"
        yield node("magnitude", "magnitude", claim, bits=bits, ones=spec.ones_complement)
    # A player's key has one more bit on top, for "used up".
    key_bits = (bits if spec.takes_syndromes else bits - 1) + 1
    for height in range(selector_cycles(problem.n)):
        claim = "takes the smaller key, and the first of equals"
        yield node(f"match{height}", "match", claim, key_bits=key_bits, index_bits=height)

    if spec.eliminator == "systolic":
        registers = _PIVOT_REGISTERS + (("keeps", "kept") if rows > 1 else ())
        claim = "keeps its first pivot, and adds it to later columns"
        yield node(f"row{rows}", "systolic_row", claim, registers, tag_bits=index_bits(problem.n))
        return
    claim = f"holds and updates a row operation, given row numbers below {rows}"
    yield node(f"slot{rows}", "slot", claim, ("r",), row_bits=index_bits(rows))
    for gated, count in sorted(_combiners(Reach.of(problem).pivots)):
        kind = f"{'gated' if gated else 'plain'}_sum{count}of{rows}"
        yield node(kind, "combiner", "sums its vectors over GF(2)", count=count, gated=gated)


def _combiners(pivots: int) -> set[tuple[bool, int]]:
    """Whether each kind is gated, and its inputs, in the tree that sums the slots and a column."""

    def groups(count: int, size: int) -> list[int]:
        return [min(size, count - at) for at in range(0, count, size)]

    level = groups(pivots, _GATED_GROUP)
    kinds, sums = {(True, count) for count in level}, len(level) + 1
    while sums > 1:
        level = groups(sums, _PLAIN_GROUP)
        kinds, sums = kinds | {(False, count) for count in level}, len(level)
    return kinds
