"""What a frame asks of a layered core besides its LLRs, and how port values carry that.

A row of port values is either the problem's own n LLRs, or a whole packet: the numbers of
`HEADER`, and then LLRs up to the length of the longest code.
"""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from golden.base.arrays import Array
from golden.codes.lifting import quasi_cyclic_form
from golden.decoders.layered.layers import Layers
from golden.decoders.layered.spec import LayeredSpec
from golden.decoders.packets import TAG_BITS, granted_limit
from golden.decoders.problem import Problem

HEADER = ("code", "iterations", "tag", "layers", "surplus")
"""The fields of s_axis_tuser, and how many beats the packet has beyond the right number."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Requests:
    """For each frame: what its packet says, and what the core makes of that."""

    header: dict[str, Array]
    llrs: Array
    unknown_code: Array
    wrong_length: Array
    code: Array
    layers: Array
    limit: Array
    columns: Array
    beats: Array
    """That the packet has."""

    @property
    def refused(self) -> Array:
        return np.asarray(self.unknown_code | self.wrong_length)


@dataclass(frozen=True, eq=False)
class Served:
    """The codes of one core."""

    problem: Problem[LayeredSpec]

    @cached_property
    def codes(self) -> list[Layers]:
        problem = self.problem
        forms = [member.form for member in problem.members]
        forms = forms or [quasi_cyclic_form(problem.matrix, problem.structure)]
        return [Layers(form, problem.spec.most_lanes) for form in forms]

    @cached_property
    def lanes(self) -> int:
        return max(code.lanes for code in self.codes)

    @cached_property
    def longest(self) -> int:
        return max(code.form.size[1] for code in self.codes)

    @cached_property
    def user_bits(self) -> dict[str, int]:
        """The width of each field of s_axis_tuser. `code` always has room for an unknown one."""
        bits = {
            "code": len(self.codes).bit_length(),
            "iterations": self.problem.spec.iterations.bit_length(),
            "tag": TAG_BITS,
        }
        if any(code.fewest < code.count for code in self.codes):
            bits["layers"] = max(code.count for code in self.codes).bit_length()
        return bits

    @cached_property
    def names(self) -> list[str]:
        return [member.name for member in self.problem.members] or [self.problem.name]

    def requests(self, values: Array) -> Requests:
        problem, spec = self.problem, self.problem.spec
        if values.shape[1] == problem.n:
            own = self.codes[problem.place]
            rows = -(-problem.m // own.form.lift)
            plain = {"code": problem.place, "layers": rows if rows < own.count else 0}
            header = {name: np.full(len(values), plain.get(name, 0)) for name in HEADER}
            # A rate-matched 5G code ends inside its last layer, whose other columns are punctured.
            unsent = own.columns(rows) - problem.n
            llrs = np.pad(values, [(0, 0), (0, unsent)]) if unsent else values
        else:
            header = dict(zip(HEADER, values[:, : len(HEADER)].T.astype(np.int64), strict=True))
            llrs = values[:, len(HEADER) :]

        is_listed = header["code"] < len(self.codes)
        code = np.where(is_listed, header["code"], 0)
        fewest, most, blocks, lift, n = self._facts[code].T
        asked = np.where(header["layers"] > 0, header["layers"], most)
        unknown = ~is_listed | (asked < fewest) | (asked > most)
        layers = np.where(unknown, most, asked)
        columns = np.minimum((blocks - most + layers) * lift, n)
        due = -(-columns // spec.beat)
        beats = np.maximum(due + header["surplus"], 1)
        return Requests(
            header=header,
            llrs=llrs,
            unknown_code=unknown,
            wrong_length=(beats != due) & ~unknown,
            code=code,
            layers=layers,
            limit=granted_limit(header["iterations"], spec.iterations),
            columns=columns,
            beats=beats,
        )

    @cached_property
    def _facts(self) -> Array:
        return np.array(
            [(c.fewest, c.count, c.form.shape[1], c.form.lift, c.form.size[1]) for c in self.codes]
        )


@lru_cache(maxsize=8)
def served(problem: Problem[LayeredSpec]) -> Served:
    return Served(problem)
