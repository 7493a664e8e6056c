"""How large a fully parallel core may be, and what to do about a larger one."""

from golden.base.errors import InputError
from golden.decoders.problem import Problem

MAX_NODES_AND_EDGES = 250_000
MAX_PORT_BITS = 65_000
"""Amaranth numbers a module's input bits with 16 bits."""
MAX_DEGREE = 1024


def way_to_shrink(problem: Problem) -> str:
    if not problem.spec.takes_syndromes:
        return "--decoder layered, whose size hardly depends on the length, or a shorter code"
    return "a shorter code" if problem.observables is None else "--one-basis or fewer rounds"


def require_buildable(problem: Problem) -> None:
    less = way_to_shrink(problem)
    size = problem.m + problem.n + problem.matrix.nnz
    if size > MAX_NODES_AND_EDGES:
        raise InputError(
            f"the core would have {size:,} nodes and edges, and the limit is "
            f"{MAX_NODES_AND_EDGES:,}; use {less}"
        )
    width = max(
        problem.frame_width * (1 if problem.spec.takes_syndromes else problem.spec.bits), problem.n
    )
    if width > MAX_PORT_BITS:
        raise InputError(
            f"a port would have {width:,} bits, and the limit is {MAX_PORT_BITS:,}; "
            f"use {less}, or fewer bits"
        )
    degree = max(problem.graph.row_degrees.max(), problem.graph.column_degrees.max())
    if degree > MAX_DEGREE:
        raise InputError(
            f"a node would have {degree:,} edges, and the limit is {MAX_DEGREE:,}; "
            "use a sparser parity-check matrix"
        )
