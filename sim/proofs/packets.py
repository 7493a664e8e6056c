"""The handshakes at the two ends of a core with packets, whatever the core between them does."""

from functools import partial

from golden.base.rendering import render
from golden.decoders.scaled_spec import ScaledSpec
from hdl.design.manifest import Core
from sim.proofs.obligation import Obligation
from sim.proofs.solver import prove_inductive, prove_step


def receiver_obligation(verilog: bytes, core: Core, setup: int) -> Obligation:
    text = render("sim.proofs", "receiver.v.jinja", core=core, setup=setup)
    claim = "offers each packet once, after its last beat, whatever its length"
    attempt = partial(prove_inductive, verilog, text)
    return Obligation("controller", f"{core.top}_receiver", claim, attempt)


def saturator_obligation(verilog: bytes, top: str, spec: ScaledSpec, limit: int) -> Obligation:
    text = render("sim.proofs", "saturator.v.jinja", top=top, spec=spec, limit=limit)
    claim = f"limits an LLR to ±{limit}"
    return Obligation("node", f"{top}_saturator", claim, partial(prove_step, verilog, text))


def sender_obligation(verilog: bytes, core: Core, setup: int, delay: int) -> Obligation:
    text = render("sim.proofs", "sender.v.jinja", core=core, setup=setup, delay=delay)
    claim = "sends one packet for each frame, and holds each beat until it is taken"
    attempt = partial(prove_inductive, verilog, text)
    return Obligation("controller", f"{core.top}_sender", claim, attempt)
