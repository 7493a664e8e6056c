"""The boards. Pins, oscillator, part and speed grade come from each one's amaranth-boards class."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from boards.platforms.bridge import FT231X, HI_SPEED_FTDI, Bridge
from golden.base.errors import InputError, suggest
from hdl.flow.targets import TARGETS


@dataclass(frozen=True, kw_only=True)
class BoardEntry:
    title: str
    platform: str
    """The module within amaranth_boards, and the class."""
    target: str
    """The `synth --target` of the same family and size."""
    programmer: tuple[str, ...]
    """The command that loads SRAM, but for the bitstream's name."""
    no_sram: str | None = None
    """Why that command cannot work on the board as it is shipped, if so."""
    pll_owns_pad: bool = False
    """Whether the oscillator is on the pad of an iCE40's PLL, which then takes it directly."""
    held_high: tuple[str, ...] = ()
    """Pins, as resource.subsignal, that must not float."""
    moved_pins: Mapping[str, str] = field(default_factory=dict)
    """The sites that differ on this revision from the platform's, by resource.subsignal."""
    bridge: Bridge = HI_SPEED_FTDI

    @property
    def needs_vivado(self) -> bool:
        return TARGETS[self.target].family.router is None


_ULX3S = BoardEntry(
    title="ULX3S-85F",
    platform="ulx3s.ULX3S_85F_Platform",
    target="ecp5-85f",
    programmer=("openFPGALoader", "--board", "ulx3s", "--write-sram"),
    # Low, it asks the ESP32 to take the board over.
    held_high=("esp32.gpio0",),
    bridge=FT231X,
)
_ECPIX5 = BoardEntry(
    title="ECPIX-5 85F",
    platform="ecpix5.ECPIX585Platform",
    target="ecp5-85f",
    programmer=("openFPGALoader", "--board", "ecpix5", "--write-sram"),
)

BOARDS = {
    "ulx3s-85f": _ULX3S,
    # The earlier site, L2, is now the ESP32's GPIO22, so one bitstream cannot safely drive both.
    "ulx3s-85f-v316": replace(_ULX3S, title="ULX3S-85F v3.1.6", moved_pins={"esp32.gpio0": "F1"}),
    "ecpix5-85f": _ECPIX5,
    "ecpix5-85f-r03": replace(
        _ECPIX5,
        title="ECPIX-5 85F r03",
        programmer=("openFPGALoader", "--board", "ecpix5_r03", "--write-sram"),
    ),
    "icebreaker": BoardEntry(
        title="iCEBreaker",
        platform="icebreaker.ICEBreakerPlatform",
        target="ice40-up5k",
        programmer=("iceprog", "-S"),
        no_sram="its solder jumpers wire the USB port to the flash",
        pll_owns_pad=True,
    ),
    "ice40-hx8k": BoardEntry(
        title="iCE40-HX8K breakout board",
        platform="ice40_hx8k_b_evn.ICE40HX8KBEVNPlatform",
        target="ice40-hx8k",
        programmer=("iceprog", "-S"),
    ),
    "arty-a7-100t": BoardEntry(
        title="Arty A7-100T",
        platform="arty_a7.ArtyA7_100Platform",
        target="xc7",
        programmer=("openFPGALoader", "--board", "arty_a7_100t", "--write-sram"),
    ),
}


def other_revisions(name: str) -> list[str]:
    """Return the names of the boards that differ from this one only in their revision."""
    platform = find_board(name).platform
    return [other for other, each in BOARDS.items() if each.platform == platform and other != name]


def find_board(name: str) -> BoardEntry:
    if name not in BOARDS:
        raise InputError(f"there is no board {name!r}; {suggest(name, BOARDS)}")
    return BOARDS[name]
