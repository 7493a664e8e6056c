"""Parsing a literal of Python, MATLAB, GAP, Magma, C or JSON into a tree. Nothing is evaluated."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from golden.base.errors import InputError
from golden.formats.cells import ABRIDGED, NUMBER
from golden.formats.lines import line_error

MAX_DEPTH = 20
_CLOSERS = {"[": "]", "{": "}", "(": ")", "<": ">"}
_PLAIN = rf"{NUMBER}(?![\w.*+-])"
_TOKEN = re.compile(
    rf"""\s*+(?:(?P<bit>0\*Z\(2\)|Z\(2\)(?:\^0)?+(?!\^))
    |(?P<numbers>{_PLAIN}(?:(?:\s*+,\s*+|\s++){_PLAIN}(?!\s*+:))*+)
    |(?P<integer>(?:0[xX][\da-fA-F]{{1,16}}+|0b[01]{{1,64}}+|{NUMBER})[uUlLfF]*+(?![\w.*+-]))
    |(?P<text>"(?:[^"\\]|\\.)*+"|'[^']*+')
    |(?P<word>-?[A-Za-z_][\w.]*+\(?)
    |(?P<mark>\.\.\.|:=|\S))""",
    re.VERBOSE,
)


@dataclass
class Node:
    """A bracket, a call, or a leaf: "numbers", "text", "word", or the end of a "row"."""

    kind: str
    line: int
    words: list[str] = field(default_factory=list)
    """A leaf's numbers or text, or the name of a call."""
    items: list["Node"] = field(default_factory=list)
    key: str | None = None
    """What stood before it, with a colon or an equals sign."""

    @property
    def members(self) -> list["Node"]:
        """The items, less the ends of rows."""
        return [item for item in self.items if item.kind != "row"]

    @property
    def is_list(self) -> bool:
        return self.kind in _CLOSERS


class Parser:
    """Reads one literal from a place in the lines, and then knows where it ended."""

    def __init__(self, lines: list[str], at: int, column: int, path: Path) -> None:
        self.lines, self.at, self.column, self.path = lines, at, column, path
        self._tokens = self._scan()

    def parse(self) -> Node:
        return self._node(*next(self._tokens), 0)

    def _scan(self) -> Iterator[tuple[str, str]]:
        start = self.at
        while self.at < len(self.lines):
            line, continued = self.lines[self.at], False
            while match := _TOKEN.match(line, self.column):
                kind, self.column = str(match.lastgroup), match.end()
                # MATLAB continues a line with dots. Anywhere else they stand for omitted values.
                if match[kind] in ("...", "\\") and not line[self.column :].strip():
                    continued = match[kind] == "\\" or bool(line[: match.start()].strip())
                if not continued:
                    yield kind, match[kind]
            if not continued:
                yield "newline", ""
            self.at, self.column = self.at + 1, 0
        raise line_error(
            self.path, start + 1, "opens a bracket that is never closed; is the file truncated?"
        )

    def _error(self, complaint: str) -> InputError:
        return line_error(self.path, self.at + 1, complaint)

    def _node(self, kind: str, text: str, depth: int) -> Node:
        line = self.at + 1
        if kind == "numbers":
            return Node(kind, line, text.replace(",", " ").split())
        if kind == "bit":
            return Node("numbers", line, ["0" if text[0] == "0" else "1"])
        if kind == "integer":
            based = re.match(r"0[xX][\da-fA-F]+|0b[01]+", text)
            number = str(int(based[0], 0)) if based else text.rstrip("uUlLfF")
            return Node("numbers", line, [number])
        if kind == "text":
            return Node(kind, line, [text[1:-1]])
        if kind == "word" and not text.endswith("("):
            return Node(kind, line, [text])
        if kind != "word" and text not in _CLOSERS:
            if text in ("...", "…"):
                raise self._error(ABRIDGED)
            if text == "-":
                return Node("word", line, [text])
            raise self._error(f"{text!r} is not a number, and nothing is evaluated; write values")
        if depth == MAX_DEPTH:
            raise self._error(f"nests more than {MAX_DEPTH} brackets; give a plain list of rows")
        node = Node("call", line, [text[:-1]]) if kind == "word" else Node(text, line)
        self._fill(node, _CLOSERS[text[-1]], depth + 1)
        return node

    def _fill(self, node: Node, closer: str, depth: int) -> None:
        key, after_value = None, False
        for kind, text in self._tokens:
            mark = text if kind == "mark" else ""
            if mark == closer and key is None:
                return
            if mark == ",":
                if not after_value:
                    raise self._error("a cell is empty; fill it in")
                after_value = False
            elif mark in (":", "=", ":=") and after_value and _can_be_key(node):
                key, after_value = node.items.pop().words[0], False
            elif mark == ";" or kind == "newline":
                if node.items and key is None:
                    node.items.append(Node("row", self.at + 1, [mark]))
            elif mark != "|":
                node.items.append(self._node(kind, text, depth))
                node.items[-1].key, key, after_value = key, None, True


def _can_be_key(node: Node) -> bool:
    last = node.items[-1]
    return node.kind in ("{", "call") and len(last.words) == 1 and last.kind != "row"
