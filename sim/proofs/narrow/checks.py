"""A parallel core's checks, with those of the adapters that `beat` puts round it."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from golden.decoders.narrow.packets import user_bits, wide_problem
from golden.decoders.problem import Problem
from hdl.architectures.narrow.probes import INSIDE
from hdl.architectures.narrow.timing import DELAY, SETUP
from hdl.design.manifest import Core
from sim.proofs.narrow.wiring import check_adapters
from sim.proofs.obligation import Obligation
from sim.proofs.packets import receiver_obligation, saturator_obligation, sender_obligation
from sim.proofs.parallel.checks import ParallelChecks
from sim.proofs.parallel.subject import Subject
from sim.proofs.registry import Checks


class NarrowChecks(Checks):
    """The whole is never unrolled, because three frames in flight take too many cycles."""

    def __init__(self, wide: ParallelChecks) -> None:
        self._wide = wide

    def obligations(self, verilog: bytes, core: Core, problem: Problem) -> Iterator[Obligation]:
        wide, spec = wide_problem(problem), problem.spec
        inside = Core.describe(wide, top=core.top, sector=core.sector)
        subject = Subject(f"{core.top}_{INSIDE}", user_bits(problem)["iterations"])
        yield from self._wide.parts(verilog, inside, wide, subject)
        claim = "has the receiver and the sender on its ports"
        yield Obligation("wiring", core.top, claim, partial(check_adapters, verilog, core))
        if not spec.takes_syndromes:
            twos = replace(spec, negation="twos")
            yield saturator_obligation(verilog, core.top, twos, spec.limit)
        yield receiver_obligation(verilog, core, SETUP)
        yield sender_obligation(verilog, core, SETUP, DELAY)

    def gaps(self, core: Core, problem: Problem) -> list[str]:
        return [
            *self._wide.gaps_of_parts(wide_problem(problem), is_unrolled=False),
            "the registers and counters that join the receiver and the sender to the decoder",
        ]
