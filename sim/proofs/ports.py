"""That a module has exactly the ports that its proof assumes.

Verilog pads or cuts a connection of the wrong width. So a port with one more bit would be proved
with that bit at 0, while the core could drive it.
"""

import json
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from golden.base.errors import CheckError
from hdl.design.manifest import Core

Ports = Mapping[str, tuple[str, int]]
"""The direction and the width of each."""

NOTE_CONNECTIONS = ["proc -norom claim", "json -o connections.json claim"]
"""For Yosys, before `hierarchy` has resized any connection."""
NOTE_PORTS = "tee -q -o ports.txt portlist claim/c:* %M"
_PORT = re.compile(r"^ *(input|output|inout) \[(-?\d+):(-?\d+)\] (\S+)$", re.MULTILINE)


def core_ports(core: Core, limit_bits: int = 0) -> dict[str, tuple[str, int]]:
    """A core inside adapters for packets also has a `limit`."""
    inputs = {"clk": 1, "rst": 1, **core.interface.input_widths}
    inputs |= {"limit": limit_bits} if limit_bits else {}
    return {name: ("input", bits) for name, bits in inputs.items()} | {
        name: ("output", bits) for name, bits in core.interface.output_widths.items()
    }


def json_ports(module: Mapping[str, Any]) -> Ports:
    """Return the ports of a module in Yosys's JSON."""
    return {name: (port["direction"], len(port["bits"])) for name, port in module["ports"].items()}


def require_ports(module: str, found: Ports, expected: Ports) -> None:
    for name in {**expected, **found}:
        if found.get(name) != expected.get(name):
            raise CheckError(
                f"port {name} of {module} is {_described(found.get(name))}, "
                f"and must be {_described(expected.get(name))}"
            )


def require_claimed_ports(folder: Path) -> None:
    """Compare each instance in the claim with its module, if Yosys got as far as noting both.

    A claim may leave out an output, but must drive every bit of every input.
    """
    if not (folder / "ports.txt").exists():
        return
    listed = re.split(r"^module (\S+)$", (folder / "ports.txt").read_text(), flags=re.MULTILINE)
    modules = {
        module: {
            name: (direction, abs(int(left) - int(right)) + 1)
            for direction, left, right, name in _PORT.findall(text)
        }
        for module, text in zip(listed[1::2], listed[2::2], strict=True)
    }
    cells = json.loads((folder / "connections.json").read_text())["modules"]["claim"]["cells"]
    for cell in cells.values():
        if cell["type"].startswith("$"):
            continue
        found = modules[cell["type"]]
        outputs = {name: port for name, port in found.items() if port[0] == "output"}
        connected = {
            name: ("output" if name in outputs else "input", len(nets))
            for name, nets in cell["connections"].items()
            if nets
        }
        require_ports(cell["type"], found, outputs | connected)


def _described(port: tuple[str, int] | None) -> str:
    return f"an {port[0]} of {port[1]:,} bit{'s' * (port[1] != 1)}" if port else "absent"
