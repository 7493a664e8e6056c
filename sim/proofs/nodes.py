"""Each kind of node against the rule in docs/arithmetic.md."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from golden.decoders.problem import Problem
from golden.support.rendering import render
from sim.proofs.obligation import Obligation
from sim.proofs.solver import prove_step


def column_priors(problem: Problem) -> list[int | None]:
    """The prior that each variable node has built in, as its sums hold it."""
    spec = problem.spec
    if not spec.takes_syndromes:
        return [None] * problem.n
    return [spec.start_value(prior) for prior in problem.priors.tolist()]


def variable_kind(degree: int, prior: int | None) -> str:
    return f"vnu{degree}" + ("" if prior is None else f"_{'m' if prior < 0 else 'p'}{abs(prior)}")


def node_obligations(
    verilog: bytes, prefix: str, problem: Problem, soft_bits: int = 0
) -> Iterator[Obligation]:
    """One for each kind that the matrix needs. The wiring check shows that no other is used.

    With `soft_bits`, variable nodes also capture a posterior of that width.
    """
    spec, graph = problem.spec, problem.graph
    settings = {
        "bits": spec.bits,
        "soft_bits": soft_bits,
        "alpha": int(spec.alpha * 64),
        "offset": int(spec.offset),
        "rounding": spec.rounding,
        "ones": spec.ones_complement,
        "clocks": spec.clocks,
        "check_limit": spec.check_limit,
        "size_bits": spec.check_limit.bit_length(),
    }

    def node(kind: str, template: str, claim: str, **values: Any) -> Obligation:
        module = f"{prefix}_{kind}"
        text = render("sim.proofs", f"{template}.v.jinja", module=module, **settings, **values)
        attempt = partial(prove_step, verilog, text, merge=template == "variable_node")
        return Obligation("node", module, claim, attempt)

    if not spec.takes_syndromes:
        yield node("llr_input", "llr_input", "turns an LLR into its prior")
    for degree in sorted(set(graph.row_degrees.tolist()) - {0}):
        claim = f"follows the check rule, with minima of at most {spec.check_limit}"
        yield node(f"cnu{degree}", "check_node", claim, degree=degree)
    columns = zip(graph.column_degrees.tolist(), column_priors(problem), strict=True)
    for degree, prior in sorted(set(columns)):
        claim = f"follows the variable rule, given minima of at most {spec.check_limit}"
        yield node(variable_kind(degree, prior), "variable_node", claim, degree=degree, prior=prior)
