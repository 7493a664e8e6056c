"""From a code and a decoder's name to an Amaranth component."""

from typing import Any

from golden.decoders.factory import resolve
from golden.decoders.problem import Problem
from golden.decoders.spec import Spec
from hdl.cores.core import MinSumCore, hardware_spec


def make_core(
    code: Any,
    decoder: str | Spec | None = None,
    *,
    sector: str | None = None,
    priors: Any = None,
    **settings: Any,
) -> MinSumCore:
    """The hardware twin of `make_decoder` with the same arguments, to embed in your own design."""
    loaded, spec = resolve(code, decoder, priors, settings)
    return MinSumCore(Problem.of(loaded, hardware_spec(spec), sector))
