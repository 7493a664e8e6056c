"""That a min-sum core's connections are exactly its matrix."""

from collections import Counter, defaultdict
from collections.abc import Iterator

from golden.decoders.problem import Problem
from hdl.design.manifest import Core
from sim.proofs.circuit import Cell, Circuit, Condition, MiswiredError, Net, Parity, require
from sim.proofs.obligation import Finding
from sim.proofs.observables import require_flips, unpadded
from sim.proofs.parallel.nodes import PLAIN_RULE, input_kinds
from sim.proofs.parallel.subject import Subject
from sim.proofs.ports import core_ports, require_ports


class Wiring:
    CONTROLLER = "controller"
    VARIABLES = PLAIN_RULE
    KEEPS_ANSWER = False

    @classmethod
    def prove(
        cls,
        verilog: bytes,
        subject: Subject,
        core: Core,
        problem: Problem,
        seconds: float,
        soft_bits: int = 0,
    ) -> Finding:
        """With `soft_bits` the subject also has `posteriors` of that width, and OSD's `target`."""
        boxes = sorted(f"{core.top}_{kind}" for kind in cls.kinds(problem))
        module, ports = subject.module, core_ports(core, subject.limit_bits)
        if soft_bits:
            ports["posteriors"] = "output", problem.n * soft_bits
            ports["target"] = "output", problem.m
        try:
            circuit = Circuit.read(verilog, module, boxes, seconds)
            require_ports(module, circuit.port_shapes, ports)
            cls(circuit, core.top, problem).check(soft_bits)
        except MiswiredError as error:
            return Finding("failed", str(error))
        except RecursionError:
            return Finding("failed", "the convergence check has a logic loop")
        more = ", the posteriors and the target" if soft_bits else ""
        more += ", and the observables" if problem.spec.outputs_observables else ""
        return Finding("proved", f"{problem.matrix.nnz:,} edges, both ways{more}")

    @classmethod
    def kinds(cls, problem: Problem) -> set[str]:
        """The blocks that other proofs are about."""
        kinds = {*cls.VARIABLES.kinds(problem), cls.CONTROLLER}
        kinds |= {f"cnu{degree}" for degree in problem.graph.row_degrees.tolist() if degree}
        return kinds | set(input_kinds(problem))

    def __init__(self, circuit: Circuit, prefix: str, problem: Problem) -> None:
        self._circuit, self._prefix, self._problem = circuit, prefix, problem
        self._ports = defaultdict(list, circuit.ports)
        self._controller = self._only(self.CONTROLLER)

    def check(self, soft_bits: int) -> None:
        self._check_controller()
        frame = self._held_frame()
        variables = self._variables(frame)
        graph, spec = self._problem.graph, self._problem.spec
        syndrome: list[Net] = [*frame] if spec.takes_syndromes else ["0"] * graph.m
        rows = [graph.edge_columns[graph.row_edges(row)].tolist() for row in range(graph.m)]
        self._check_edges(variables, syndrome, rows)

        estimates = [node["outputs"][-1] for node in variables]
        if spec.outputs_observables:
            require_flips(self._circuit, self._problem, self._answer(), estimates)
        self._check_further(variables, estimates)
        parities = [
            frozenset({bit, *(estimates[column] for column in row)}) - {"0"}
            for bit, row in zip(syndrome, rows, strict=True)
        ]
        satisfied = [self._circuit.condition(net) for net in self._controller["satisfied"]]
        require(satisfied == [Condition.all_zero(parities)], "`satisfied` is not the parity check")
        if soft_bits:
            self._check_posteriors(variables, soft_bits)
            self._check_target(
                [frozenset({bit}) for bit in frame] if spec.takes_syndromes else parities
            )

    def _check_further(self, variables: list[Cell], estimates: list[Net]) -> None:
        """For cores that have more blocks."""

    @property
    def _clear(self) -> list[Net]:
        return self._controller["clear"]

    @property
    def _capture(self) -> list[Net]:
        return self._controller["capture"]

    def _only(self, kind: str) -> Cell:
        return self._circuit.only(self._prefix, kind)

    def _check_posteriors(self, variables: list[Cell], bits: int) -> None:
        posteriors = self._ports["posteriors"]
        for column, node in enumerate(variables):
            self._connected(node, posterior=posteriors[column * bits : (column + 1) * bits])

    def _check_target(self, parities: list[Parity]) -> None:
        target = self._ports["target"]
        for row, (net, parity) in enumerate(zip(target, parities, strict=True)):
            right = self._circuit.condition(net) == Condition.odd(parity)
            require(right, f"bit {row} of `target` is not the syndrome of row {row}")

    def _connected(self, cell: Cell, **expected: list[Net]) -> None:
        for port, nets in expected.items():
            require(nets and cell[port] == nets, f"{port} of {cell.name} is miswired")

    def _require_inputs(self, node: Cell, bits: int) -> None:
        found = len(node["inputs"])
        require(found == bits, f"inputs of {node.name} has {found:,} bits, not {bits:,}")

    def _check_input_handshake(self) -> None:
        ports = self._ports
        self._connected(
            self._controller,
            clk=ports["clk"],
            rst=ports["rst"],
            in_valid=ports["s_axis_tvalid"],
            in_ready=ports["s_axis_tready"],
        )
        require(self._controller["limit"] == ports["limit"], "the iteration limit is miswired")

    def _check_controller(self) -> None:
        ports = self._ports
        self._check_input_handshake()
        self._connected(
            self._controller,
            out_valid=ports["m_axis_tvalid"],
            out_ready=ports["m_axis_tready"],
            converged=ports["m_axis_tuser"][:1],
            iterations=ports["m_axis_tuser"][1:],
        )

    def _held_frame(self) -> list[Net]:
        """The registers that sample the frame while the core is ready, in the port's order."""
        circuit, spec = self._circuit, self._problem.spec
        size = self._problem.frame_width * (1 if spec.takes_syndromes else spec.bits)
        sources = self._ports["s_axis_tdata"][:size]
        if not spec.takes_syndromes:
            kinds = [f"{self._prefix}_{kind}" for kind in input_kinds(self._problem)]
            nodes = [cell for kind in set(kinds) for cell in circuit.cells if cell.kind == kind]
            starts = {(cell.kind, *cell["llr"]): cell["start"] for cell in nodes}
            llrs, sources = sources, []
            for column, kind in enumerate(kinds):
                start = starts.get((kind, *llrs[column * spec.bits : (column + 1) * spec.bits]), [])
                require(len(start) == spec.bits, f"no input node takes LLR {column}")
                sources += start

        holders = dict(self._loads(self._controller["in_ready"]))
        for bit, source in enumerate(sources):
            require(source in holders, f"no register holds bit {bit} of the frame")
        return [holders[source] for source in sources]

    def _loads(self, enable: list[Net]) -> Iterator[tuple[Net, Net]]:
        """The source and the output of each register that loads while `enable` is high."""
        for cell in self._circuit.cells:
            if cell.kind == "$_DFF_P_" and cell["C"] == self._ports["clk"]:
                mux = self._circuit.driver(cell["D"][0], "$_MUX_")
                if mux and mux["A"] == cell["Q"] and mux["S"] == enable:
                    yield mux["B"][0], cell["Q"][0]

    def _answer(self) -> list[Net]:
        """What is on m_axis_tdata, or what a controller's `keep` loads into its registers."""
        answer = unpadded(self._ports["m_axis_tdata"], self._problem.answer_width)
        if not self.KEEPS_ANSWER:
            return answer
        loaded = {kept: source for source, kept in self._loads(self._controller["keep"])}
        for bit, net in enumerate(answer):
            require(net in loaded, f"bit {bit} of m_axis_tdata is no register that `keep` loads")
        return [loaded[net] for net in answer]

    def _estimates(self) -> list[Net]:
        """Observables do not tell the columns apart, so then the instances' names do."""
        if not self._problem.spec.outputs_observables:
            return self._answer()
        outputs = {cell.name: cell["outputs"] for cell in self._circuit.cells}
        names = [f"vnu_{column}" for column in range(self._problem.n)]
        for name in names:
            require(outputs.get(name), f"no variable node is named {name}")
        return [outputs[name][-1] for name in names]

    def _variables(self, frame: list[Net]) -> list[Cell]:
        problem, bits, estimates = self._problem, self._problem.spec.bits, self._estimates()
        require(len(set(estimates)) == problem.n, "columns share an estimate")
        variables = []
        for column, kind in enumerate(self.VARIABLES.kinds(problem)):
            degree = int(problem.graph.column_degrees[column])
            node = self._circuit.driver(estimates[column], f"{self._prefix}_{kind}")
            if not node or node["outputs"][degree * bits :] != [estimates[column]]:
                raise MiswiredError(
                    f"column {column} of the answer is not the estimate of a {kind}"
                )
            self._require_inputs(node, degree * (2 * problem.spec.check_limit.bit_length() + 2))
            self._connected(node, clk=self._ports["clk"], capture=self._capture)
            if not problem.spec.takes_syndromes:
                self._connected(node, llr=frame[column * bits : (column + 1) * bits])
            variables.append(node)
        return variables

    def _check_edges(
        self, variables: list[Cell], syndrome: list[Net], rows: list[list[int]]
    ) -> None:
        spec = self._problem.spec
        bits, minima = spec.bits, 2 * spec.check_limit.bit_length()
        unread = {
            (*node["outputs"][slot * bits : (slot + 1) * bits],): (column, slot)
            for column, node in enumerate(variables)
            for slot in range(len(node["outputs"]) // bits)
        }
        found: Counter[tuple[Net, ...]] = Counter()
        kinds = {f"{self._prefix}_cnu{len(row)}": len(row) for row in rows if row}
        for check in self._circuit.cells:
            if check.kind not in kinds:
                continue
            self._connected(check, clk=self._ports["clk"], clear=self._clear)
            self._require_inputs(check, kinds[check.kind] * bits)
            outputs, columns = check["outputs"], []
            require(len(outputs) == minima + 2 * kinds[check.kind], f"{check.name} lacks outputs")
            for edge in range(kinds[check.kind]):
                message = (*check["inputs"][edge * bits : (edge + 1) * bits],)
                require(message in unread, f"input {edge} of {check.name} is no message of its own")
                column, slot = unread.pop(message)
                reply = outputs[:minima] + outputs[minima + 2 * edge :][:2]
                require(
                    variables[column]["inputs"][slot * len(reply) :][: len(reply)] == reply,
                    f"column {column} does not get the reply to edge {edge} of {check.name}",
                )
                columns.append(column)
            found[*check["syndrome"], *sorted(columns)] += 1

        # The rows have as many edges as the variables have messages, so none is left over.
        for number, (bit, row) in enumerate(zip(syndrome, rows, strict=True)):
            if row:
                key = (bit, *sorted(row))
                require(found[key], f"no check node has the columns and syndrome of row {number}")
                found[key] -= 1
