"""The layered core's entry in the table of checks."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from golden.base.rendering import render
from golden.decoders.problem import Problem
from hdl.architectures.layered.program import Program, program_of
from hdl.architectures.layered.tables import job_layout
from hdl.architectures.layered.timing import LOAD_SETUP, UNLOAD_DELAY, UNLOAD_SETUP
from hdl.design.manifest import Core
from hdl.lib.logic import index_bits
from sim.proofs.layered.schedule import check_schedule
from sim.proofs.obligation import Obligation
from sim.proofs.packets import receiver_obligation, saturator_obligation, sender_obligation
from sim.proofs.product import product
from sim.proofs.registry import Checks
from sim.proofs.solver import prove_inductive, prove_step

_LANE_CYCLES, _ROTATOR_CYCLES = 3, 4
_MOST_ROTATED_LANES = 128

_claim = partial(render, "sim.proofs.layered")


class LayeredChecks(Checks):
    """The core is never unrolled as a whole, because even the smallest is slow to solve."""

    def obligations(self, verilog: bytes, core: Core, problem: Problem) -> Iterator[Obligation]:
        program, top = program_of(problem), core.top
        yield from _lanes(verilog, top, program)
        yield saturator_obligation(verilog, top, program.spec, program.spec.llr_limit)
        if program.lanes <= _MOST_ROTATED_LANES:
            yield from _rotators(verilog, top, program)
        claim = "holds a program in which no word is read while it is being updated"
        attempt = partial(check_schedule, verilog, top, program)
        yield Obligation("controller", f"{top}_sequencer", claim, attempt)

        yield receiver_obligation(verilog, core, LOAD_SETUP)
        text = _claim("controller.v.jinja", top=top, job_bits=job_layout(program).size)
        claim = "passes each job on exactly once, and holds it until it is taken"
        attempt = partial(prove_inductive, verilog, text)
        yield Obligation("controller", f"{top}_controller", claim, attempt)
        yield sender_obligation(verilog, core, UNLOAD_SETUP, UNLOAD_DELAY)

    def gaps(self, core: Core, problem: Problem) -> list[str]:
        is_wide = program_of(problem).lanes > _MOST_ROTATED_LANES
        return [
            *[f"rotators of more than {_MOST_ROTATED_LANES} lanes"] * is_wide,
            "the wiring between the blocks, and the memories' addresses",
            "that the sequencer follows its program, and that the shifts in it give the matrix",
            "the convergence flag, the latency, and that every frame ends",
        ]


def _lanes(verilog: bytes, top: str, program: Program) -> Iterator[Obligation]:
    spec = program.spec
    claim = f"follows the check rule for up to {program.slots} edges, and never overflows"
    for has_gaps in sorted({bool(program.maskable >> lane & 1) for lane in range(program.lanes)}):
        module = f"{top}_lane{'_with_gaps' * has_gaps}"
        settings: dict[str, Any] = {
            "slot_bits": index_bits(program.slots),
            "product": product(spec),
            "has_gaps": has_gaps,
            "refreshes": program.has_refreshes,
        }
        text = _claim("lane.v.jinja", module=module, spec=spec, **settings)
        attempt = partial(prove_inductive, verilog, text, latency=_LANE_CYCLES)
        yield Obligation("node", module, claim, attempt)


def _rotators(verilog: bytes, top: str, program: Program) -> Iterator[Obligation]:
    for planes in (1, program.spec.posterior_bits + 1):
        module = f"{top}_rotator{planes}"
        text = _claim("rotator.v.jinja", module=module, planes=planes, sizes=program.sizes)
        attempt = partial(prove_step, verilog, text, latency=_ROTATOR_CYCLES)
        yield Obligation("node", module, "rotates every size by every shift", attempt)
