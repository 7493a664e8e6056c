"""Text as people, spreadsheets and programs write it, turned into tables of numbers.

Matrices, syndromes, LLRs, priors and traces all come through here, under one rule. A line is a
comment, a row, a literal or a title. A title ends the table above it, and if it could hide a row
then the tables beside it carry a refusal. So no number is dropped unseen.
"""

import re
from collections import Counter
from dataclasses import replace
from itertools import islice
from pathlib import Path

from golden.base.errors import InputError
from golden.formats import octave, titles
from golden.formats.cells import ABRIDGED, MISSING, Dialect, Expected
from golden.formats.lines import Line, is_blank, line_error, split_comments
from golden.formats.literals import literal_start, read_literal
from golden.formats.printouts import joined, require_stated_size
from golden.formats.rows import Cells, Rows
from golden.formats.table import NumberTable

MAX_TITLES = 1000
MAX_TABLES = 1000
_SAMPLE = 200
_NUMBERED = re.compile(r"\s*+[A-Za-z_]*+ ?(\d++) ?:(?!\d\d\b(?::|\s*+[,;\t]))")
_ASSIGNED = re.compile(r"\s*+([A-Za-z_][\w ]{0,40}(?::?=|:))")
_ELEMENT = re.compile(r"\s*+([A-Za-z]\w*+)[(\[](\d++)[)\]] *+= *+([-+.\deE]++);?\s*+")
"""A value under a label such as MATLAB's `p(3)=0.1;` or C's `p[3] = 0.1;`."""
_ENTRY = re.compile(
    r"\s*+\((?:np\.\w+\()?(\d++)\)?, *(?:np\.\w+\()?(\d++)\)?\)\s++(?:-> *)?(\S++)\s*"
)
_RULE = re.compile(r"(?=[-=_+|:\s\[\]]*+$).*?(?:--|==|__|\|-\|).*")
_LIST = re.compile(r"(?<!\w)\[|\[(?!\d++\])")
"""An opening bracket, other than a subscript's as in `p[3]`."""
_ELLIPSIS = re.compile(r"(?:^|\s)(?:\.\.\.?|…|⋮)(?:\s|$)|^\s*+:\s++:")
_ENDS_IN_NUMBER = re.compile(r"(?:[\d.-]|inf|true|false)[\s,;|\"']*$", re.IGNORECASE)


def parse_tables(lines: list[str], path: Path, expected: Expected) -> list[NumberTable]:
    """Return each table of numbers in the lines, in order."""
    if octave.recognises(lines):
        return octave.read_variables(lines, path)
    return _Walk(lines, path, expected).run()


def _as_labelled_row(line: str) -> str:
    """Spell an element as `p[3] = 0.1`, so that its semicolon is not taken for a delimiter."""
    match = _ELEMENT.fullmatch(line)
    return "{}[{}] = {}".format(*match.groups()) if match else line


class _Walk:
    """One pass down the lines."""

    def __init__(self, lines: list[str], path: Path, expected: Expected) -> None:
        self.path = path
        lines, self.comments = split_comments(lines, path)
        self.lines = [_as_labelled_row(line) if "=" in line else line for line in lines]
        last = islice(filter(None, reversed(self.lines)), 10 * _SAMPLE)
        ends = (line for line in last if _ENDS_IN_NUMBER.search(line[-30:]))
        sample = [x for x in islice(ends, _SAMPLE) if not (_RULE.fullmatch(x) or _LIST.search(x))]
        sample.reverse()
        sample = sample or [x for x in self.lines[:_SAMPLE] if x.strip() and "[" not in x]
        self.numbered = bool(sample and _NUMBERED.match(sample[-1]))
        if self.numbered:
            sample = [x[m.end() :] if (m := _NUMBERED.match(x)) else x for x in sample]
        self.dialect = Dialect.of(sample, expected)
        self.margin = 0 if self.numbered else self._usual_margin(sample)
        self.tables: list[NumberTable] = []
        self.rows: Rows | None = None
        self.titles: list[Line] = []
        """Those since the last table."""
        self.above: list[str] = []
        """The same with the comments among them, until the next table has taken them."""
        self.statements = 0
        """How many literals have shared the present line."""
        self.label: str | None = None
        """The label of the last row, if it was in brackets."""
        self.listless = 0
        """The line of a mapping that holds no list."""

    def run(self) -> list[NumberTable]:
        quick = not (self.margin or self.numbered)
        plain_row, at, pause = self.dialect.plain_row, 0, None
        while at < len(self.lines):
            line = self.lines[at]
            rows = self.rows
            if quick and rows and pause is None and not rows.layout and (row := plain_row(line)):
                rows.add_plain(at + 1, row)
            elif is_blank(line) or _RULE.fullmatch(line):
                pause = [*(pause or [])[-3:], *filter(None, [self.comments.get(at)])]
                if not rows and at in self.comments:
                    self.above = [*self.above[-20:], self.comments[at]]
            else:
                at, pause = self._read(at, pause), None
                continue
            at += 1
        self._close()
        if self.listless and not self.tables:
            complaint = "has keys, but no list of numbers; write the values as lists"
            raise line_error(self.path, self.listless, complaint)
        if self.titles and not self.tables:
            raise self._not_a_row(*max(self.titles, key=self._count_numbers))
        if self.titles:
            self._check_last_titles()
        return [require_stated_size(table) for table in joined(self.tables)]

    def _read(self, at: int, pause: list[str] | None) -> int:
        """Take in the line, and return the index of the next one to read."""
        line = self.lines[at]
        entry, is_setting = _ENTRY.fullmatch(line), titles.SETTING.match(line)
        if entry and (value := self.dialect.number(entry[3])) is not None:
            self._add(at, [float(entry[1]), float(entry[2]), value], "entries", pause)
        elif not is_setting and (start := self._literal_start(line)) is not None:
            return self._read_literal(at, start, pause)
        elif is_setting or not self._read_row(at, pause):
            self._close(pause)
            self._add_title(at, line)
        return at + 1

    def _literal_start(self, line: str) -> int | None:
        return None if titles.statements([line]) else literal_start(line)

    def _read_row(self, at: int, pause: list[str] | None) -> bool:
        line, label = self.lines[at], ""
        if self.numbered and (match := _NUMBERED.match(line)):
            row = self._values(line[match.end() :], 0)
            if row is not None:
                self._add(at, [float(match[1]), *row], "numbered", pause)
            return row is not None
        row = self._values(line, self.margin)
        if row and self.margin:
            label = " ".join(self.dialect.cells(line)[: self.margin]).strip().rstrip(" =:")
        elif not row and (row := self._assigned_row(at)):
            self._close(pause)
            self.above.append(re.split("(?<=[:=])", line)[0])
        if not row:
            return False
        parts = line.split(";", 2)[:2] if self.dialect.delimiter == ";" else []
        if len(parts) == 2 and all(re.search(r"\d +[-\d]", part) for part in parts):
            raise line_error(self.path, at + 1, "holds several rows; put [ and ] round them")
        self._add(at, row, "packed" * bool(self.dialect.packed), pause, label)
        return True

    def _values(self, line: str, margin: int) -> Cells | None:
        """The row, if the line has `margin` labels and then only numbers or empty cells."""
        cells, number = self.dialect.cells(line), self.dialect.number
        if any(number(cell) is not None or MISSING.fullmatch(cell) for cell in cells[:margin]):
            return None
        cells = self.dialect.unpacked(cells[margin:])
        row = [number(cell) if cell else None for cell in cells]
        if row.count(None) > cells.count(""):
            return None
        return row if any(cells) else []

    def _assigned_row(self, at: int) -> Cells | None:
        """The row in `H = 1 0 1`, if the line below continues it, or it stands alone."""
        line = self.lines[at]
        match = _ASSIGNED.match(line)
        if not match or not (row := self._values(" " + line[match.end() :], 0)):
            return None
        count = len(row) - row.count(None)
        below = next((x for x in self.lines[at + 1 : at + 4] if not is_blank(x)), None)
        if below is None:
            return row if count > 1 else None
        following = self._values(below, 0) or []
        aligned = len(below) - len(below.lstrip()) >= match.end()
        fits = len(following) - following.count(None) == count
        sizes = re.search("size|shape|dim|code", match[1], re.IGNORECASE) and count < 4
        return row if fits and (aligned or (count > 1 and not sizes)) else None

    def _usual_margin(self, sample: list[str]) -> int:
        """How many cells at the left of most rows are labels."""
        margins: Counter[int] = Counter()
        for line in sample:
            cells = self.dialect.cells(line[:2000])[:4]
            first = next((i for i, x in enumerate(cells) if self.dialect.number(x) is not None), -1)
            if first >= 0 and not titles.SETTING.match(line) and not _ENTRY.fullmatch(line):
                margins[first if any(cells[:first]) else 0] += 1
        margin, count = margins.most_common(1)[0] if margins else (0, 0)
        return margin if count > max(1, margins.total() / 2) and not self._has_literal() else 0

    def _has_literal(self) -> bool:
        return any(self._literal_start(line) is not None for line in self.lines[:_SAMPLE])

    def _read_literal(self, at: int, start: int, pause: list[str] | None) -> int:
        literal = read_literal(self.lines, at, start, self.dialect, self.path)
        label, tables = literal.label, literal.tables
        if not tables and any(re.search(r": *+[-\d]", x) for x in self.lines[at : literal.end + 1]):
            self.listless = at + 1
        is_row = len(tables) == 1 and tables[0].layout == "flat" and not tables[0].stated
        is_row = is_row and (len(tables[0]) == 1 or not label or self._is_next_label(label))
        if not (is_row and self.rows and self._is_next_label(label)):
            self._close(pause)
            if label:
                self._add_title(at, label)
        if is_row and len(tables[0]) > 1 and not self.rows and self._stands_alone(literal.end):
            is_row = False
        if is_row:
            self._add(at, tables[0].values.tolist(), "nested", pause)
            self.label = label
        else:
            for table in tables:
                self._keep(table)
        self.statements = self.statements + 1 if literal.rest else 0
        if self.statements > MAX_TABLES:
            raise line_error(self.path, at + 1, "has too many statements; write one to a line")
        self.lines[literal.end] = literal.rest
        return literal.end + (not literal.rest)

    def _stands_alone(self, end: int) -> bool:
        below = self.lines[end + 1] if end + 1 < len(self.lines) else ""
        return not below.lstrip().startswith("[")

    def _is_next_label(self, label: str) -> bool:
        """Whether a row in brackets continues those above, as `frame 3:` follows `frame 2:`."""
        if self.label is None or not label:
            return self.label is not None
        following = re.sub(r"\d{1,18}(?=\D*+$)", lambda m: str(int(m[0]) + 1), self.label[:200])
        return label == following and (label != self.label or not label.endswith("="))

    def _add(
        self, at: int, row: Cells, layout: str, pause: list[str] | None, label: str = ""
    ) -> None:
        if self.rows and self.rows.layout != layout:
            self._close(pause)
        if not self.rows:
            self.rows = Rows(layout=layout)
        elif pause is not None:
            self.rows.breaks[len(self.rows.lines)] = titles.name_of(pause)
        self.rows.add(at + 1, row)
        if self.margin:
            self.rows.labels.append(label)

    def _add_title(self, at: int, line: str) -> None:
        self.titles.append((at + 1, line))
        self.above.append(line)
        if _ELLIPSIS.search(line) and not re.search("[A-Za-z]{2}", line):
            raise line_error(self.path, at + 1, ABRIDGED)
        if len(self.titles) > MAX_TITLES:
            raise self._not_a_row(at + 1, line)

    def _close(self, pause: list[str] | None = None) -> None:
        if self.rows:
            table = self.rows.under(self.above, self.path, self.dialect, self.margin)
            if table.layout == "nested" and len(table) == 1:
                table = replace(table, layout="flat")
            self._keep(table)
            self.above = list(pause or [])
        self.rows = self.label = None

    def _keep(self, table: NumberTable) -> None:
        headings = tuple(title.strip() for _, title in self.titles)
        if self.tables:
            self._require_unchanged(self.tables[-1], self.titles)
        if self.tables and not self.tables[-1].doubt:
            self.tables[-1] = replace(self.tables[-1], doubt=self._doubt(self.tables[-1]))
        self.tables.append(
            replace(
                table,
                name=table.name or titles.name_of(self.above),
                headings=headings,
                heading_line=self.titles[0][0] if self.titles else 0,
                stated={**titles.statements(headings), **table.stated},
                doubt=self._doubt(table),
            )
        )
        self.titles, self.above = [], []
        if len(self.tables) > MAX_TABLES:
            raise table.error(0, f"is past the limit of {MAX_TABLES:,} tables; give just one")

    def _doubt(self, table: NumberTable) -> InputError | None:
        hiding = (each for each in self.titles[::-1] if titles.may_hide_row(each[1], table))
        return next((self._not_a_row(*title) for title in hiding), None)

    def _check_last_titles(self) -> None:
        """Brackets show where a table ends. Without them, text below it may be a damaged row."""
        table = self.tables[-1]
        stated = titles.statements(title for _, title in self.titles)
        self._require_unchanged(table, self.titles)
        for number, title in self.titles:
            footer = titles.statements([title]) or re.match(r"(Name: .*)?dtype: ", title)
            if not footer and table.layout not in ("flat", "nested"):
                raise table.doubt or self._not_a_row(number, title)
        doubt = table.doubt or self._doubt(table)
        self.tables[-1] = replace(table, doubt=doubt, stated={**stated, **table.stated})

    def _require_unchanged(self, table: NumberTable, below: list[Line]) -> None:
        changed = re.compile(rf"\s*+{re.escape(table.name)}\s*+(?:[\[(][^=]*+)?[-+*^%]?=\s*+\S")
        for number, title in below:
            if table.name and changed.match(title):
                complaint = f"changes {table.name}, and nothing is evaluated here; print the result"
                raise line_error(self.path, number, complaint)

    def _count_numbers(self, title: Line) -> int:
        return sum(self.dialect.number(cell) is not None for cell in self.dialect.cells(title[1]))

    def _not_a_row(self, number: int, line: str) -> InputError:
        cells = self.dialect.cells(line)
        words = [cell for cell in cells if cell and self.dialect.number(cell) is None]
        words = words[self.margin :] or words
        cause = f"{words[0][:20]!r} is not a number" if words else "is unlike the other rows"
        return line_error(self.path, number, f"{cause}; correct it, or start a comment with #")
