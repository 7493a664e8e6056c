"""What a board's amaranth-boards platform says of its part, oscillator and pins."""

import importlib
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from boards.platforms.catalog import BoardEntry
from hdl.flow.targets import ECP5, ICE40, TARGETS, Target


@dataclass(frozen=True, kw_only=True)
class Pin:
    port: str
    site: str
    is_output: bool
    inverted: bool
    attributes: Mapping[str, str]


@dataclass(frozen=True, kw_only=True)
class Pinout:
    target: Target
    """With the board's own part, package and speed grade."""
    speed_grade: str | None
    oscillator_hz: int
    oscillator: Pin
    rx: Pin
    tx: Pin
    button: Pin | None
    leds: tuple[Pin, ...]
    held_high: tuple[Pin, ...]

    @property
    def pins(self) -> list[Pin]:
        button = [self.button] if self.button else []
        return [self.oscillator, self.rx, self.tx, *button, *self.leds, *self.held_high]


def read_pinout(board: BoardEntry) -> Pinout:
    module, name = board.platform.split(".")
    platform = getattr(importlib.import_module(f"amaranth_boards.{module}"), name)()
    plain = [f"led.{number}" for name, number in platform.resources if name == "led"]
    green = [f"rgb_led.{number}.g" for name, number in platform.resources if name == "rgb_led"]

    def pin(port: str, path: str, *, is_output: bool) -> Pin:
        pins, attributes = _find(platform, path)
        (site,) = [board.moved_pins[path]] if path in board.moved_pins else pins.names
        return Pin(
            port=port, site=site, is_output=is_output, inverted=pins.invert, attributes=attributes
        )

    reset = platform.default_rst
    return Pinout(
        target=_target(platform, TARGETS[board.target]),
        speed_grade=getattr(platform, "speed", None),
        oscillator_hz=round(platform.default_clk_frequency),
        oscillator=pin("oscillator", platform.default_clk, is_output=False),
        rx=pin("uart_rx", "uart.rx", is_output=False),
        tx=pin("uart_tx", "uart.tx", is_output=True),
        button=pin("button", reset, is_output=False) if reset else None,
        leds=tuple(pin(f"led_{i}", path, is_output=True) for i, path in enumerate(plain or green)),
        held_high=tuple(
            pin(path.replace(".", "_"), path, is_output=True) for path in board.held_high
        ),
    )


def _find(platform: Any, path: str) -> tuple[Any, dict[str, str]]:
    """The pins at resource[.number][.subsignal], and the attributes that they inherit."""
    name, *steps = path.split(".")
    node = platform.lookup(name, int(steps.pop(0)) if steps and steps[0].isdigit() else 0)
    attributes = dict(node.attrs)
    for step in steps:
        node = next(inner for inner in node.ios if inner.name == step)
        attributes |= node.attrs
    return node.ios[0], {key: str(value) for key, value in attributes.items()}


def _target(platform: Any, like: Target) -> Target:
    if not like.family.router:
        return replace(like, device=f"{platform.device}{platform.package}-{platform.speed}")
    # Amaranth has no public name for its tables of nextpnr's flags.
    size = platform._nextpnr_device_options[platform.device]
    if like.family == ICE40:
        flags = (size, "--package", platform.package.lower())
        return replace(like, device=platform.device, router_flags=flags)
    assert like.family == ECP5
    package = platform._nextpnr_package_options[platform.package].upper()
    return replace(
        like,
        device=f"{platform.device}-{platform.speed}",
        router_flags=(size, "--speed", platform.speed, "--package", package),
    )
