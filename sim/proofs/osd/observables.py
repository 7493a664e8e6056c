"""That a core with OSD answers with the observables that its estimate flips."""

from golden.decoders.problem import Problem
from sim.proofs.circuit import Circuit, MiswiredError, require
from sim.proofs.obligation import Finding
from sim.proofs.observables import require_flips, unpadded


def check_osd_flips(
    verilog: bytes, module: str, top: str, problem: Problem, seconds: float
) -> Finding:
    """With OSD the estimate is no node's output, so it is read from the wire of that name."""
    boxes = [f"{top}_{kind}" for kind in ("min_sum", "selector", problem.spec.eliminator)]
    try:
        circuit = Circuit.read(verilog, module, boxes, seconds)
        estimates = circuit.wires.get("estimate", [])
        require(len(estimates) == problem.n, f"no wire `estimate` has {problem.n:,} bits")
        flips = unpadded(circuit.ports.get("m_axis_tdata", []), problem.answer_width)
        require_flips(circuit, problem, flips, estimates)
    except MiswiredError as error:
        return Finding("failed", str(error))
    except RecursionError:
        return Finding("failed", "the answer has a logic loop")
    return Finding("proved", f"{problem.answer_width:,} observables")
