"""The scaling of a minimum, in Verilog that shares nothing with the cores'."""

from golden.base.rendering import render
from golden.decoders.scaled_spec import ALPHA_STEPS, ScaledSpec


def product(spec: ScaledSpec) -> str:
    """Return the lines that define `product` from `x`, in a module whose messages have B bits."""
    alpha = int(spec.alpha * ALPHA_STEPS)
    return render("sim.proofs", "product.v.jinja", alpha=alpha, rounding=spec.rounding)
