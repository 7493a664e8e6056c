"""What is to be proved, and what came of it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

Trace = list[dict[str, str]]
"""Signals in binary, for each clock cycle."""


@dataclass(frozen=True)
class Finding:
    status: Literal["proved", "failed", "timeout"]
    detail: str
    counterexample: Trace | None = None

    @classmethod
    def refuted(cls, trace: Trace) -> "Finding":
        return cls("failed", f"counterexample, wrong in cycle {len(trace) - 1}", trace)


VACUOUS = Finding("failed", "vacuous: no run reaches the answer that the claim is about")


@dataclass(frozen=True)
class Obligation:
    kind: str
    module: str
    claim: str
    attempt: Callable[[float], Finding]
    """Takes a time limit in seconds."""
