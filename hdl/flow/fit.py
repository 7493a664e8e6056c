"""Whether a core fits a device, and if not, what would."""

from golden.decoders.spec import MinSumSpec
from golden.support.errors import CheckError
from hdl.flow.synthesis import Area
from hdl.flow.targets import TARGETS, Target

ROUTABLE_SHARE = 0.9
"""Past this, the wrapper and the carry chains' end cells leave the placer no room."""


def fits(luts: float, target: Target) -> bool:
    return luts <= ROUTABLE_SHARE * target.luts


def require_fit(what: str, area: Area, spec: MinSumSpec, target: Target) -> None:
    if fits(area.luts, target) and area.ffs <= target.flip_flops:
        return
    remedies = []
    # Area goes roughly as the word length.
    narrower = [bits for bits in range(3, spec.bits) if fits(area.luts * bits / spec.bits, target)]
    if narrower:
        remedies.append(f"build with --bits {narrower[-1]}, which should fit (an estimate)")
    larger = [
        name for name, other in TARGETS.items() if other.family.router and fits(area.luts, other)
    ]
    if larger:
        remedies.append(f"use {larger[0]}")
    raise CheckError(
        f"{what} needs {area.luts:,} LUTs and {area.ffs:,} registers, and {target.device} has "
        f"{target.luts:,} of each, of which about {ROUTABLE_SHARE:.0%} can be routed; "
        + (", or ".join(remedies) or "use a shorter code, or a Xilinx part with Vivado")
    )
