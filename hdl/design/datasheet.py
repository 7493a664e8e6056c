"""The one-page description of a design's ports and timing."""

import re
from collections.abc import Sequence

from golden.base.rendering import render
from golden.base.text import printable
from golden.codes.code import Code
from golden.codes.code_list import CodeList
from golden.decoders.message_spec import MessageSpec
from golden.decoders.problem import Problem
from hdl.architectures.registry import ARCHITECTURES
from hdl.design.integration import integration_section
from hdl.design.manifest import Core
from hdl.design.timing_diagram import timing_diagram

_ROLES = {"h": "", "hx": ", finds Z errors", "hz": ", finds X errors"}


def datasheet(code: Code, spec: MessageSpec, cores: Sequence[Core]) -> str:
    architecture = ARCHITECTURES.of(spec)
    problems = {core.top: Problem.of(code, spec, core.sector) for core in cores}
    return render(
        "hdl.design",
        "datasheet.md.jinja",
        name=_code_span(code.name),
        code=code,
        spec=spec,
        cores=cores,
        roles=_ROLES,
        diagram=timing_diagram(cores[0].interface),
        integration=integration_section(cores),
        meanings=architecture.status_meanings,
        input_meanings={**architecture.status_meanings, **architecture.input_meanings},
        is_list=isinstance(code, CodeList),
        timing=architecture.datasheet_section(problems).removesuffix("\n"),
    )


def _code_span(text: str) -> str:
    """Markdown that shows `text` as it is, fenced by more backticks than it holds."""
    longest = max(map(len, re.findall("`+", text)), default=0)
    fence, gap = "`" * (longest + 1), " " if longest else ""
    return f"{fence}{gap}{printable(text)}{gap}{fence}"
