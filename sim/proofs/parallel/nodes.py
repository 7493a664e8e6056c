"""Each kind of node against the rule in docs/arithmetic.md."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from golden.base.rendering import render
from golden.decoders.min_sum.spec import MinSumSpec
from golden.decoders.problem import Problem
from sim.proofs.obligation import Obligation
from sim.proofs.product import product
from sim.proofs.solver import prove_step


def column_priors(problem: Problem) -> list[int | None]:
    """The prior that each variable node has built in, as its sums hold it."""
    spec = problem.spec
    if not spec.takes_syndromes:
        return [None] * problem.n
    return [spec.start_value(prior) for prior in problem.priors.tolist()]


def input_kinds(problem: Problem) -> list[str]:
    """The end of the name of the module that takes each column's LLR, if the frames are LLRs."""
    limits = [] if problem.spec.takes_syndromes else problem.prior_limits.tolist()
    return ["llr_input" + ("" if most == problem.spec.limit else str(most)) for most in limits]


class VariableRule:
    """What a variable node must do. A family with other variable nodes has a subclass."""

    name = "variable rule"
    suffix = ""
    """Follows the degree in a module's name."""

    def kinds(self, problem: Problem) -> list[str]:
        """Return the end of the name of each column's module."""
        return [
            f"vnu{degree}{self.suffix}"
            + ("" if prior is None else f"_{'m' if prior < 0 else 'p'}{abs(prior)}")
            for degree, prior in zip(
                problem.graph.column_degrees.tolist(), column_priors(problem), strict=True
            )
        ]

    def memory(self, problem: Problem, prior: int | None) -> dict[str, Any] | None:
        """Return the `rule`, as Verilog, and the `draw_bits` of a node that has a memory."""
        return None


PLAIN_RULE = VariableRule()


def node_obligation(
    verilog: bytes,
    prefix: str,
    spec: MinSumSpec,
    kind: str,
    template: str,
    claim: str,
    *,
    stages: int = 0,
    **values: Any,
) -> Obligation:
    """Return the claim about one kind of node, which has `stages` registers before its last."""
    module = f"{prefix}_{kind}"
    settings = {
        "bits": spec.bits,
        "soft_bits": 0,
        "remembered": False,
        "product": product(spec),
        "offset": int(spec.offset),
        "ones": spec.ones_complement,
        "clocks": spec.clocks,
        "check_limit": spec.check_limit,
        "size_bits": spec.check_limit.bit_length(),
    } | values
    text = render(
        "sim.proofs.parallel", f"{template}.v.jinja", module=module, stages=stages, **settings
    )
    merge = template == "variable_node"
    attempt = partial(prove_step, verilog, text, merge=merge, latency=stages + 1)
    return Obligation("node", module, claim, attempt)


def node_obligations(
    verilog: bytes,
    prefix: str,
    problem: Problem,
    soft_bits: int = 0,
    rule: VariableRule = PLAIN_RULE,
) -> Iterator[Obligation]:
    """One for each kind that the matrix needs. The wiring check shows that no other is used.

    With `soft_bits`, variable nodes also capture a posterior of that width.
    """
    spec, graph = problem.spec, problem.graph
    node = partial(node_obligation, verilog, prefix, spec, soft_bits=soft_bits)
    for kind, limit in sorted(set(zip(input_kinds(problem), problem.prior_limits, strict=False))):
        yield node(kind, "llr_input", "turns an LLR into its prior", prior_limit=limit)
    for degree in sorted(set(graph.row_degrees.tolist()) - {0}):
        claim = f"follows the check rule, with minima of at most {spec.check_limit}"
        yield node(f"cnu{degree}", "check_node", claim, degree=degree)
    degrees, priors = graph.column_degrees.tolist(), column_priors(problem)
    for degree, prior, kind in sorted(set(zip(degrees, priors, rule.kinds(problem), strict=True))):
        memory = rule.memory(problem, prior)
        claim = f"follows the {rule.name}, given minima of at most {spec.check_limit}"
        yield node(kind, "variable_node", claim, degree=degree, prior=prior, memory=memory)
