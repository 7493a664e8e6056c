"""From a code and a spec to a design folder."""

import re
from pathlib import Path

from golden.base.errors import InputError, warn
from golden.base.files import sha256
from golden.base.progress import announce
from golden.codes.code import Code, matrix_digest
from golden.decoders.problem import Problem
from golden.decoders.spec import Spec, as_flags
from golden.formats.alist import format_alist
from golden.health.check import check_health
from hdl.architectures.factory import hardware_problem
from hdl.architectures.registry import ARCHITECTURES, hardware_spec
from hdl.design.datasheet import datasheet
from hdl.design.folder import (
    IDENTIFIER,
    Design,
    matrix_file,
    require_replaceable,
    stored_manifest,
    write_folder,
)
from hdl.design.integration import integration_files
from hdl.design.manifest import Core
from hdl.design.testbench import testbench_files
from hdl.design.verilog import core_verilog


def build_design(
    code: Code,
    spec: Spec,
    folder: str | Path,
    *,
    sector: str | None = None,
    name: str | None = None,
    force: bool = False,
    health_check: bool = True,
) -> Design:
    """Write a design folder with a core for each matrix of the code, or for one `sector`.

    `name` starts the modules' names, in place of one made from the code and the spec. `force`
    allows edited files of an earlier build to be replaced. Other files are always kept.
    `health_check` tries the spec on the code, and warns if it is poor there.
    """
    if name is not None and not IDENTIFIER.fullmatch(f"{name}_hx"):
        raise InputError(
            f"{name!r} cannot name a Verilog module; use a letter, then letters, digits and _"
        )
    sectors = code.sectors if sector is None else [code.sector(sector)]
    problems = {each: hardware_problem(code, spec, each) for each in sectors}
    spec = hardware_spec(problems[sectors[0]].spec)
    require_replaceable(Path(folder), force=force)
    if health_check:
        check_health(code, spec, sectors)

    contents = {matrix_file(each): format_alist(code.matrix(each)) for each in code.sectors}
    restoring = _flags_that_restore(Path(folder), spec, contents)
    cores = []
    for each, problem in problems.items():
        top = f"{name}_{each}" if name else _unique_name(code, each, problem)
        announce(f"generating {top}")
        core = Core.describe(problem, top=top, sector=each)
        core.require_storable()
        contents[core.file] = core_verilog(problem, top)
        contents |= testbench_files(problem, core) | integration_files(core)
        cores.append(core)
    contents["datasheet.md"] = datasheet(code, spec, cores)
    hashes = {file: sha256(text) for file, text in contents.items()}
    design = Design(path=Path(folder), code=code, spec=spec, cores=tuple(cores), files=hashes)
    write_folder(design, contents, force=force)
    if restoring:
        warn(
            f"{folder} held a core with the former defaults of {spec.decoder}, which the new core "
            f"replaces{'' if name else ' under another module name'}; to restore the old core, "
            f"build it with {restoring}"
        )
    return design


def _flags_that_restore(folder: Path, spec: Spec, matrices: dict[str, str]) -> str | None:
    """Return them if the folder holds what the same command built before a default changed."""
    former, stored = spec.former_defaults(), stored_manifest(folder)
    if not former or stored.get("spec") != spec.varied(**former).as_dict():
        return None
    same_code = all(stored["files"].get(file) == sha256(text) for file, text in matrices.items())
    return as_flags(former) if same_code else None


def plain_name(text: str) -> str:
    """Text cut down to what is safe in a module's or a file's name."""
    return re.sub(r"[^A-Za-z0-9]+", "_", text)[:40].strip("_") or "code"


def _unique_name(code: Code, sector: str, problem: Problem) -> str:
    """Different hardware gets different names, so that any cores can share a project."""
    priors = problem.priors.tolist() if problem.spec.takes_syndromes else None
    if problem.spec.takes_streams or problem.members:  # The matrix alone does not tell them.
        priors = [row.tolist() for row in ARCHITECTURES.of(problem.spec).constants(problem)]
    observables = matrix_digest(problem.observables) if problem.spec.outputs_observables else ""
    digest = sha256(f"{matrix_digest(problem.matrix)} {problem.spec} {priors}{observables}")
    return f"{plain_name(problem.spec.decoder)}_{plain_name(code.name)}_{sector}_{digest[:6]}"
