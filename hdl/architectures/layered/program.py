"""The tables that tell a layered core its codes, and the sizes that follow from them.

A block column of Z posteriors is stored as `split` words: place a·split + w is in word w. Its lane
is a + w, so that neighbouring places lie in neighbouring lanes, and a beat can be stored in one
cycle. In DVB-S2's parity part, neighbours are in successive blocks, so there the block counts too.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from itertools import accumulate

import numpy as np

from golden.base.arrays import Array
from golden.decoders.layered.layers import Layers
from golden.decoders.layered.packets import Served, served
from golden.decoders.layered.spec import LayeredSpec
from golden.decoders.problem import Problem
from hdl.architectures.layered.schedule import Action, LayerPlan, pass_cycles, schedule

Row = dict[str, int]
SEQUENCER_FIELDS = (
    *("size", "split", "carried_turn", "fewest_layers"),
    *("last_layer", "first_read", "first_shift"),
)
"""Of the table of codes."""


@dataclass(eq=False)
class Table:
    """Rows of named numbers, none of them negative. Equal runs of rows are stored once."""

    rows: list[Row] = field(default_factory=list)
    _starts: dict[tuple[int, ...], int] = field(default_factory=dict)

    def share(self, rows: Sequence[Row]) -> int:
        """Return where these rows start."""
        key = tuple(value for row in rows for value in row.values())
        if key not in self._starts:
            self._starts[key] = len(self.rows)
            self.rows += rows
        return self._starts[key]

    def column(self, name: str) -> list[int]:
        return [row[name] for row in self.rows]

    def widths(self, fields: Sequence[str] = ()) -> dict[str, int]:
        """Return the bits of each of these fields, or of all, that is not the same in every row."""
        columns = {name: set(self.column(name)) for name in fields or self.rows[0]}
        return {
            name: max(values).bit_length() for name, values in columns.items() if len(values) > 1
        }

    def words(self, widths: dict[str, int]) -> list[int]:
        """Return the rows as a ROM holds them, with the first field lowest."""
        offsets = dict(zip(widths, accumulate([0, *widths.values()]), strict=False))
        return [sum(row[name] << offset for name, offset in offsets.items()) for row in self.rows]

    def most(self, name: str) -> int:
        return max(self.column(name))


@dataclass(frozen=True, eq=False)
class CodePlan:
    """One code's circulants, layer by layer, and their schedule."""

    code: Layers

    @cached_property
    def circulants(self) -> list[Array]:
        """For each layer, (circulants, 3): block column, shift and place in the form, or −1.

        A column that is in no check is in the last layer with no edges, to be copied out.
        """
        form, layers = self.code.form, []
        for _, part in self.code.circulants(self.code.count):
            layers.append(np.c_[form.circulants[part, 1:], np.arange(part.start, part.stop)])
        unused = np.setdiff1d(np.arange(form.shape[1]), form.circulants[:, 1])
        layers[-1] = np.r_[layers[-1], np.c_[unused, 0 * unused, 0 * unused - 1]]
        return layers

    @cached_property
    def layers(self) -> tuple[LayerPlan, ...]:
        split, words = self.code.split, []
        for layer in self.circulants:
            # Only the differences within a block matter, so that lifting sizes share a schedule.
            firsts = {block: shift for block, shift, _ in layer.tolist()}
            words.append(tuple((b, (shift - firsts[b]) % split) for b, shift, _ in layer.tolist()))
        return schedule(tuple(words), self.code.fewest, repeats=split > 1)

    @cached_property
    def iteration_cycles(self) -> list[int]:
        """For one layer, two layers, and so on."""
        return pass_cycles(self.layers, self.code.split)

    @property
    def plain_blocks(self) -> int:
        """The block columns before an interleaved parity part."""
        rows, columns = self.code.form.shape
        return columns - rows * self.code.form.interleaved


class Program:
    def __init__(self, core: Served) -> None:
        self.served, self.spec, self.lanes = core, core.problem.spec, core.lanes
        self.plans = [CodePlan(code) for code in core.codes]
        self.most_split = max(code.split for code in core.codes)
        self.words = self.most_split * max(code.form.shape[1] for code in core.codes)
        self.slots = max(layer.slots for plan in self.plans for layer in plan.layers)
        self.messages = max(
            plan.code.split * sum(layer.slots for layer in plan.layers) for plan in self.plans
        )
        self.sizes = tuple(sorted({code.lanes for code in core.codes}))
        self.has_parity_part = any(code.form.interleaved for code in core.codes)
        self.is_strided = self.most_split > 1 or self.has_parity_part
        self.codes, self.layers, self.reads, self.shifts, self.masks = (Table() for _ in range(5))
        self._mask([0] * self.most_split)
        self.codes.rows += [self._code_row(plan) for plan in self.plans]

    @property
    def tables(self) -> tuple[Table, ...]:
        return self.codes, self.layers, self.reads, self.shifts, self.masks

    @cached_property
    def has_refreshes(self) -> bool:
        return any(row["valid"] and not row["gathers"] for row in self.reads.rows)

    @cached_property
    def maskable(self) -> int:
        """A bit for each lane in which some circulant lacks its one."""
        return int(np.bitwise_or.reduce(np.array(self.masks.column("absent"), object)))

    def _code_row(self, plan: CodePlan) -> Row:
        code, (rows, columns) = plan.code, plan.code.form.shape
        reads, shifts = zip(*self._rows(plan), strict=True)
        first_read, first_shift = self.reads.share(reads), self.shifts.share(shifts)
        layers, start = [], 0
        for layer in plan.layers:
            count = len(layer.rows)
            layers.append(
                {
                    "first_row": start,
                    "rows": count,
                    "slots": layer.slots,
                    "cycles": count + layer.pause,
                    "repeat_cycles": (count + layer.repeat_pause) * (code.split > 1),
                    "closing_cycles": len(plan.layers[-1].rows) + layer.closing_pause,
                }
            )
            start += count
        return {
            "size": code.lanes,
            "split": code.split,
            "lift": code.form.lift,
            "carried_turn": (code.split - 1) % code.lanes,
            "columns": code.form.size[1],
            "layers": rows,
            "fewest_layers": code.fewest,
            "message_blocks": max(columns - rows, 0),
            "parity_word": plan.plain_blocks * self.most_split,
            "parity_blocks": columns - plan.plain_blocks,
            "last_layer": self.layers.share(layers[::-1]),
            "first_read": first_read,
            "first_shift": first_shift,
        }

    def _rows(self, plan: CodePlan) -> Iterator[tuple[Row, Row]]:
        """Yield each cycle's row of `reads`, which lifting sizes share, and of `shifts`."""
        lanes, split = plan.code.lanes, plan.code.split
        absent = np.r_[plan.code.form.edges < 0, np.ones((1, lanes * split), bool)]
        has_gaps = absent.any(axis=1).tolist()
        optional, last_use = plan.code.count - plan.code.fewest, dict[int, int]()
        for at, layer in enumerate(plan.layers):
            finish = layer.finish
            for cycle, read in enumerate(layer.rows):
                if read is None:
                    yield dict.fromkeys(_READ_FIELDS, 0), {"turn": 0, "word": 0}
                    continue
                own = plan.circulants[at - read.is_late]
                block, shift, place = own[read.circulant].tolist()
                gathers = read.action != Action.REFRESH
                # The read is its block's first in frames with fewer optional layers than this.
                first_below = max(optional - last_use.get(block, -1), 0) * gathers
                # Another circulant of the block meets this one's word so many steps later.
                lead = int(((shift - own[own[:, 0] == block, 1]) % split).max())
                values = (
                    True,
                    block * self.most_split,
                    read.slot,
                    gathers,
                    read.action != Action.DEFER,
                    cycle == finish,
                    read.is_late,
                    first_below,
                    lead if first_below else 0,
                    self._mask_of(absent[place], split) if has_gaps[place] else 0,
                )
                skew = max(block - plan.plain_blocks, 0)
                turn = (shift // split + shift % split + skew) % lanes
                row = dict(zip(_READ_FIELDS, map(int, values), strict=True))
                yield row, {"turn": turn, "word": shift % split}
            last_use |= dict.fromkeys(plan.circulants[at][:, 0].tolist(), at)

    def _mask_of(self, absent: Array, split: int) -> int:
        """In step r, row a·split + r of a layer is in lane a + r."""
        lanes = [np.flatnonzero(np.roll(absent[step::split], step)) for step in range(split)]
        return self._mask([sum(1 << lane for lane in each.tolist()) for each in lanes])

    def _mask(self, steps: list[int]) -> int:
        return self.masks.share([{"absent": lanes} for lanes in steps])


_READ_FIELDS = (
    *("valid", "block", "slot", "gathers", "writes"),
    *("finishes", "is_late", "first_below", "lead", "mask"),
)


@lru_cache(maxsize=8)
def program_of(problem: Problem[LayeredSpec]) -> Program:
    return Program(served(problem))
