"""Building the virtual board's program, and keeping it running."""

import os
import tempfile
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from boards.gateware.top import STATUS_BITS, board_verilog
from boards.gateware.uart import FEWEST_CYCLES_PER_BIT
from boards.link.driver import Board, open_port
from boards.link.errors import LinkError
from boards.link.protocol import DEFAULT_BAUD
from hdl.design.folder import Design
from hdl.design.manifest import Core
from sim.simulators import verilator
from sim.simulators.source import VerilogSource
from tannerforge_runner.process import first_error, run_program

SOURCE = "virtual board"
MAIN = Path(__file__).with_name("main.cpp")
PATIENCE_SECONDS = 120.0
"""A large core simulates slowly. A simulation that has ended is noticed at once."""


@dataclass(frozen=True)
class _BoardSource(VerilogSource):
    name: str

    @property
    def top(self) -> str:
        return self.name

    @property
    def port_widths(self) -> dict[str, int]:
        return dict.fromkeys(["clk", "rst", "uart_rx", "uart_tx"], 1) | {"status": STATUS_BITS}


def build_program(
    design: Design,
    core: Core,
    *,
    monte_carlo: bool = False,
    cycles_per_bit: int = FEWEST_CYCLES_PER_BIT,
    hertz: int | None = None,
) -> Path:
    """With `hertz`, the board reports that clock as a bitstream does."""
    top, text = board_verilog(
        design, core, cycles_per_bit=cycles_per_bit, monte_carlo=monte_carlo, hertz=hertz
    )
    return verilator.build_harness(_BoardSource(core, text.encode(), top), MAIN)


class VirtualBoard:
    """A running program from `build_program`. `port` names its terminal until it is unplugged.

    `bit_cycles` is the length of the host's bits, in the board's clock cycles.
    """

    def __init__(self, program: Path, *, bit_cycles: float = FEWEST_CYCLES_PER_BIT) -> None:
        self._unplugged = threading.Event()
        with ExitStack() as stack:
            folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="tannerforge-")))
            os.mkfifo(folder / "control")
            thread = stack.enter_context(ThreadPoolExecutor(1))
            self._control = os.open(folder / "control", os.O_RDWR)
            stack.callback(os.close, self._control)
            stack.callback(self._unplugged.set)
            running = thread.submit(
                run_program,
                [program, str(bit_cycles)],
                folder=folder,
                log=folder / "log",
                while_waiting=self._end_if_unplugged,
            )
            while not (folder / "port").is_symlink():
                if running.done():
                    running.result()
                    raise LinkError(
                        f"the virtual board did not start: {first_error(folder / 'log')}; "
                        "it needs a system with pseudo-terminals"
                    )
                time.sleep(0.005)
            self.port = str((folder / "port").readlink())
            self._stack = stack.pop_all()

    def connect(self, design: Design, core: Core) -> Board:
        port = open_port(self.port, DEFAULT_BAUD)
        return Board(
            port, design, core, name="the virtual port", source=SOURCE, patience=PATIENCE_SECONDS
        )

    def press_reset(self) -> None:
        os.write(self._control, b"r")

    def unplug(self) -> None:
        self._stack.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.unplug()

    def _end_if_unplugged(self) -> None:
        """The program ends by itself, unless edited Verilog has hung it."""
        if self._unplugged.is_set():
            raise InterruptedError
