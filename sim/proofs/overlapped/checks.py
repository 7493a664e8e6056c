"""The checks of the min-sum core, adapted to the setting `overlap`."""

from collections.abc import Iterator
from functools import partial

from golden.base.rendering import render
from golden.decoders.problem import Problem
from hdl.design.manifest import Core
from sim.proofs.obligation import Obligation
from sim.proofs.overlapped.wiring import OverlappedWiring
from sim.proofs.parallel.nodes import node_obligations
from sim.proofs.parallel.subject import Subject
from sim.proofs.registry import Checks
from sim.proofs.states import prove_reachable


class OverlappedChecks(Checks):
    def __init__(self, plain: Checks) -> None:
        """The controller is another, so none of the claims of `plain` about it apply."""

    def obligations(self, verilog: bytes, core: Core, problem: Problem) -> Iterator[Obligation]:
        wiring = partial(OverlappedWiring.prove, verilog, Subject(core.top), core, problem)
        yield Obligation("wiring", core.top, "is wired as the matrix", wiring)
        yield from node_obligations(verilog, core.top, problem)
        module = f"{core.top}_controller"
        text = render(
            "sim.proofs.overlapped", "controller.v.jinja", module=module, spec=problem.spec
        )
        claim = "decodes each frame once, in order and from the priors, whatever the nodes do"
        yield Obligation("controller", module, claim, partial(prove_reachable, verilog, text))

    def gaps(self, core: Core, problem: Problem) -> list[str]:
        return ["the whole core's handshake and latency, beyond its controller's"]
