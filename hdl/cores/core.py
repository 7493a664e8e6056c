"""The fully parallel min-sum decoder: one node for each row and column, wired as the matrix."""

from typing import Any

from amaranth import Cat, Const, Module, Mux, Signal, Value, signed
from amaranth.lib import data, stream, wiring
from amaranth.lib.wiring import In, Out

from golden.decoders.problem import Problem
from golden.decoders.spec import MinSumSpec, OsdSpec, Spec
from golden.support.errors import InputError
from hdl.cores import messages
from hdl.cores.blocks import place
from hdl.cores.check_node import CheckNode
from hdl.cores.controller import Controller
from hdl.cores.variable_node import LlrInput, VariableNode

MAX_NODES_AND_EDGES = 250_000
MAX_PORT_BITS = 65_000
"""Amaranth numbers a module's input bits with 16 bits."""
MAX_DEGREE = 1024


def frame_layout(problem: Problem) -> data.ArrayLayout:
    """One syndrome bit for each check, or one two's-complement LLR for each column."""
    element = 1 if problem.spec.takes_syndromes else signed(problem.spec.bits)
    return data.ArrayLayout(element, problem.frame_width)


def status_layout(problem: Problem) -> data.StructLayout:
    fields = {"converged": 1, "iterations": range(problem.spec.iterations + 1)}
    return data.StructLayout(fields | ({"stage": 2} if isinstance(problem.spec, OsdSpec) else {}))


def core_ports(problem: Problem) -> dict[str, Any]:
    result = data.StructLayout({"estimate": problem.n, "status": status_layout(problem)})
    return {
        "frames": In(stream.Signature(frame_layout(problem))),
        "results": Out(stream.Signature(result)),
    }


def posterior_bits(problem: Problem) -> int:
    return problem.posterior_reach.bit_length() + 1


def check_wire(row: int) -> str:
    return f"check_{row}"


def variable_wire(column: int) -> str:
    return f"variable_{column}"


def hardware_spec(spec: Spec) -> MinSumSpec:
    """`spec`, provided that hardware can be built from it."""
    if not isinstance(spec, MinSumSpec):
        raise InputError(
            f"{spec.decoder} has no hardware; use sbms or minsum, with or without +osd0"
        )
    if not spec.is_fixed_point:
        raise InputError("bits is float, but hardware is fixed point; use 3 to 16 bits")
    return spec


def require_buildable(problem: Problem) -> None:
    size = problem.m + problem.n + problem.matrix.nnz
    if size > MAX_NODES_AND_EDGES:
        raise InputError(
            f"the core would have {size:,} nodes and edges, and the limit is "
            f"{MAX_NODES_AND_EDGES:,}; use a shorter code"
        )
    width = max(frame_layout(problem).size, problem.n)
    if width > MAX_PORT_BITS:
        raise InputError(
            f"a port would have {width:,} bits, and the limit is {MAX_PORT_BITS:,}; "
            "use a shorter code or fewer bits"
        )
    degree = max(problem.graph.row_degrees.max(), problem.graph.column_degrees.max())
    if degree > MAX_DEGREE:
        raise InputError(
            f"a node would have {degree:,} edges, and the limit is {MAX_DEGREE:,}; "
            "use a sparser parity-check matrix"
        )


class MinSumCore(wiring.Component):
    """Decodes one frame at a time, bit for bit as the golden model does.

    `frames` carries `frame_layout`; a positive LLR means 0. `results` carries `estimate`, whose
    bit j is column j's, and `status`. A frame of k iterations takes 2k + 1 cycles from its
    handshake to `results.valid`, 2k + 2 with LLRs, or k + 2 at one clock an iteration. The next
    one is accepted a cycle after the result is taken.

    With `soft_outputs`, two more ports hold while a result waits: the `posteriors`, and the
    `target` that OSD must meet, which is the syndrome, or for LLRs the estimate's syndrome.
    """

    def __init__(self, problem: Problem, *, soft_outputs: bool = False) -> None:
        require_buildable(problem)
        self.problem = problem
        self._soft_bits = posterior_bits(problem) if soft_outputs else 0
        soft = {"posteriors": Out(problem.n * self._soft_bits), "target": Out(problem.m)}
        super().__init__(core_ports(problem) | (soft if soft_outputs else {}))

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        spec, graph = self.problem.spec, self.problem.graph
        clear = Signal()
        capture = Signal()
        satisfied = Signal()
        place(
            m,
            platform,
            "controller",
            (Controller, spec),
            in_valid=self.frames.valid,
            in_ready=self.frames.ready,
            out_valid=self.results.valid,
            out_ready=self.results.ready,
            satisfied=satisfied,
            clear=clear,
            capture=capture,
            converged=self.results.payload.status.converged,
            iterations=self.results.payload.status.iterations,
        )
        frame = self._hold_frame(m, platform)
        syndrome = frame if spec.takes_syndromes else [Const(0)] * graph.m
        checks = [
            _packed(check_wire(row), messages.check_output(spec, degree))
            for row, degree in enumerate(graph.row_degrees.tolist())
        ]
        variables = [
            _packed(variable_wire(column), messages.variable_output(spec, degree))
            for column, degree in enumerate(graph.column_degrees.tolist())
        ]

        posteriors = [
            Signal(self._soft_bits, name=f"posterior_{column}") for column in range(graph.n)
        ]

        violations = []
        for row, check in enumerate(checks):
            edges = graph.row_edges(row)
            neighbours = [variables[column] for column in graph.edge_columns[edges]]
            places = graph.place_in_column[edges].tolist()
            violations.append(Cat(syndrome[row], *(node.estimate for node in neighbours)).xor())
            if edges:
                place(
                    m,
                    platform,
                    f"cnu_{row}",
                    (CheckNode, spec, len(edges)),
                    clear=clear,
                    syndrome=syndrome[row],
                    inputs=Cat(v.messages[at] for v, at in zip(neighbours, places, strict=True)),
                    outputs=check,
                )
        for column, variable in enumerate(variables):
            incident = graph.column_edges(column)
            neighbours = [checks[row] for row in graph.edge_rows[incident]]
            places = graph.place_in_row[incident].tolist()
            prior = (
                spec.start_value(int(self.problem.priors[column])) if spec.takes_syndromes else None
            )
            place(
                m,
                platform,
                f"vnu_{column}",
                (VariableNode, spec, len(incident), prior, self._soft_bits),
                capture=capture,
                llr=frame[column] if prior is None else None,
                inputs=Cat(
                    Cat(c.minima, c.flags[at]) for c, at in zip(neighbours, places, strict=True)
                ),
                outputs=variable,
                posterior=posteriors[column],
            )
        m.d.comb += [
            satisfied.eq(~Cat(violations).any()),
            self.results.payload.estimate.eq(Cat(variable.estimate for variable in variables)),
        ]
        if self._soft_bits:
            m.d.comb += [
                self.posteriors.eq(Cat(posteriors)),
                self.target.eq(Cat(syndrome if spec.takes_syndromes else violations)),
            ]
        return m

    def _hold_frame(self, m: Module, platform: Any) -> list[Value]:
        """The input, sampled for as long as the core is ready, so that `valid` has no fan-out."""
        spec = self.problem.spec
        held = []
        for index, value in enumerate(self.frames.payload):
            if not spec.takes_syndromes:
                start = Signal(spec.bits, name=f"start_{index}")
                place(m, platform, f"input_{index}", (LlrInput, spec), llr=value, start=start)
                value = start
            name = f"syndrome_{index}" if spec.takes_syndromes else f"llr_{index}"
            held.append(Signal(frame_layout(self.problem).elem_shape, name=name, reset_less=True))
            m.d.sync += held[-1].eq(Mux(self.frames.ready, value, held[-1]))
        return held


def _packed(name: str, layout: data.Layout) -> data.View:
    # A view of a plain signal, because Amaranth would also name each field of a typed one.
    return data.View(layout, Signal(layout.size, name=name))
