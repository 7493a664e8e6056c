"""What a user needs to put a core into a project: a FuseSoC core, lint waivers and an instance."""

from collections.abc import Sequence

from golden.base.rendering import render
from golden.base.version import __version__
from hdl.design.manifest import Core
from hdl.design.roms import SWITCH
from hdl.lib.register_port import register_widths


def fusesoc_name(core: Core) -> str:
    """Return the vendor, library and name by which FuseSoC knows the core."""
    return f"tannerforge:decoders:{core.top}"


def integration_files(core: Core) -> dict[str, str]:
    name = f"{fusesoc_name(core)}:{__version__}"
    return {
        f"{core.top}.core": render(
            "hdl.design", "fusesoc.core.jinja", core=core, name=name, switch=SWITCH
        ),
        f"{core.top}.vlt": render("hdl.design", "waivers.vlt.jinja", core=core),
    }


def integration_section(cores: Sequence[Core]) -> str:
    """Return the datasheet's section, whose instance leaves any AXI4-Lite port idle."""
    interface = cores[0].interface
    idle_inputs, idle_outputs = register_widths(interface.registers)
    ports = interface.input_widths | interface.output_widths
    idle = {port: f"{bits}'d0" for port, bits in idle_inputs.items()} | dict.fromkeys(
        idle_outputs, ""
    )
    wires = {port: ports[port] for port in sorted(ports, key=_input_side_first) if port not in idle}
    return render(
        "hdl.design",
        "integration.md.jinja",
        core=cores[0],
        cores=cores,
        names={core.top: fusesoc_name(core) for core in cores},
        switch=SWITCH,
        wires=wires,
        connections={port: port for port in ("clk", "rst", *wires)} | idle,
    ).removesuffix("\n")


def _input_side_first(port: str) -> bool:
    return port.startswith("m_")
