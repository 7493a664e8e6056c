"""The tables in a parsed literal. A call or an operator that could change them is refused."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from golden.base.errors import InputError
from golden.formats.brackets import Node, Parser
from golden.formats.cells import BITS, Dialect
from golden.formats.lines import line_error
from golden.formats.rows import Rows
from golden.formats.table import NumberTable
from golden.formats.titles import ASIDE, name_of, without_parameters

_TYPES = r"u?int\d*|float\d*|bool_?|logical|double|single"
_SCIPY = r"(?:cs[rc]|coo|lil|dok)_(?:matrix|array)"
_WRAPPERS = (
    rf"(?:as)?array|(?:Immutable|Sparse)?[Mm]atrix|mat|[Vv]ector|[Tt]ensor|list|sparse|full|{_SCIPY}"
    rf"|gf|GF2?|CheckMatCode|{_TYPES}"
)
"""Calls that only hold the values that they are given."""
_START = re.compile(
    rf"""(?<![\w.])(?:\w{{1,20}}\.){{0,3}}(?:{_WRAPPERS})\((?!\d++\))
        (?=[^()]*+$|.{{0,80}}?[\[{{]|GF.{{0,40}},\s*$)
    |(?<![\w\]])[\[{{](?=[\s\[{{(]*+(?:[-+.]?\d|["']|$|\.\.\.|-?inf|true|false|Z\(|- |-\.
        |[\w.]{{1,30}}\())
    |(?:^|(?<=[=:]))\s*+\((?=[\s(\[]*+(?:[-+.]?\d[^()A-Za-df-z]*+(?:\)|$)|$))""",
    re.VERBOSE | re.IGNORECASE,
)
_ONE = r"(?:Z\(2\)(?:\^0)?|One\(GF\(2\)\))"
_BEFORE = re.compile(rf"(?:{_ONE} *\*|\w*MatrixSpace\(GF\(2\), *(\d{{1,9}}), *(\d{{1,9}})\) *!)$")
_AFTER = re.compile(
    rf"""\s*+(?:\*\s*{_ONE}|%\s*2\b|\.astype\([\w."']*\)|\.to(?:array|dense|csr)\(\)
    |(?P<turn>(?<!\s)\.?'|\.T\b|\.transpose\(\))
    |\.reshape\(\(?(?P<rows>\d{{1,9}}),\s*(?P<columns>\d{{1,9}})\)?\))""",
    re.VERBOSE,
)
_C_SIZES = re.compile(r"\w\s*\[(\d{1,9})(?:\]\s*\[|\s*\*\s*)(\d{1,9})\]\s*=$")
_SIZE_KEYS = {
    **dict.fromkeys(("m", "rows", "nrows", "n_rows", "num_rows", "num_checks"), "rows"),
    **dict.fromkeys(("n", "cols", "columns", "ncols", "n_cols", "num_cols", "length"), "columns"),
    **dict.fromkeys(("num_qubits", "n_qubits", "num_bits"), "columns"),
}
_UNEVALUATED = "and nothing is evaluated here; print the result, and give that"


def literal_start(line: str) -> int | None:
    """Return where a literal starts in the line, if one does."""
    if not ("[" in line or "{" in line or "(" in line):
        return None
    text = ASIDE.sub(lambda aside: "_" * len(aside[0]), without_parameters(line)[:2000])
    match = _START.search(text)
    return match.start() if match else None


@dataclass(frozen=True)
class Literal:
    tables: list[NumberTable]
    label: str
    """The text before it, on its first line."""
    end: int
    """The index of its last line."""
    rest: str
    """Any further statement on that line."""


def read_literal(lines: list[str], at: int, start: int, dialect: Dialect, path: Path) -> Literal:
    """Return the literal that starts at `lines[at][start]`."""
    label, sizes = lines[at][:start].strip(), None
    if factor := _BEFORE.search(label):
        label, sizes = label[: factor.start()].strip(), factor if factor[1] else None
    sizes = sizes or _C_SIZES.search(label)
    if label.count("(") > label.count(")") or re.search(r"(?<!<)[-+*/~@!&^]$|=.*[^=:\s]$", label):
        raise line_error(path, at + 1, f"{label[-30:]!r} may change the values, {_UNEVALUATED}")
    parser = Parser(lines, at, start, path)
    reader = _Reader(dialect, path, magma=label.endswith(":="))
    tables = list(reader.tables(parser.parse(), name_of([label])))
    rest = lines[parser.at][parser.column :]
    if sizes and len(tables) == 1:
        tables = [shaped(tables[0], int(sizes[1]), int(sizes[2]))]
    position = 0
    for _ in range(8):
        if len(tables) != 1 or not (after := _AFTER.match(rest, position)):
            break
        position = after.end()
        if after["turn"] and tables[0].layout != "entries":
            tables = [tables[0].holding(tables[0].rectangle().T)]
        elif after["rows"]:
            flat = replace(tables[0], layout="flat")
            tables = [shaped(flat, int(after["rows"]), int(after["columns"]))]
        elif after["turn"]:
            position = after.start()
            break
    rest = rest[position:].strip()
    if rest == ">":  # The end of TensorFlow's <tf.Tensor: ...>.
        rest = ""
    if rest.strip(", ") and not rest.startswith(";"):
        complaint = f"{rest[:20]!r} follows the values, and may change or add to them"
        raise line_error(path, parser.at + 1, f"{complaint}; remove it, or start a comment with #")
    return Literal(tables, label, parser.at, rest.lstrip(";, "))


def shaped(table: NumberTable, rows: int, columns: int) -> NumberTable:
    """Return the table with the size that the file states for it, row after row."""
    fits = table.layout == "flat" or (len(table), table.width) == (rows, columns)
    if not fits or len(table.values) != rows * columns or not rows:
        raise table.error(
            0,
            f"states {rows} x {columns} values, but {len(table.values)} follow in {len(table)} "
            "rows; write all of them",
        )
    return replace(table.holding(table.values.reshape(rows, columns)), layout="nested")


@dataclass(frozen=True)
class _Reader:
    dialect: Dialect
    path: Path
    magma: bool

    def error(self, node: Node, complaint: str) -> InputError:
        return line_error(self.path, node.line, complaint)

    def tables(self, node: Node, name: str) -> Iterator[NumberTable]:
        items = node.members
        if node.kind == "call":
            yield from self._call(node, items, name)
        elif any(item.key is not None for item in items):
            yield from self._fields(items, name)
        elif not any(map(self._holds_list, items)):
            yield from self._flat(node, name)
        else:
            yield from self._nested(items, name)

    def _holds_list(self, node: Node) -> bool:
        return node.is_list or any(map(self._holds_list, node.items))

    def _cells(self, node: Node) -> list[str]:
        """A leaf's numbers. NumPy prints a scalar as np.int64(1) or np.True_."""
        word = node.words[0].removeprefix("np.")
        if node.kind == "call" and re.fullmatch(_TYPES, word) and len(node.items) == 1:
            return self._cells(node.items[0])
        cells = node.words if node.kind == "numbers" else [word.removesuffix("_")]
        if node.kind != "numbers" and (node.items or self.dialect.number(cells[0]) is None):
            raise self.error(node, f"{word[:20]!r} is not a number, {_UNEVALUATED}")
        return cells

    def _table(self, rows: list[tuple[int, list[str]]], name: str, layout: str) -> NumberTable:
        gathered, number = Rows(layout=layout), self.dialect.number
        packed = not self.dialect.expected.reals and all(
            len(cells) == 1 and BITS.fullmatch(cells[0]) for _, cells in rows
        )
        for line, cells in rows:
            words = cells[0] if packed else cells
            gathered.add_plain(line, [float(number(word) or 0.0) for word in words])
        return gathered.table(self.path, name)

    def _flat(self, node: Node, name: str) -> Iterator[NumberTable]:
        """A list of numbers, in which a semicolon or a new line starts a row, as in MATLAB."""
        rows: list[tuple[int, list[str]]] = []
        ended = True
        is_bits = all(x.kind == "text" and BITS.fullmatch(x.words[0]) for x in node.members)
        for item in node.items:
            if item.kind != "row":
                if ended or is_bits:
                    rows.append((item.line, []))
                rows[-1][1].extend(self._cells(item))
            ended = item.kind == "row" or is_bits
        has_rows = is_bits or any(item.words == [";"] for item in node.items)
        if rows:
            yield self._table(rows, name, "nested" if has_rows and len(rows) > 1 else "flat")

    def _nested(self, items: list[Node], name: str) -> Iterator[NumberTable]:
        for item in items:
            if not self._holds_list(item):
                raise self.error(item, "mixes single values with lists; give a list of rows")
        parts = [list(self.tables(item, name)) for item in items]
        if all(len(part) == 1 and part[0].layout == "flat" for part in parts):
            rows = Rows(layout="nested")
            for (row,) in parts:
                rows.add_plain(int(row.lines[0]), row.values.tolist())
            yield rows.table(self.path, name)
            return
        for item, part in zip(items, parts, strict=True):
            if not part and any(parts) and not any(each.key for each in item.items):
                raise self.error(item, "a list is empty; remove it, or fill it in")
        for place, part in enumerate(parts, 1):
            for table in part:
                if len(parts) > 1:
                    # Which of a list's items are meant is for the user to say.
                    inner = table.name.removeprefix(name)
                    table = replace(table, name=f"{name}[{place}]{inner}")
                yield table

    def _fields(self, items: list[Node], name: str) -> Iterator[NumberTable]:
        """A mapping. Its sizes describe its lists, and its texts are no data."""
        tables: list[NumberTable] = []
        stated = {}
        for item in items:
            if item.key is None or (item.kind == "numbers" and len(item.words) > 1):
                raise self.error(item, "a value has no key; give it one")
            key, inner = item.key.lower(), item.members
            texts = inner and all(
                each.kind == "text"
                and each.key is None
                and self.dialect.number(*each.words) is None
                for each in inner
            )
            if key in _SIZE_KEYS and item.kind == "numbers" and item.words[0].isdecimal():
                stated[_SIZE_KEYS[key]] = int(item.words[0][:18])
            elif key in ("shape", "size") and len(sizes := self._sizes(item)) == 2:
                stated |= {"rows": sizes[0], "columns": sizes[1]}
            elif self._holds_list(item) and not texts:
                tables += self.tables(item, f"{name}.{item.key}".removeprefix("."))
        for table in tables:
            size = stated.get("rows", 0), stated.get("columns", 0)
            if table.layout == "flat" and len(table.values) == math.prod(size):
                table = shaped(table, *size)
            yield replace(table, stated={**stated, **table.stated})

    def _sizes(self, node: Node) -> list[int]:
        leaves = [leaf for leaf in node.items or [node] if leaf.kind == "numbers"]
        words = [word for leaf in leaves for word in leaf.words]
        return [int(word[:18]) for word in words] if all(map(str.isdecimal, words)) else []

    def _call(self, node: Node, items: list[Node], name: str) -> Iterator[NumberTable]:
        called = node.words[0].rpartition(".")[2]
        if not re.fullmatch(_WRAPPERS, called):
            raise self.error(node, f"{called[:30]}() may change the values, {_UNEVALUATED}")
        lists, sizes = [], []
        for item in items:
            if item.key == "shape" or (item.key is None and item.kind == "numbers"):
                if not self._sizes(item):
                    raise self.error(item, f"{called}() has numbers that are no size; remove them")
                sizes += self._sizes(item)
            elif item.key in ("nrows", "ncols"):
                sizes.insert(len(sizes) * (item.key == "ncols"), *self._sizes(item)[:1] or [0])
            elif item.key == "order" or (item.kind == "call" and not self._holds_list(item)):
                self._require_binary(item, self._sizes(item))
            elif self._holds_list(item):
                lists.append(item)
        if called == "SparseMatrix" or len(lists) != 1 or _is_scipy_tuple(called, lists[0]):
            yield replace(self._entries(node, called, lists, sizes), name=name)
            return
        tables = list(self.tables(lists[0], name))
        if called == "gf" and sizes == [1]:
            sizes = []
        if len(sizes) == len(tables) == 1 and called in ("matrix", "Matrix") and sizes[0]:
            # Sage's one size counts the rows, and Magma's counts the columns.
            other = len(tables[0].values) // sizes[0]
            if called == "Matrix" and not self.magma and other != sizes[0]:
                raise self.error(node, "gives one size, which may be either; give both")
            sizes = [other, *sizes] if self.magma else [*sizes, other]
        if sizes and (len(sizes), len(tables)) != (2, 1):
            raise self.error(node, f"{called}() has numbers that are no size; remove them")
        yield from [shaped(tables[0], *sizes)] if sizes else tables

    def _require_binary(self, node: Node, orders: list[int]) -> None:
        if orders not in ([], [2]) or node.words == ["F"]:
            raise self.error(node, "the matrix is not binary, or not in rows; give one over GF(2)")

    def _entries(self, node: Node, called: str, lists: list[Node], sizes: list[int]) -> NumberTable:
        """SciPy's (values, (rows, columns)), MATLAB's sparse(i, j, v), or Magma's <i, j, v>."""
        base, grid = 1, None
        if called == "SparseMatrix" and len(lists) == 1:
            grid = next((table.rectangle() for table in self.tables(lists[0], "")), None)
        elif lists and _is_scipy_tuple(called, lists[0]):
            parts = lists[0].members
            places = parts[-1].members
            base, lists = 0, [*places, parts[0]] if len(parts) == len(places) == 2 else []
        if called != "SparseMatrix" and (called == "sparse" or not base):
            vectors = [table.values for each in lists for table in self.tables(each, "")]
            if len(vectors) == 2 and base and sizes[:1] == [1]:
                vectors, sizes = [*vectors, np.ones(len(vectors[0]))], sizes[1:]
            if len(vectors) == 3 and len(set(map(len, vectors))) == 1:
                grid = np.column_stack(vectors)
        if grid is None or grid.shape[1] != 3 or len(sizes) not in (0, 2):
            raise self.error(node, f"{called}() is not given one list of values, {_UNEVALUATED}")
        stated = {"base": base, **dict(zip(("rows", "columns"), sizes, strict=False))}
        return replace(NumberTable.of(grid, self.path, node.line), layout="entries", stated=stated)


def _is_scipy_tuple(called: str, argument: Node) -> bool:
    return argument.kind == "(" and bool(argument.items) and bool(re.fullmatch(_SCIPY, called))
