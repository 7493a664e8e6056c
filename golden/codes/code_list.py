"""Several codes that one core serves, a frame at a time."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import Any, NamedTuple

import numpy as np

from golden.base.errors import InputError
from golden.codes.code import SINGLE, Code, matrix_digest
from golden.codes.lifting import quasi_cyclic_form
from golden.codes.limits import require_size
from golden.codes.structure import QuasiCyclic


class Member(NamedTuple):
    name: str
    form: QuasiCyclic


@dataclass(frozen=True, kw_only=True, eq=False)
class CodeList(Code):
    """A list of codes. As a Code it is one of them: the first, unless `choose` named another."""

    members: tuple[Member, ...] = field(repr=False)
    place: int = 0

    @classmethod
    def of(cls, codes: Sequence[Code], name: str | None = None) -> "CodeList":
        for code in codes:
            if type(code) is not Code or code.prefers_syndromes:
                raise InputError(
                    f"{code.name} is not a plain classical code, so it cannot share a core with "
                    "others; build a core for it alone"
                )
        names = [code.name for code in codes]
        if twice := [each for each in names if names.count(each) > 1]:
            raise InputError(
                f"two of the codes are named {twice[0]}; list each code once, and give each file "
                "a name of its own"
            )
        forms = [quasi_cyclic_form(code.h, code.structure.get(SINGLE)) for code in codes]
        name = name or " and ".join([names[0], f"{len(names) - 1} more"][: len(names)])
        return cls.around(codes[0], tuple(map(Member, names, forms)), name=name)

    @classmethod
    def around(cls, code: Code, members: tuple[Member, ...], **changes: Any) -> "CodeList":
        """Return the list of `members` that, as a Code, is `code`."""
        own = {each.name: getattr(code, each.name) for each in fields(Code)}
        return cls(members=members, **own | changes)

    def choose(self, code: Code) -> "CodeList | None":
        """Return the list as `code`, if that is a member or, as in 5G, a member's first rows."""
        if code.is_css:
            return None
        (m, n), digest = code.h.shape, matrix_digest(code.h)
        for place, (_, form) in sorted(enumerate(self.members), key=lambda at: at[1].form.size):
            if form.size[0] >= m and form.size[1] - form.size[0] == n - m:
                matrix = form.matrix()[:m]
                if matrix.nnz == code.h.nnz and matrix_digest(matrix[:, :n]) == digest:
                    return self.around(code, self.members, place=place)
        return None

    def stored_members(self) -> list[dict[str, Any]]:
        """Return the JSON form. Base matrices are far smaller than the matrices themselves."""
        return [
            {"name": name, "size": list(form.size), **form.as_dict()} for name, form in self.members
        ]


def stored_member(stored: Mapping[str, Any]) -> Member:
    """Invert one entry of `stored_members`. Raise ValueError if it describes no matrix."""
    name, lift, (m, n) = str(stored["name"]), stored["lift"], stored["size"]
    if not all(type(each) is int and each >= 1 for each in (lift, m, n)):
        raise ValueError(f"the sizes of {name!r:.40} are not positive whole numbers")
    triples = [
        (row, *map(int, entry.split(":")))
        for row, text in enumerate(stored["rows"])
        for entry in text.split()
    ]
    require_size(m, n, len(triples) * lift, name)
    circulants = np.array(sorted(set(triples)), np.int64).reshape(len(triples), 3)
    shape, interleaved = (-(-m // lift), -(-n // lift)), bool(stored.get("interleaved"))
    is_inside = ((circulants >= 0) & (circulants < (*shape, lift))).all()
    if not is_inside or (interleaved and (m % lift or n % lift or n < m)):
        raise ValueError(f"the base matrix of {name!r:.40} does not fit its sizes")
    form = QuasiCyclic(
        lift=lift, shape=shape, circulants=circulants, size=(m, n), interleaved=interleaved
    )
    return Member(name, form)
