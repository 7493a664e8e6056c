"""What the overlapped core connects, beyond the min-sum array."""

from sim.proofs.circuit import Net, require
from sim.proofs.parallel.wiring import Wiring


class OverlappedWiring(Wiring):
    KEEPS_ANSWER = True

    @property
    def _capture(self) -> list[Net]:
        return ["1"]

    def _held_frame(self) -> list[Net]:
        """The bits that `bank` chooses from the two banks, each of which has its own `fills`."""
        fills = self._controller["fills"]
        banks = [dict(self._loads(fills[at : at + 1])) for at in (0, 1)]
        chosen = {
            (*cell["A"], *cell["B"]): cell["Y"][0]
            for cell in self._circuit.cells
            if cell.kind == "$_MUX_" and cell["S"] == self._controller["bank"]
        }
        sources = self._ports["s_axis_tdata"][: self._problem.m]
        pairs = [tuple(bank.get(source, "x") for bank in banks) for source in sources]
        for bit, pair in enumerate(pairs):
            require("x" not in pair and pair in chosen, f"the banks do not hold bit {bit}")
        return [chosen[pair] for pair in pairs]
