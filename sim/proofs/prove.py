"""Everything that is proved of a core."""

from collections.abc import Iterator
from functools import partial

from golden.support.errors import CheckError
from hdl.design.folder import Design
from hdl.design.manifest import Core
from sim.proofs.nodes import node_obligations
from sim.proofs.obligation import Finding, Obligation
from sim.proofs.solver import OutOfTimeError
from sim.proofs.stream import stream_obligations
from sim.proofs.wiring import check_wiring


def obligations(design: Design, core: Core) -> Iterator[Obligation]:
    verilog, problem = design.verilog(core), design.problem(core)
    wiring = partial(check_wiring, verilog, core.top, core.top, problem)
    yield Obligation("wiring", core.top, "is wired as the matrix", wiring)
    yield from node_obligations(verilog, core.top, problem)
    yield from stream_obligations(verilog, core, problem)


def discharge(obligation: Obligation, seconds: float) -> Finding:
    try:
        return obligation.attempt(seconds)
    except OutOfTimeError:
        return Finding("timeout", f"no answer in {seconds:g} s; raise --time-limit")
    except CheckError as error:
        return Finding("failed", str(error))
