# amaranth: UnusedElaboratable=no
"""A board's whole logic, from the UART's pins to the core. Clock and pins are the platform's."""

from typing import Any

from amaranth import (
    Cat,
    ClockDomain,
    ClockSignal,
    Const,
    DomainRenamer,
    Instance,
    Module,
    ResetSignal,
    Signal,
)
from amaranth.lib import wiring
from amaranth.lib.fifo import SyncFIFOBuffered
from amaranth.lib.wiring import In, Out

from boards.gateware.framing import Deframer, Framer
from boards.gateware.packet_server import PacketServer
from boards.gateware.server import Server
from boards.gateware.uart import FEWEST_CYCLES_PER_BIT, Receiver, Transmitter
from boards.link.protocol import CLOCK_BYTES, VERSION, Greeting, LinkSizes, Request, design_identity
from boards.montecarlo.engine import MonteCarlo
from boards.montecarlo.registers import supports
from golden.base.errors import InputError
from hdl.design.folder import Design
from hdl.design.manifest import Core
from hdl.design.verilog import block_verilog
from hdl.lib.blocks import Block, register
from hdl.lib.register_port import register_widths

STATUS_BITS = 3
"""From bit 0: a host has said hello, the link is at work, and a Monte Carlo run is."""

_TO_CORE = {
    "frame_valid": "s_axis_tvalid",
    "frame_data": "s_axis_tdata",
    "result_ready": "m_axis_tready",
    "frame_last": "s_axis_tlast",
    "frame_user": "s_axis_tuser",
}
_FROM_CORE = {
    "frame_ready": "s_axis_tready",
    "result_valid": "m_axis_tvalid",
    "result_data": "m_axis_tdata",
    "result_user": "m_axis_tuser",
    "result_last": "m_axis_tlast",
}


def board_verilog(
    design: Design, core: Core, *, cycles_per_bit: int, monte_carlo: bool, hertz: int | None = None
) -> tuple[str, str]:
    """The top module's name, and its Verilog with the design folder's own core appended.

    A core that the Monte Carlo engine cannot drive gets none, whatever `monte_carlo` says.
    `hertz` is the clock that the board reports to the host. A simulated board has none.
    """
    if cycles_per_bit < FEWEST_CYCLES_PER_BIT:
        raise InputError(
            f"the UART needs {FEWEST_CYCLES_PER_BIT} clock cycles for a bit, and would have "
            f"{cycles_per_bit}; lower the baud rate"
        )
    top = f"{core.top}_board"
    engine = MonteCarlo(design, core) if monte_carlo and supports(design, core) else None
    text = block_verilog(BoardTop(design, core, cycles_per_bit, engine, hertz), top)
    return top, f"{text}\n{design.verilog(core).decode(errors='replace')}"


class BoardTop(Block):
    """Requests wait in a queue while one is served, which keeps both directions busy."""

    resettable = True

    def __init__(
        self,
        design: Design,
        core: Core,
        cycles_per_bit: int,
        engine: MonteCarlo | None,
        hertz: int | None,
    ) -> None:
        self._core, self._cycles_per_bit, self._engine = core, cycles_per_bit, engine
        self._sizes = LinkSizes.of(core)
        identity = design_identity(design, core)
        greeting = Greeting(VERSION, engine is not None, self._sizes.queue, identity, bool(hertz))
        self._facts = {Request.HELLO: greeting.encode()}
        if hertz:
            self._facts[Request.CLOCK] = hertz.to_bytes(CLOCK_BYTES, "little")
        super().__init__(
            {"uart_rx": In(1, init=1), "uart_tx": Out(1, init=1), "status": Out(STATUS_BITS)}
        )

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        m.submodules.receiver = receiver = Receiver(self._cycles_per_bit)
        # One word is the queue's output register, so that its memory is a power of two.
        m.submodules.queue = queue = SyncFIFOBuffered(width=8, depth=self._sizes.queue + 1)
        m.submodules.deframer = deframer = Deframer()
        m.submodules.server = server = self._server()
        m.submodules.framer = framer = Framer()
        m.submodules.transmitter = transmitter = Transmitter(self._cycles_per_bit)
        m.d.comb += [receiver.line.eq(self.uart_rx), self.uart_tx.eq(transmitter.line)]
        wiring.connect(m, receiver.bytes, queue.w_stream)
        wiring.connect(m, queue.r_stream, deframer.line)
        wiring.connect(m, deframer.packets, server.requests)
        wiring.connect(m, server.replies, framer.packets)
        wiring.connect(m, framer.line, transmitter.bytes)
        self._add_core(m, server)

        working = queue.r_rdy | ~server.requests.ready | ~transmitter.bytes.ready
        m.d.sync += self.status.eq(Cat(server.greeted, working, server.core_taken))
        return m

    def _server(self) -> Server:
        interface = self._core.interface
        if interface.tlast:
            return PacketServer(self._sizes, self._facts, interface)
        return Server(self._sizes, self._facts)

    def _add_core(self, m: Module, server: Server) -> None:
        widths = self._core.interface.input_widths | self._core.interface.output_widths
        to_core, from_core = (
            {name: port for name, port in side.items() if port in widths}
            for side in (_TO_CORE, _FROM_CORE)
        )
        m.domains.decoding = domain = ClockDomain()
        m.d.comb += domain.clk.eq(ClockSignal())
        m.d.comb += domain.rst.eq(register(m, "restart", ResetSignal() | server.restart))
        ports = {
            name: Signal(widths[port], name=name) for name, port in (to_core | from_core).items()
        }
        unused_inputs, _ = register_widths(self._core.interface.registers)
        m.submodules.core = Instance(
            self._core.top,
            ("i", "clk", domain.clk),
            ("i", "rst", domain.rst),
            *[("i", port, ports[name]) for name, port in to_core.items()],
            *[("o", port, ports[name]) for name, port in from_core.items()],
            *[("i", port, Const(0, width)) for port, width in unused_inputs.items()],
        )
        m.d.comb += [ports[name].eq(getattr(server, name)) for name in to_core]
        m.d.comb += [getattr(server, name).eq(ports[name]) for name in from_core]
        if (engine := self._engine) is None:
            return

        m.submodules.monte_carlo = DomainRenamer("decoding")(engine)
        m.d.comb += [
            engine.address.eq(server.address),
            engine.write.eq(server.write),
            engine.write_data.eq(server.write_data),
            server.read_data.eq(engine.read_data),
            server.core_taken.eq(engine.busy),
        ]
        m.d.comb += [getattr(engine, name).eq(ports[name]) for name in from_core]
        with m.If(engine.busy):
            m.d.comb += [ports[name].eq(getattr(engine, name)) for name in to_core]
        with m.Else():
            m.d.comb += engine.result_valid.eq(0)  # That answer is the link's.
