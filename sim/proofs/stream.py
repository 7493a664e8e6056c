"""The stream handshake and the latency, on the controller and on a small core as a whole."""

from collections.abc import Iterator
from functools import partial

from golden.decoders.problem import Problem
from golden.support.rendering import render
from hdl.design.manifest import Core
from sim.proofs.obligation import Obligation
from sim.proofs.solver import prove_bounded
from sim.proofs.states import prove_reachable

SPARE_CYCLES = 8
"""Enough for the reset before the slowest frame, and a stall and a new frame after it."""
MOST_EFFORT = 20_000
"""Message bits times the square of the cycles, beyond which a core is not unrolled."""


def stream_obligations(verilog: bytes, core: Core, problem: Problem) -> Iterator[Obligation]:
    spec, cycles = problem.spec, core.worst_cycles + SPARE_CYCLES

    def claim(module: str, *, whole: bool) -> str:
        values = {"core": core, "limit": spec.iterations, "fixed": spec.fixed_latency}
        return render("sim.proofs", "stream.v.jinja", module=module, whole=whole, **values)

    timing = f"keeps the handshake, and answers within {core.worst_cycles} cycles"
    controller = f"{core.top}_controller"
    attempt = partial(prove_reachable, verilog, claim(controller, whole=False))
    yield Obligation("controller", controller, f"{timing} whatever the nodes do", attempt)
    if problem.matrix.nnz * spec.bits * cycles**2 <= MOST_EFFORT:
        attempt = partial(prove_bounded, verilog, claim(core.top, whole=True), cycles=cycles)
        yield Obligation("stream", core.top, f"{timing} at its ports", attempt)
