"""Proving a small claim for ever, by visiting every state that it can reach.

A counter makes SAT unroll as many cycles as it counts, whereas it has only that many states.
"""

import json
import time
from graphlib import TopologicalSorter
from itertools import chain, product
from typing import Any

import numpy as np

from golden.base.arrays import Array
from golden.base.errors import CheckError
from sim.proofs.circuit import Net
from sim.proofs.obligation import VACUOUS, Finding, Trace
from sim.proofs.solver import OutOfTimeError, run_on_gates

LOW, UNKNOWN, HIGH = 0, 1, 2
"""In this order, AND is a minimum and NOT is a reflection."""
MOST_UNKNOWN_BITS = 12
BATCH = 1024


class _Machine:
    """A module of AND gates, inverters and registers."""

    def __init__(self, module: dict[str, Any]) -> None:
        cells = [(cell["type"], cell["connections"]) for cell in module["cells"].values()]
        if others := {kind for kind, _ in cells} - {"$_AND_", "$_NOT_", "$_DFF_P_"}:
            raise CheckError(f"it has undefined values or unusual cells, such as {min(others)}")
        ports = {name: port for name, port in module["ports"].items() if name != "clk"}
        self.ports: dict[str, list[Net]] = {name: port["bits"] for name, port in ports.items()}
        self._inputs = [n for p in ports.values() if p["direction"] == "input" for n in p["bits"]]
        self.choices = np.array(list(product([LOW, HIGH], repeat=len(self._inputs))), np.uint8)
        self._registers = {pins["Q"][0]: pins["D"][0] for _, pins in cells if "Q" in pins}
        gates = {pins["Y"][0]: pins["A"] + pins.get("B", []) for _, pins in cells if "Y" in pins}
        if set(module["ports"]["clk"]["bits"]) & {
            *self._registers.values(),
            *chain(*gates.values()),
        }:
            raise CheckError("it uses the clock as data")
        order = TopologicalSorter(gates).static_order()
        self._gates = [(net, gates[net]) for net in order if net in gates]
        initial = {
            net: {"0": LOW, "1": HIGH}.get(digit, UNKNOWN)
            for wire in module["netnames"].values()
            if "init" in wire["attributes"]
            for net, digit in zip(wire["bits"], wire["attributes"]["init"][::-1], strict=True)
        }
        self.power_up = bytes(initial.get(net, UNKNOWN) for net in self._registers)

    def step(self, states: list[bytes]) -> tuple[dict[Net, Array], list[bytes]]:
        """Every net, and the next state, for each state with each choice of inputs in turn."""
        now = np.frombuffer(b"".join(states), np.uint8).reshape(len(states), -1)
        now = now.repeat(len(self.choices), axis=0)
        nets: dict[Net, Array] = {"0": np.full_like(now[:, 0], LOW)}
        nets["1"] = HIGH - nets["0"]
        nets.update(zip(self._registers, now.T, strict=True))
        nets.update(zip(self._inputs, np.tile(self.choices.T, len(states)), strict=True))
        for net, (a, *b) in self._gates:
            nets[net] = np.minimum(nets[a], nets[b[0]]) if b else HIGH - nets[a]
        following = np.stack([nets[net] for net in self._registers.values()], axis=1)
        return nets, [state.tobytes() for state in following]

    def show(self, state: bytes, choice: int) -> dict[str, str]:
        nets, _ = self.step([state])
        return {
            name: "".join("0x1"[nets[net][choice]] for net in reversed(bits))
            for name, bits in self.ports.items()
        }


def prove_reachable(verilog: bytes, claim: str, seconds: float) -> Finding:
    """`holds` is high in every cycle of every run from any power-up, and `witness` in some."""
    deadline = time.monotonic() + seconds
    folder = run_on_gates(verilog, claim, ["aigmap", "json -o gates.json claim"], seconds)
    machine = _Machine(json.loads((folder / "gates.json").read_text())["modules"]["claim"])
    (holds,), (witness,) = machine.ports["holds"], machine.ports["witness"]
    came_from: dict[bytes, tuple[bytes, int]] = {}
    queue, visited, witnessed = [machine.power_up], 0, False
    while states := queue[visited : visited + BATCH]:
        if time.monotonic() > deadline:
            raise OutOfTimeError
        visited += len(states)
        nets, following = machine.step(states)
        witnessed |= bool((nets[witness] == HIGH).any())
        moves = list(product(states, range(len(machine.choices))))
        if len(broken := np.flatnonzero(nets[holds] != HIGH)):
            trace: Trace = []
            move: tuple[bytes, int] | None = moves[broken[0]]
            while move:
                trace.append(machine.show(*move))
                move = came_from.get(move[0])
            return Finding.refuted(trace[::-1])
        for successor, origin in dict(zip(following[::-1], moves[::-1], strict=True)).items():
            for state in _instances(successor):
                if state not in came_from:
                    came_from[state] = origin
                    queue.append(state)
    if not witnessed:
        return VACUOUS
    return Finding("proved", f"for ever: all {len(came_from):,} reachable states")


def _instances(state: bytes) -> list[bytes]:
    """A register that the reset leaves unknown may hold either value."""
    unknown = state.count(UNKNOWN)
    if unknown > MOST_UNKNOWN_BITS:
        raise CheckError(f"a reset leaves {unknown} of its registers unknown")
    if not unknown:
        return [state]
    values = ((LOW, HIGH) if value == UNKNOWN else (value,) for value in state)
    return [bytes(instance) for instance in product(*values)]
