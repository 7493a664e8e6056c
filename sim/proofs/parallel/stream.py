"""The handshake and the exact latency of a parallel core, and of its controller alone."""

from functools import partial

from golden.base.rendering import render
from golden.codes import gf2
from golden.decoders.problem import Problem
from hdl.design.manifest import Core
from sim.proofs.obligation import Obligation
from sim.proofs.solver import prove_inductive
from sim.proofs.states import prove_reachable
from sim.proofs.stream import stream_obligation, timing_claim, unrolled_cycles

MOST_EFFORT = 20_000
"""Message bits times the square of the cycles, beyond which a core is not unrolled."""
TRUTHFUL = ", flagging as converged only answers that satisfy the checks"
_CONCLUSION = "  wire own_holds = prompt && truthful && (!answering || due), own_witness = 1;"


def controller_obligation(
    verilog: bytes, core: Core, problem: Problem, limit_bits: int
) -> Obligation:
    """`core` and `problem` describe min-sum alone."""
    module = f"{core.top}_controller"
    values = {"module": module, "core": core, "spec": problem.spec, "limit_bits": limit_bits}
    text = render("sim.proofs.parallel", "controller.v.jinja", **values)
    claim = f"{timing_claim(core)} whatever the nodes do"
    # With a limit for each frame, the states to visit would be the square of the iterations.
    prove = prove_inductive if limit_bits else prove_reachable
    return Obligation("controller", module, claim, partial(prove, verilog, text))


def unrolling_effort(core: Core, problem: Problem, further_bits: int = 0) -> int:
    return int(problem.matrix.nnz * problem.spec.bits + further_bits) * unrolled_cycles(core) ** 2


def parallel_claims(core: Core, problem: Problem, columns: str | None, further_cycles: str) -> str:
    """Return Verilog that defines `prompt`, `due` and `truthful`.

    `columns` is the wire whose estimates must satisfy the checks, if that is claimed.
    `further_cycles` is an expression that is added to min-sum's latency.
    """
    return render(
        "sim.proofs.parallel",
        "stream.v.jinja",
        core=core,
        spec=problem.spec,
        rows=gf2.supports(problem.matrix),
        columns=columns,
        further_cycles=further_cycles,
    )


def parallel_stream_obligation(
    verilog: bytes,
    core: Core,
    problem: Problem,
    *,
    truthful: bool = False,
    further_cycles: str = "0",
) -> Obligation | None:
    """Return None if the core is too large to unroll."""
    if unrolling_effort(core, problem) > MOST_EFFORT:
        return None
    own = parallel_claims(core, problem, "estimate" if truthful else None, further_cycles)
    return stream_obligation(verilog, core, own=own + _CONCLUSION, remark=TRUTHFUL * truthful)
