"""What Relay's core connects, beyond the min-sum array."""

from golden.decoders.problem import Problem
from sim.proofs.circuit import Cell, Condition, Net, require
from sim.proofs.parallel.wiring import Wiring
from sim.proofs.relay.nodes import MemoryRule

_IDLE, _RESUMING, _CLEAR = range(3)
"""Places in the controller's `schedule`."""


class RelayWiring(Wiring):
    CONTROLLER = "legs"
    VARIABLES = MemoryRule()
    KEEPS_ANSWER = True

    @classmethod
    def kinds(cls, problem: Problem) -> set[str]:
        spec = problem.spec
        planes = {f"strengths{plane}" for plane in range(spec.gamma_bits)}
        return super().kinds(problem) | planes | ({"weigher"} if spec.solutions > 1 else set())

    @property
    def _clear(self) -> list[Net]:
        return self._controller["schedule"][_CLEAR:][:1]

    def _check_controller(self) -> None:
        controller, ports = self._controller, self._ports
        status = controller["converged"] + controller["iterations"] + controller["legs"]
        require(ports["m_axis_tuser"] == status, "m_axis_tuser is not the controller's status")
        self._check_input_handshake()
        valid, ready = ports["m_axis_tvalid"], ports["m_axis_tready"]
        if not self._problem.spec.fixed_latency:
            self._connected(controller, out_valid=valid, out_ready=ready)
            return
        taken = [self._circuit.condition(net) for net in controller["out_ready"]]
        both = Condition.all_zero(frozenset({net, "1"}) for net in valid + ready)
        require(taken == [both], f"out_ready of {controller.name} is miswired")

    def _check_further(self, variables: list[Cell], estimates: list[Net]) -> None:
        spec, clock = self._problem.spec, self._ports["clk"]
        schedule = self._controller["schedule"]
        planes = [self._only(f"strengths{plane}") for plane in range(spec.gamma_bits)]
        for plane in planes:
            restart, step = schedule[_IDLE:][:1], schedule[_RESUMING:][:1]
            self._connected(plane, clk=clock, restart=restart, step=step)
            require(len(plane["draws"]) == len(variables), f"{plane.name} lacks draws")
        for column, node in enumerate(variables):
            draw = [plane["draws"][column] for plane in planes]
            self._connected(node, schedule=schedule, draw=draw)
        if spec.solutions > 1:
            weight = self._controller["weight"]
            self._connected(self._only("weigher"), clk=clock, estimate=estimates, weight=weight)
