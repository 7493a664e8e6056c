"""The stream ports that every core has."""

from collections.abc import Mapping, Sequence
from typing import Any

from amaranth import Cat, Module, Value, signed
from amaranth.lib import data, stream
from amaranth.lib.wiring import In, Out

from golden.decoders.problem import Problem
from hdl.lib.logic import parities


def frame_layout(problem: Problem) -> data.ArrayLayout:
    """One syndrome bit for each check, or one two's-complement LLR for each column."""
    element = 1 if problem.spec.takes_syndromes else signed(problem.spec.bits)
    return data.ArrayLayout(element, problem.frame_width)


def core_ports(problem: Problem, status_bits: dict[str, int]) -> dict[str, Any]:
    status = data.StructLayout(status_bits)
    result = data.StructLayout({"estimate": problem.answer_width, "status": status})
    return {
        "frames": In(stream.Signature(frame_layout(problem))),
        "results": Out(stream.Signature(result)),
    }


def limit_port(iterations: int, present: bool) -> dict[str, Any]:
    """Return the port that gives each frame a limit of its own, from 1 to `iterations`."""
    return {"limit": In(iterations.bit_length())} if present else {}


def packet_ports(
    frame_bits: int, estimate_bits: int, status_bits: Mapping[str, int], **user_bits: int
) -> dict[str, Any]:
    """Return the streams of a core with packets, for beats of these widths."""
    beat = {"data": frame_bits, "user": data.StructLayout(user_bits), "last": 1}
    result = {"estimate": estimate_bits, "status": data.StructLayout(status_bits), "last": 1}
    return {
        "frames": In(stream.Signature(data.StructLayout(beat))),
        "results": Out(stream.Signature(data.StructLayout(result))),
    }


def answer(m: Module, platform: Any, problem: Problem, estimates: Sequence[Value]) -> Value:
    """The columns' estimates, or the observables that they flip."""
    if not problem.spec.outputs_observables:
        return Cat(estimates)
    return parities(m, platform, "observable", problem.observables, estimates)
