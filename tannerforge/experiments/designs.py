"""A design folder as one of an experiment's decoders: its model, its Verilog, or a board."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from golden.base.errors import InputError
from golden.base.files import read_bytes, sha256
from golden.circuits.folding import Fold
from golden.codes.code import Code, matrix_digest
from golden.decoders.factory import golden_decoder
from golden.decoders.problem import Problem
from golden.decoders.protocol import Decoder
from golden.decoders.spec import Spec
from hdl.architectures.registry import ARCHITECTURES
from hdl.design.folder import Design, load_design
from hdl.design.manifest import Core
from tannerforge.experiments.tasks import DecoderRecipe
from tannerforge.on_board import board_decoder

_LEAST_RTL_BATCH = 256
"""Each batch starts the simulator's program again."""


@contextmanager
def design_recipe(
    folder: Path,
    code: Code,
    *,
    sector: str | None,
    engine: str,
    port: str | None = None,
    baud: int | None = None,
) -> Iterator[DecoderRecipe]:
    """Open a design of this code on the engine `golden`, `rtl` or `board`, for one run."""
    design = load_design(folder)
    if design.spec.serves_lists and not design.code.is_css:
        design = design.serving(code)
    if engine == "board" and code.is_css and sector is None:
        sectors = " or ".join(core.sector for core in design.cores)
        raise InputError(f"a board holds one core of a CSS pair; add --sector {sectors}")
    cores = (design.one(sector),) if engine == "board" else design.select(sector)
    for core in cores:
        _require_matrix(design, core, code)
    if sector is None and len(cores) < len(code.sectors):
        only = cores[0].sector
        raise InputError(f"{folder} has only the {only} core of the pair; add --sector {only}")
    if engine == "board":
        with board_decoder(design, port, sector=cores[0].sector, baud=baud) as decoder:
            recipe = _recipe(design, {cores[0].sector: decoder})
            yield replace(recipe, exclusive=True, least_batch=1)
    elif engine == "rtl":
        from sim.harness import RtlDecoder

        recipe = _recipe(design, {core.sector: RtlDecoder(design, core) for core in cores})
        # A user may edit the Verilog, and its counts must then start again.
        hashes = {core.sector: sha256(read_bytes(design.path / core.file)) for core in cores}
        yield replace(recipe, implementation={"verilog": hashes}, least_batch=_LEAST_RTL_BATCH)
    else:
        yield _recipe(design, {core.sector: golden_decoder(design.problem(core)) for core in cores})


def _recipe(design: Design, decoders: Mapping[str, Decoder]) -> DecoderRecipe:
    source = next(iter(decoders.values())).source
    cores = [design.one(sector) for sector in decoders]
    is_current = all(core.has_current_timing for core in cores)
    return DecoderRecipe(
        stored_worst_cycles=None if is_current else max(core.worst_cycles for core in cores),
        label=f"{design.spec.decoder} on {source}",
        spec=design.spec,
        source=source,
        build=partial(_built_decoder, design, decoders),
        local=True,
    )


def _built_decoder(
    design: Design, decoders: Mapping[str, Decoder], code: Code, spec: Spec, sector: str
) -> Decoder:
    _require_priors(design, design.one(sector), code)
    return decoders[sector]


def _require_matrix(design: Design, core: Core, code: Code) -> None:
    if design.spec.takes_streams:
        if not Fold.of(design.code).has_rounds_of(Fold.of(code)):
            raise InputError(
                f"{design.path} was built for {design.code.name}, whose rounds are not those of "
                f"{code.name}; give the same --code and --one-basis as to `build`"
            )
        return
    built = matrix_digest(design.problem(core).matrix)
    if core.sector not in code.sectors or matrix_digest(code.matrix(core.sector)) != built:
        raise InputError(
            f"{design.path} was built for {design.code.name}, whose matrix is not that of "
            f"{code.name}; give the same --code as to `build`"
        )
    if design.spec.outputs_observables and (
        code.observables is None
        or matrix_digest(code.observables) != matrix_digest(design.code.observables)
    ):
        raise InputError(
            f"{design.path} answers with the observables of {design.code.name}, which are not "
            f"those of {code.name}; give the same --code as to `build`"
        )


def _require_priors(design: Design, core: Core, code: Code) -> None:
    """The statistics file records the spec and the code, so the core must be the one they give."""
    if design.spec.takes_syndromes:
        asked = Problem.of(code, design.spec, core.sector)
        ours, theirs = map(ARCHITECTURES.of(design.spec).constants, (design.problem(core), asked))
        if not all(map(np.array_equal, ours, theirs)):
            raise InputError(
                f"{design.path} has other priors built in than this code and channel give; "
                "give the same --priors here and to `build`"
            )
