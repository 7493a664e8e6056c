"""Everything that is proved of a core."""

from collections.abc import Iterator
from dataclasses import replace

from golden.base.errors import CheckError
from hdl.design.folder import Design
from hdl.design.manifest import Core
from sim.proofs.dialect import require_one_reading
from sim.proofs.obligation import Finding, Obligation
from sim.proofs.registry import CHECKS
from sim.proofs.solver import OutOfTimeError


def gaps(design: Design, core: Core) -> list[str]:
    """What no proof covers on this core, and only simulation checks."""
    return CHECKS.of(design.spec).gaps(core, design.problem(core))


def obligations(design: Design, core: Core) -> Iterator[Obligation]:
    verilog = design.verilog(core)
    found = CHECKS.of(design.spec).obligations(verilog, core, design.problem(core))
    try:
        require_one_reading(verilog, core.top)
    except CheckError as error:
        refused = Finding("failed", str(error))
        return (replace(each, attempt=lambda _: refused) for each in found)
    return found


def discharge(obligation: Obligation, seconds: float) -> Finding:
    try:
        return obligation.attempt(seconds)
    except OutOfTimeError:
        return Finding("timeout", f"no answer in {seconds:g} s; raise --time-limit")
    except CheckError as error:
        return Finding("failed", str(error))
