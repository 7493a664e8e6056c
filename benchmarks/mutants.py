"""Random small faults in the Verilog that Yosys writes, singly or all behind one selector."""

import random
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

SELECTOR = "TANNERFORGE_MUTANTS"
"""An environment variable with a 0 or a 1 for each mutant."""

_MODULE = re.compile(r"^module (\w+)\(.*?^endmodule", re.DOTALL | re.MULTILINE)
_NAME = r"\\\S+ |[A-Za-z_]\w*"
_DECLARATION = re.compile(rf"^  (input|output|wire|reg) (?:\[(\d+):0\] )?({_NAME})( \[)?", re.M)
_ASSIGNMENT = re.compile(r"^ +(?:assign |`ROM_WORD |(?=\S+ +<= ))(.+?) <?= (.+);$", re.MULTILINE)
_INSTANCE = re.compile(r"^  (\w+) \S+ +\(\n.*?^  \);", re.DOTALL | re.MULTILINE)
_CONNECTION = re.compile(rf"^    \.({_NAME})\((.+)\),?$", re.MULTILINE)
_TOKEN = re.compile(
    r"(?P<size>\d+)'(?P<base>[hd])(?P<digits>[0-9a-f]+)|\$\w+"
    rf"|(?P<name>{_NAME})(?:\[(?P<high>\d+)(?::(?P<low>\d+))?\])?|[-+~!&|^<>=]+"
)
_OPERATORS = {
    "&": ("|", "^"),
    "|": ("&", "^"),
    "^": ("&", "|"),
    "+": ("-",),
    "-": ("+",),
    "==": ("!=", ">="),
    "!=": ("==", ">"),
    "<": ("<=",),
    "<=": ("<",),
    ">": (">=",),
    ">=": (">",),
    "~": ("",),
    "!": ("|",),
}


@dataclass(frozen=True)
class Mutant:
    """The expression at `span` in the file becomes `text`."""

    module: str
    span: tuple[int, int]
    text: str

    def alone(self, verilog: str) -> str:
        return verilog[: self.span[0]] + self.text + verilog[self.span[1] :]

    def describe(self, verilog: str) -> str:
        line = verilog.count("\n", 0, self.span[0]) + 1
        return f"line {line} of {self.module}: {verilog[slice(*self.span)]} -> {self.text}"


def draw_mutants(verilog: str, count: int, seed: int) -> list[Mutant]:
    """Return one fault in each of `count` expressions, drawn evenly from those that are read."""
    rng, sites = random.Random(seed), list(_sites(verilog))
    rng.shuffle(sites)
    mutants: list[Mutant] = []
    for module, (start, end), widths in sites:
        text = verilog[start:end]
        options = [(t, new) for t in _TOKEN.finditer(text) if (new := _changed(t, widths, rng))]
        if options and len(mutants) < count:
            token, new = rng.choice(options)
            changed = text[: token.start()] + rng.choice(new) + text[token.end() :]
            mutants.append(Mutant(module, (start, end), changed))
    return mutants


def behind_selector(verilog: str, mutants: Sequence[Mutant]) -> str:
    """Return Verilog for Verilator, which reads `SELECTOR` when a simulation starts."""
    edits = []
    for number, mutant in enumerate(mutants):
        old = verilog[slice(*mutant.span)]
        edits.append((*mutant.span, f"mutant_{number} ? ({mutant.text}) : ({old})"))
        body = verilog.index("\n", verilog.index(f"module {mutant.module}(")) + 1
        reading = f"""$c1("(getenv(\\"{SELECTOR}\\")[{number}] == '1')")"""
        edits.append((body, body, f"  reg mutant_{number} = {reading};\n"))
    for start, end, text in sorted(edits, reverse=True):
        verilog = verilog[:start] + text + verilog[end:]
    return verilog


def modules_within(verilog: str, name: str) -> set[str]:
    """Return a module's name, and the names of all the modules below it."""
    bodies = {module[1]: module[0] for module in _MODULE.finditer(verilog)}
    kinds = {instance[1] for instance in _INSTANCE.finditer(bodies.get(name, ""))}
    return {name}.union(*(modules_within(verilog, kind) for kind in kinds))


def _sites(verilog: str) -> Iterator[tuple[str, tuple[int, int], dict[str, int]]]:
    """Yield the module, the span and the known widths of each expression that may be changed."""
    modules = list(_MODULE.finditer(verilog))
    declared = {module[1]: _DECLARATION.findall(module[0]) for module in modules}
    for module in modules:
        own = declared[module[1]]
        widths = {name: int(high or 0) + 1 for _, high, name, is_array in own if not is_array}
        inputs = [
            port
            for instance in _INSTANCE.finditer(verilog, *module.span())
            for port in _CONNECTION.finditer(verilog, *instance.span())
            if any(d[0] == "input" and d[2] == port[1] != "clk" for d in declared[instance[1]])
        ]
        read = {name for kind, _, name, _ in own if kind == "output"}
        read = read.union(*map(_names, re.findall(r"if \((.*)\)", module[0])))
        read = read.union(*(_names(port[2]) for port in inputs))
        assignments = list(_ASSIGNMENT.finditer(verilog, *module.span()))
        for found in [*inputs, *_live(assignments, read)]:
            yield module[1], found.span(2), widths


def _live(assignments: list[re.Match[str]], read: set[str]) -> list[re.Match[str]]:
    """Return the assignments on which `read` depends. Yosys leaves many that nothing reads."""
    live = []
    while found := [each for each in assignments if _targets(each[1]) & read]:
        live += found
        assignments = [each for each in assignments if not _targets(each[1]) & read]
        read = read.union(*(_names(each[1]) | _names(each[2]) for each in found))
    return live


def _targets(text: str) -> set[str]:
    return _names(text if text[0] in "{\\" else text.partition("[")[0])


def _names(text: str) -> set[str]:
    return {token["name"] for token in _TOKEN.finditer(text) if token["name"]}


def _changed(token: re.Match[str], widths: dict[str, int], rng: random.Random) -> Sequence[str]:
    """Return what may replace a token, at the same width."""
    if token["size"]:
        value = int(token["digits"], 16 if token["base"] == "h" else 10)
        return [f"{token['size']}'h{value ^ 1 << rng.randrange(int(token['size'])):x}"]
    if token["name"] not in widths:
        return _OPERATORS.get(token[0], ())
    whole = widths[token["name"]]
    high, low = int(token["high"] or whole - 1), int(token["low"] or token["high"] or 0)
    width = high - low + 1
    bit = 1 << rng.randrange(width)
    masks = {"&": 2**width - 1 - bit, "|": bit, "^": bit}
    stuck = [f"({token[0]} {operator} {width}'h{mask:x})" for operator, mask in masks.items()]
    step = 1 if high + 1 < whole else -1 if low else 0
    return stuck + [f"{token['name']}[{high + step}:{low + step}]"] * abs(step)
