"""One module as Yosys parses it: its nodes as boxes, and all else as gates."""

import json
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from sim.proofs.ports import json_ports
from sim.proofs.solver import run_cached

Net = int | str
"""A wire's number, or a constant such as "0"."""

Parity = frozenset[Net]
"""The XOR of these nets. "1" among them inverts it."""

ZERO: Parity = frozenset()
ONE: Parity = frozenset({"1"})


class MiswiredError(Exception):
    """The message says what is connected wrongly."""


def require(condition: object, otherwise: str) -> None:
    if not condition:
        raise MiswiredError(otherwise)


@dataclass(frozen=True, eq=False)
class Cell:
    name: str
    kind: str
    ports: dict[str, list[Net]]

    def __getitem__(self, port: str) -> list[Net]:
        return self.ports.get(port, [])


@dataclass(frozen=True)
class Condition:
    """That all the parities are zero, or if `inverted`, that some is not."""

    zeros: frozenset[Parity]
    inverted: bool = False

    @classmethod
    def all_zero(cls, parities: Iterable[Parity]) -> "Condition":
        zeros = frozenset(parities) - {ZERO}
        return cls(frozenset({ONE}) if ONE in zeros else zeros)

    @classmethod
    def odd(cls, parity: Parity) -> "Condition":
        return cls.all_zero([parity ^ ONE])

    def parity(self) -> Parity:
        require(len(self.zeros) <= 1, "a parity check has a gate that is no XOR")
        return next(iter(self.zeros), ZERO) ^ ONE

    def __invert__(self) -> "Condition":
        if len(self.zeros) <= 1:
            return Condition.odd(self.parity() ^ ONE)
        return Condition(self.zeros, not self.inverted)

    def __and__(self, other: "Condition") -> "Condition":
        require(
            not (self.inverted or other.inverted), "the convergence check is not an AND of parities"
        )
        return Condition.all_zero(self.zeros | other.zeros)


class Circuit:
    def __init__(self, module: dict[str, Any]) -> None:
        self.ports: dict[str, list[Net]] = {
            name: port["bits"] for name, port in module["ports"].items()
        }
        self.port_shapes = json_ports(module)
        self.wires: dict[str, list[Net]] = {
            name: wire["bits"] for name, wire in module["netnames"].items()
        }
        self.cells: list[Cell] = []
        self._drivers: dict[Net, Cell] = {}
        driven: set[Net] = {"0", "1", "x", "z"}
        for port in module["ports"].values():
            if port["direction"] != "output":
                own = len(set(port["bits"]) - driven) == len(port["bits"])
                require(own, "an input port is driven from inside")
                driven.update(port["bits"])
        for name, found in module["cells"].items():
            cell = Cell(name, found["type"], found["connections"])
            self.cells.append(cell)
            for port, direction in found["port_directions"].items():
                for net in cell[port] if direction != "input" else []:
                    require(net not in driven, f"{port} of {name} is not its wire's only driver")
                    driven.add(net)
                    self._drivers[net] = cell

    @classmethod
    def read(cls, verilog: bytes, module: str, boxes: Iterable[str], seconds: float) -> "Circuit":
        boxed = " ".join(boxes)
        commands = [
            "read_verilog -defer core.v",
            f"hierarchy -check -top {module}",
            *([f"blackbox {boxed}"] if boxed else []),
            "proc -norom",
            "flatten -noscopeinfo",
            "simplemap",
            f"json -o circuit.json {module}",
        ]
        folder = run_cached({"core.v": verilog}, commands, seconds)
        return cls(json.loads((folder / "circuit.json").read_text())["modules"][module])

    def only(self, prefix: str, kind: str) -> Cell:
        """Return the one instance of a kind of block."""
        cells = [cell for cell in self.cells if cell.kind == f"{prefix}_{kind}"]
        require(len(cells) == 1, f"there are {len(cells)} instances of {kind}, not one")
        return cells[0]

    def driver(self, net: Net, kind: str) -> Cell | None:
        cell = self._drivers.get(net)
        return cell if cell and cell.kind == kind else None

    def condition(self, net: Net) -> Condition:
        """When `net` is high, in terms of whatever is not a gate."""
        cell = self._drivers.get(net)
        match cell and cell.kind, cell:
            case "$_BUF_" | "$_NOT_" as kind, Cell() as gate:
                a = self.condition(gate["A"][0])
                return a if kind == "$_BUF_" else ~a
            case "$_AND_" | "$_OR_" | "$_XOR_" as kind, Cell() as gate:
                a, b = self.condition(gate["A"][0]), self.condition(gate["B"][0])
                if kind == "$_XOR_":
                    return Condition.odd(a.parity() ^ b.parity())
                return a & b if kind == "$_AND_" else ~(~a & ~b)
        require(net not in ("x", "z"), "the convergence check reads an undefined value")
        return Condition.odd(ZERO if net == "0" else frozenset({net}))
