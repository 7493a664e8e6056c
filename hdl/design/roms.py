"""Giving every read-only memory a second form, for flows that ignore `initial` blocks.

FPGA tools make block RAM of an array that `initial` blocks fill, and simulators read it quickly.
With the macro `SWITCH` defined, the same lines become continuous assignments to an array of wires.
The words are written only once, so the two forms cannot differ.
"""

import re

SWITCH = "TANNERFORGE_NO_INITIAL"

_MODULE = re.compile(r"^module .*?^endmodule", re.MULTILINE | re.DOTALL)
_WORD = "`ROM_WORD "
_PLAIN = re.compile(
    r"^(?P<marks>  \(\*.*\*\)\n)?  reg (?P<array>(?:\[\d+:0\] )?(?P<name>\S+) +\[\d+:0\]);\n"
    r"  initial begin\n(?P<words>(?:    (?P=name) ?\[\d+\] = .*\n)+)  end\n",
    re.MULTILINE,
)
_SWITCHED = re.compile(
    rf"^`ifdef {SWITCH}\n`define ROM_WORD assign\n  wire (?P<array>[^;`\n]*);\n"
    r"`else\n`define ROM_WORD initial\n"
    r"(?P<declaration>(?:  \(\*[^*`\n]*\*\)\n)?  reg (?P=array);\n)`endif\n"
    rf"(?P<words>(?:  {_WORD}[^;`\n]*;\n)+)`undef ROM_WORD\n",
    re.MULTILINE,
)


def with_switched_roms(verilog: str) -> str:
    """Return Yosys's Verilog with both forms of each memory that nothing writes."""

    def switch_module(module: re.Match[str]) -> str:
        def switch(rom: re.Match[str]) -> str:
            if re.search(rf"^ *{re.escape(rom['name'])} ?\[.* <= ", module[0], re.MULTILINE):
                return rom[0]
            # Each word has its own `initial`: Yosys takes quadratic time to read one long block.
            words = "".join(f"  {_WORD}{line.lstrip()}\n" for line in rom["words"].splitlines())
            return (
                f"`ifdef {SWITCH}\n`define ROM_WORD assign\n  wire {rom['array']};\n"
                f"`else\n`define ROM_WORD initial\n{rom['marks'] or ''}  reg {rom['array']};\n"
                f"`endif\n{words}`undef ROM_WORD\n"
            )

        return _PLAIN.sub(switch, module[0])

    return _MODULE.sub(switch_module, verilog) if "initial begin" in verilog else verilog


def as_initial_blocks(verilog: str) -> str:
    """Return the text without the directives of its intact ROMs. Other lines keep their numbers."""

    def plain(rom: re.Match[str]) -> str:
        words = rom["words"].replace(_WORD, "initial ")
        return "\n" * 5 + f"{rom['declaration']}\n{words}\n"

    return _SWITCHED.sub(plain, verilog)
