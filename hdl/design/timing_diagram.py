"""The datasheet's picture of one frame and its answer, in plain text."""

from itertools import groupby

from hdl.architectures.interface import Interface

_WIDTH = 8
_MARGIN = 15
_SKIP, _ANY = "~", "x"
_LEVELS = {"0": "_", "1": "‾"}


def waveforms(interface: Interface) -> dict[str, list[str]]:
    """Return each signal's value in each cycle: a level, a name, x for any, or ~ for a gap."""
    if interface.tlast:
        rows = {
            "s_axis_tvalid": "0 1 ~ 1 0 ~ 0 0 0 0",
            "s_axis_tready": "x 1 ~ 1 x ~ x x x x",
            "s_axis_tdata": "x first ~ last x ~ x x x x",
            "s_axis_tuser": "x fields ~ x x ~ x x x x",
            "s_axis_tlast": "x 0 ~ 1 x ~ x x x x",
            "m_axis_tvalid": "0 0 ~ x x ~ 1 1 1 0",
            "m_axis_tready": "1 1 ~ 1 1 ~ 0 0 1 x",
            "m_axis_tdata": "x x ~ x x ~ last last last x",
            "m_axis_tuser": "x x ~ x x ~ status status status x",
            "m_axis_tlast": "x x ~ x x ~ 1 1 1 x",
        }
    else:
        rows = {
            "s_axis_tvalid": "0 1 0 ~ 0 0 0 0",
            "s_axis_tready": "1 1 0 ~ 0 0 0 1"
            if interface.frames_in_flight == 1
            else "1 1 x ~ x x x 1",
            "s_axis_tdata": "x frame x ~ x x x x",
            "s_axis_tuser": "x fields x ~ x x x x",
            "m_axis_tvalid": "0 0 0 ~ 1 1 1 0",
            "m_axis_tready": "x x x ~ 0 0 1 x",
            "m_axis_tdata": "x x x ~ answer answer answer x",
            "m_axis_tuser": "x x x ~ status status status x",
        }
    ports = interface.input_widths | interface.output_widths
    return {port: values.split() for port, values in rows.items() if port in ports}


def timing_diagram(interface: Interface) -> str:
    rows = waveforms(interface)
    offered = rows["m_axis_tvalid"]
    clock = "".join(" ...".ljust(_WIDTH) if value == _SKIP else "/‾‾‾\\___" for value in offered)
    # A beat is taken on the edge that ends its cycle, and is offered on the edge that starts it.
    start, end = rows["s_axis_tvalid"].index("1") + 1, offered.index("1")
    arrow = " " * _WIDTH * start + f"|<{' latency ':-^{_WIDTH * (end - start) - 3}}>|"
    lines = {"clk": clock} | {port: _trace(values) for port, values in rows.items()} | {"": arrow}
    return "\n".join(f"{name:<{_MARGIN}}{line}".rstrip() for name, line in lines.items())


def _trace(values: list[str]) -> str:
    text, before = "", _SKIP
    for value, run in groupby(values):
        width = _WIDTH * len(list(run))
        if value == _SKIP:
            text += " ...".ljust(width)
        elif value == _ANY:
            text += _ANY * width
        elif value in _LEVELS:
            edge = {"01": "/", "10": "\\"}.get(before + value, _LEVELS[value])
            text += edge.ljust(width, _LEVELS[value])
        else:
            text += f"<{value:^{width - 2}}>"
        before = value
    return text
