# amaranth: UnusedElaboratable=no
"""The AXI4-Stream face of a core."""

from typing import Any

from amaranth import Module, Value
from amaranth.lib.wiring import In, Out

from hdl.lib.blocks import Block
from hdl.lib.register_port import register_widths

_STREAMS = "frames", "results"


def whole_bytes(bits: int) -> int:
    return -(-bits // 8) * 8


def register_ports(registers: int) -> dict[str, Any]:
    """Return the members of an AXI4-Lite port to so many words."""
    inputs, outputs = register_widths(registers)
    members = {name: In(width) for name, width in inputs.items()}
    return members | {name: Out(width) for name, width in outputs.items()}


class AxiStreamTop(Block):
    """For a core with `core_ports` or `packet_ports`. Padding is ignored, or driven with zeros.

    Any other port of the core is passed through.
    """

    resettable = True

    def __init__(self, core: Any) -> None:
        self._core, result = core, core.results.payload
        frame = core.frames.payload
        self._has_packets = "last" in result.shape().members
        self._data = Value.cast(frame.data if self._has_packets else frame)
        self._user_bits = len(frame.user.as_value()) if self._has_packets else 0
        members = core.signature.members
        self._others = {name: members[name] for name in members if name not in _STREAMS}
        super().__init__(
            {
                "s_axis_tvalid": In(1),
                "s_axis_tready": Out(1),
                "s_axis_tdata": In(whole_bytes(len(self._data))),
                "m_axis_tvalid": Out(1),
                "m_axis_tready": In(1),
                "m_axis_tdata": Out(whole_bytes(len(result.estimate))),
                "m_axis_tuser": Out(len(result.status.as_value())),
            }
            | ({"s_axis_tlast": In(1), "m_axis_tlast": Out(1)} if self._has_packets else {})
            | ({"s_axis_tuser": In(self._user_bits)} if self._user_bits else {})
            | self._others
        )

    def elaborate(self, platform: Any) -> Module:
        frames, results = self._core.frames, self._core.results
        # The core's own module is extended, so that the nodes sit directly in the top level.
        m = self._core.elaborate(platform)
        m.d.comb += [
            frames.valid.eq(self.s_axis_tvalid),
            self._data.eq(self.s_axis_tdata),
            self.s_axis_tready.eq(frames.ready),
            self.m_axis_tvalid.eq(results.valid),
            self.m_axis_tdata.eq(results.payload.estimate),
            self.m_axis_tuser.eq(results.payload.status),
            results.ready.eq(self.m_axis_tready),
        ]
        if self._has_packets:
            m.d.comb += frames.payload.last.eq(self.s_axis_tlast)
            m.d.comb += self.m_axis_tlast.eq(results.payload.last)
        if self._user_bits:
            m.d.comb += frames.payload.user.eq(self.s_axis_tuser)
        for name, member in self._others.items():
            outside, inside = getattr(self, name), getattr(self._core, name)
            m.d.comb += inside.eq(outside) if member.flow == In else outside.eq(inside)
        return m
