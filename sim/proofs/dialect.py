"""Refusing Verilog that Yosys would read differently from other tools, or in parts than whole."""

import re

from golden.base.errors import CheckError
from hdl.design.roms import as_initial_blocks

# A string or an escaped name may hold what looks like the start of a comment.
_TOKEN = re.compile(r'"(?:\\.|[^"\\\n])*"|\\\S+|//[^\n]*|/\*.*?\*/', re.DOTALL)
_PRAGMA = re.compile(
    r"(//|/\*)\s*(synopsys|synthesis|pragma|cadence|xilinx|altera)\b.*?"
    r"(translate_o|synthesis_o|read_comments)",
    re.DOTALL | re.IGNORECASE,
)
_YOSYS_ATTRIBUTES = "blackbox|whitebox|lib_whitebox|hierconn|defaultvalue"
_OTHER_TEXT = "other tools could read other logic than the proof does"
_OTHER_NODE = "an instance could differ from the module that is proved"


def require_one_reading(verilog: bytes, top: str) -> None:
    """Raise CheckError unless a proof of each module of `top` holds for all its instances."""
    text = as_initial_blocks(verilog.decode(errors="replace"))

    def blank(token: re.Match[str]) -> str:
        if pragma := _PRAGMA.match(token[0]):
            raise _refusal(text, token.start(), pragma[0], _OTHER_TEXT)
        return token[0][1:] if token[0][0] == "\\" else " " + "\n" * token[0].count("\n")

    code = _TOKEN.sub(blank, text)
    rules = {
        r"`(?!(?:timescale|default_nettype|resetall)\b)\w+": _OTHER_TEXT,
        rf"\(\*(?!\s*\))(?:(?!\*\)).)*?\b(?:{_YOSYS_ATTRIBUTES})\b": _OTHER_TEXT,
        r"\bdefparam\b": _OTHER_NODE,
        rf"(?<!module )\b{top}_\w+\s*#": _OTHER_NODE,
        r"\bmodule\s+claim\b": "it could be taken for the proof's own module",
    }
    for pattern, risk in rules.items():
        if found := re.search(pattern, code, re.DOTALL):
            raise _refusal(code, found.start(), found[0], risk)


def _refusal(text: str, place: int, words: str, risk: str) -> CheckError:
    line, shown = text.count("\n", 0, place) + 1, " ".join(words.split())[:80]
    return CheckError(f"line {line} has {shown!r}, so {risk}; remove it, or rely on `verify`")
