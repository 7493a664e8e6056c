"""Relay's leg controller and its source of strengths."""

from collections.abc import Iterator
from functools import partial

from golden.base.rendering import render
from golden.decoders.problem import Problem
from golden.decoders.relay.spec import RelaySpec
from golden.decoders.relay.strengths import first_bits
from hdl.design.manifest import Core
from sim.proofs.obligation import Obligation
from sim.proofs.relay.weigher import wait_cycles, weight_bits
from sim.proofs.solver import prove_copy, prove_inductive


def legs_obligation(verilog: bytes, core: Core, problem: Problem, limit_bits: int) -> Obligation:
    module = f"{core.top}_legs"
    text = render(
        "sim.proofs.relay",
        "legs.v.jinja",
        module=module,
        core=core,
        spec=problem.spec,
        fields={field.name: field.width for field in core.user_fields},
        limit_bits=limit_bits,
        wait=wait_cycles(core),
        weight_bits=weight_bits(problem),
    )
    claim = (
        "keeps the handshake, the counts and the lightest solution, and answers within "
        f"{core.worst_cycles} cycles whatever the nodes do"
    )
    return Obligation("controller", module, claim, partial(prove_inductive, verilog, text))


def strength_obligations(
    verilog: bytes, prefix: str, spec: RelaySpec, columns: int
) -> Iterator[Obligation]:
    for plane in range(spec.gamma_bits):
        module = f"{prefix}_strengths{plane}"
        seed = first_bits(spec, columns, plane).tolist()
        text = render(
            "sim.proofs.relay", "strengths.v.jinja", module=module, seed=seed, columns=columns
        )
        claim = "restarts from its seed, and steps by its feedback"
        yield Obligation("node", module, claim, partial(prove_copy, verilog, text))
