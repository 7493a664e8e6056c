"""QPD-HW: a proposed chip that is the graph of the polar QUBO itself, and so needs no chains."""

import networkx as nx

from qpu.embedding.chains import Embedding
from qpu.embedding.topologies import QPD_HW
from qpu.polar.circuit import circuit, circuit_of


def qpd_hw_graph(depth: int) -> nx.Graph:
    """The chip for 2^depth bits, numbered as the QUBO's variables are."""
    graph = circuit(1 << depth).graph()
    graph.graph |= {"family": QPD_HW, "depth": depth}
    return graph


def qpd_hw_embedding(source: nx.Graph, target: nx.Graph) -> Embedding | None:
    """The first whole subtree of the chip that is the problem's size."""
    if target.graph.get("family") != QPD_HW or (small := circuit_of(source)) is None:
        return None
    large = circuit(1 << target.graph["depth"])
    for first in range(0, large.bits - small.bits + 1, small.bits):
        qubits: dict[int, int] = {}
        for index, gate in enumerate(small.gates):
            height, place = divmod(index, small.bits // 2)
            twin = large.gates[(height * large.bits + first) // 2 + place]
            qubits.update(zip(gate, twin, strict=True))
        if all(qubit in target for qubit in qubits.values()):
            return {variable: [qubits[variable]] for variable in sorted(qubits)}
    return None


def qpd_hw_layout(chip: nx.Graph) -> dict[int, tuple[float, float]]:
    """In the unit square: the inputs on the left, and then each height's totals and carries."""
    encoder = circuit(1 << chip.graph["depth"])
    wires = {variable: float(variable) for variable in range(encoder.bits)}
    heights = dict.fromkeys(wires, 0.0)
    for index, gate in enumerate(encoder.gates):
        height = index // (encoder.bits // 2) + 1
        # Half a step down, so that no coupler passes through a qubit that it does not touch.
        wires[gate.total] = wires[gate.upper] + 0.25
        wires[gate.carry] = wires[gate.upper] + 0.25 + 2.0 ** (height - 2)
        heights[gate.total], heights[gate.carry] = height, height - 0.15
    return {q: (heights[q] / encoder.depth, -wires[q] / (encoder.bits - 1)) for q in chip}
