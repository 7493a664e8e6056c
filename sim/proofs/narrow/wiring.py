"""That the adapters which are proved alone are the ones on the core's ports."""

from hdl.architectures.narrow.probes import INSIDE
from hdl.design.manifest import Core
from sim.proofs.circuit import Circuit, MiswiredError, require
from sim.proofs.obligation import Finding
from sim.proofs.observables import unpadded
from sim.proofs.ports import core_ports, require_ports


def check_adapters(verilog: bytes, core: Core, seconds: float) -> Finding:
    boxes = [f"{core.top}_{kind}" for kind in (INSIDE, "receiver", "sender")]
    try:
        circuit = Circuit.read(verilog, core.top, boxes, seconds)
        require_ports(core.top, circuit.port_shapes, core_ports(core))
        _check_connections(circuit, core)
    except MiswiredError as error:
        return Finding("failed", str(error))
    return Finding("proved", "every port")


def _check_connections(circuit: Circuit, core: Core) -> None:
    ports, frames = circuit.ports, core.interface.frames
    values = ports["s_axis_tdata"][: frames.values * frames.value_bits]
    estimates = unpadded(ports["m_axis_tdata"], core.interface.answers.values)
    expected = {
        INSIDE: {},
        "receiver": {
            "frames__valid": ports["s_axis_tvalid"],
            "frames__ready": ports["s_axis_tready"],
            "frames__payload": values + ports["s_axis_tuser"] + ports["s_axis_tlast"],
        },
        "sender": {
            "results__valid": ports["m_axis_tvalid"],
            "results__ready": ports["m_axis_tready"],
            "results__payload": estimates + ports["m_axis_tuser"] + ports["m_axis_tlast"],
        },
    }
    for kind, connections in expected.items():
        cell = circuit.only(core.top, kind)
        for port, nets in (connections | {"clk": ports["clk"], "rst": ports["rst"]}).items():
            require(cell[port] == nets, f"{port} of {cell.name} is miswired")
