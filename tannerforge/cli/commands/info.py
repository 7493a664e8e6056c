"""`tannerforge info`."""

import argparse
from collections import Counter
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from golden.base.progress import announce
from golden.base.text import printable, table
from hdl.architectures.parallel.area import rough_array_luts
from tannerforge.cli.command import Outcome
from tannerforge.cli.input_options import add_code_arguments, code_from

if TYPE_CHECKING:
    from golden.codes.code import Code
    from golden.codes.structure import Structure

SUMMARY = "Describe a code: size, rank, rate, degrees, shortest cycles and a rough area."
EXAMPLE = "tannerforge info 255_32 --plot matrix.png"

ESTIMATED_BITS = 6
"""The width of the messages of the fully parallel core whose area is estimated."""
LISTED = 8
SLOW_ONES = 100_000


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_code_arguments(parser, positional=True)
    parser.add_argument(
        "--plot", type=Path, metavar="FILE", help="draw the matrix as .png, .svg or .pdf"
    )


def run(arguments: argparse.Namespace) -> Outcome:
    code = code_from(arguments)
    shown = [arguments.sector] if arguments.sector else list(code.sectors)
    if arguments.plot:
        from tannerforge.reports.figures import save_figure
        from tannerforge.reports.matrix_plot import matrix_figure

        save_figure(matrix_figure(code, shown), arguments.plot)
    sectors = {sector: _describe(code, sector) for sector in code.sectors}
    data = {
        "name": code.name,
        "n": code.n,
        "k": code.k,
        "punctured": len(code.punctured),
        "filler": len(code.filler),
        "sent": len(code.sent_columns),
        "rate": code.rate,
    }
    if code.is_css:
        data |= sectors
    if len(shown) == 1:
        data |= sectors[shown[0]]

    heading = f"{printable(code.name)}: n = {code.n:,}, k = {code.k:,}, rate {code.rate:.4g}"
    if len(code.sent_columns) != code.n or code.punctured or code.filler:
        heading += (
            f" ({code.message_bits:,} message bits in {len(code.sent_columns):,} sent; "
            f"{len(code.punctured):,} columns punctured, {len(code.filler):,} filler)"
        )
    blocks = [table(_rows(sector, sectors[sector], code)) for sector in shown]
    if code.is_circuit:
        data |= (facts := _describe_circuit(code))
        heading = f"{printable(code.name)}: a circuit with {code.n:,} distinct faults"
        if code.rounds and code.rounds.skipped:
            heading = (
                f"{printable(code.name)}: a circuit of {code.rounds.count:,} rounds. The figures "
                f"below are for {code.rounds.in_matrix - 1:,} rounds, which have {code.n:,} "
                "distinct faults"
            )
        blocks.insert(0, table(_circuit_rows(facts, code.h.shape[0])))
    return Outcome(data=data, text="\n\n".join([heading, *blocks]))


def _describe(code: "Code", sector: str) -> dict[str, Any]:
    from golden.codes.columns import weak_columns
    from golden.codes.cycles import shortest_cycles
    from golden.codes.polar import PolarCode

    matrix = code.matrix(sector)
    if matrix.nnz > SLOW_ONES:
        announce(f"finding the rank and the shortest cycles of {sector}")
    weak = weak_columns(matrix, code.filler)
    rank = code.elimination(sector).rank
    cycles = shortest_cycles(matrix)
    luts = None if isinstance(code, PolarCode) else rough_array_luts(matrix.nnz, ESTIMATED_BITS)
    structure, layered = code.structure.get(sector), None
    if luts is not None and not code.prefers_syndromes:
        structure, layered = _describe_layered(code)
    return {
        "m": matrix.shape[0],
        "ones": matrix.nnz,
        "rank": rank,
        "structure": structure.as_dict() if structure else None,
        "row_degrees": dict(sorted(Counter(matrix.getnnz(axis=1).tolist()).items())),
        "column_degrees": dict(sorted(Counter(matrix.getnnz(axis=0).tolist()).items())),
        "empty_columns": weak.empty,
        "equal_columns": weak.equal,
        "girth": cycles.girth,
        "shortest_cycles": cycles.shortest,
        "columns_searched": cycles.searched,
        "structure_summary": structure.summary() if structure else None,
        "estimated_luts": luts,
        "layered": layered,
    }


def _describe_layered(code: "Code") -> tuple["Structure | None", dict[str, Any] | None]:
    """Return the code's circulants, if it has any, and the estimates for its layered core."""
    from golden.codes.lifting import quasi_cyclic_form
    from golden.decoders.problem import Problem
    from golden.decoders.registry import make_spec
    from hdl.architectures.registry import ARCHITECTURES

    form = quasi_cyclic_form(code.h, code.structure.get(code.sector(None)))
    if form.lift == 1:
        return code.structure.get(code.sector(None)), None
    problem: Problem = Problem(
        code.h, make_spec("layered"), structure=form, filler=len(code.filler)
    )
    architecture = ARCHITECTURES.of(problem.spec)
    (rate,) = architecture.bits_per_cycle(problem)
    return form, {"estimated_luts": architecture.rough_luts(problem), "bits_per_cycle": rate}


def _describe_circuit(code: "Code") -> dict[str, Any]:
    assert code.observables is not None and code.priors is not None
    return {
        "observables": code.observables.shape[0],
        "detectors": code.h.shape[0] if code.detectors is None else len(code.detectors),
        "kept_detectors": None if code.detectors is None else code.detectors.nonzero()[0].tolist(),
        "idle_detectors": int((code.h.getnnz(axis=1) == 0).sum()),
        "unseen_faults": int((code.h.getnnz(axis=0) == 0).sum()),
        "prior_range": [float(code.priors.min()), float(code.priors.max())],
        "faults_per_shot": float(code.priors.sum()),
    }


def _circuit_rows(facts: dict[str, Any], m: int) -> list[list[str]]:
    detectors = f"{facts['detectors']:,}"
    if facts["kept_detectors"]:
        detectors = f"{m:,} of {detectors}, in the observables' basis"
    if facts["idle_detectors"]:
        detectors += f", of which nothing flips {facts['idle_detectors']:,}"
    observables = f"{facts['observables']:,}"
    if facts["unseen_faults"]:
        observables += f"; faults that no detector sees: {facts['unseen_faults']:,}"
    low, high = facts["prior_range"]
    return [
        ["detectors", detectors],
        ["observables", observables],
        [
            "priors",
            f"{low:.3g} to {high:.3g}, a mean of {facts['faults_per_shot']:.3g} faults a shot",
        ],
    ]


def _rows(sector: str, facts: dict[str, Any], code: "Code") -> list[list[str]]:
    girth = str(facts["girth"] or "no cycles")
    if facts["columns_searched"] < code.n:
        found = f"at most {girth}" if facts["girth"] else "no cycle found"
        girth = f"{found}, from a sample of {facts['columns_searched']:,} columns"
    structure, layered = facts["structure_summary"], []
    if core := facts["layered"]:
        size = f"about {core['estimated_luts']:,} LUTs (an estimate)"
        speed = f"{core['bits_per_cycle']:.2g} information bits a cycle"
        layered = [["layered core", f"{size} and {speed}; build it with --decoder layered"]]
    return [
        [sector, f"{facts['m']:,} rows, {facts['ones']:,} ones, rank {facts['rank']:,}"],
        *([["structure", structure]] if structure else []),
        ["row degrees", _distribution(facts["row_degrees"], "rows")],
        ["column degrees", _distribution(facts["column_degrees"], "columns")],
        *_weak_rows(facts, code),
        ["girth", girth],
        ["shortest cycles", _distribution(facts["shortest_cycles"], "columns")],
        [
            f"{ESTIMATED_BITS}-bit core",
            f"about {facts['estimated_luts']:,} LUTs (an estimate; `synth` measures it)"
            if facts["estimated_luts"] is not None
            else "none: the hardware generator does not cover polar codes",
        ],
        *layered,
    ]


def _weak_rows(facts: dict[str, Any], code: "Code") -> list[list[str]]:
    outcome = "expect an error floor"
    if code.is_css:
        outcome += ", unless that is a stabilizer"
    rows = []
    if empty := facts["empty_columns"]:
        listed = _listed([str(column) for column in empty])
        rows.append(
            ["empty columns", f"{listed} (from 0): no check sees an error there; {outcome}"]
        )
    if equal := facts["equal_columns"]:
        listed = _listed([_listed(list(map(str, columns)), " = ") for columns in equal])
        rows.append(
            ["equal columns", f"{listed} (from 0): no check sees an error on two; {outcome}"]
        )
    return rows


def _listed(parts: list[str], between: str = ", ") -> str:
    if len(parts) > LISTED:
        parts = [*parts[: LISTED - 1], "...", parts[-1]]
    return between.join(parts)


def _distribution(counts: Mapping[int, int], unit: str) -> str:
    parts = [f"{value} ({count:,} {unit})" for value, count in counts.items()]
    return _listed(parts) or "none"
