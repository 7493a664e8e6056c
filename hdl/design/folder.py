"""The Design: a folder that holds everything that later steps need."""

import json
import os
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import count
from operator import index
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

from golden.base.arrays import Array
from golden.base.errors import InputError, warn
from golden.base.files import read_bytes, sha256, staging_folder
from golden.base.text import printable
from golden.base.version import __version__
from golden.catalog.load import load_code
from golden.catalog.named import built_in
from golden.codes import gf2
from golden.codes.code import SINGLE, Code
from golden.codes.code_list import CodeList, stored_member
from golden.codes.lifting import quasi_cyclic_form
from golden.codes.polar import refuse_hardware
from golden.codes.structure import stored_structure
from golden.decoders.message_spec import MessageSpec
from golden.decoders.problem import Problem
from golden.decoders.registry import spec_from_dict
from golden.formats.alist import read_alist
from hdl.architectures.interface import SINGLE_BEAT
from hdl.architectures.registry import has_core
from hdl.design.manifest import Core

MANIFEST = "design.json"
FORMAT = "tannerforge-design"
FORMAT_VERSION = 1
IDENTIFIER = re.compile(r"[A-Za-z][A-Za-z0-9_]{0,99}")
_FILE_NAME = re.compile(r"[A-Za-z0-9][A-Za-z0-9_.]*")


@dataclass(frozen=True, kw_only=True, eq=False)
class Design:
    path: Path
    code: Code
    spec: MessageSpec
    cores: tuple[Core, ...]
    files: Mapping[str, str]
    """The SHA-256 of each file as it was built."""
    chosen: CodeList | None = None
    """The code of the frames that name none, if it is not the first of the core's list."""

    def select(self, sector: str | None) -> tuple[Core, ...]:
        """That sector's core, or all of them."""
        chosen = tuple(core for core in self.cores if sector in (None, core.sector))
        if not chosen:
            present = " and ".join(core.sector for core in self.cores)
            raise InputError(f"{self.path} has no {sector} core, only {present}; drop --sector")
        return chosen

    def one(self, sector: str | None) -> Core:
        chosen = self.select(sector)
        if len(chosen) > 1:
            raise InputError(f"{self.path} has two cores; choose one with --sector hx or hz")
        return chosen[0]

    def problem(self, core: Core) -> Problem:
        return self._problems[core.sector]

    def serving(self, code: Code | str) -> "Design":
        """Return this design with its frames being those of one code in its core's list.

        `code` is a Code, a name or a number in the list, or anything else that `load_code` takes.
        """
        own = self.code if isinstance(self.code, CodeList) else CodeList.of([self.code])
        names = [member.name for member in own.members]
        listed = printable(", ".join(names if len(names) < 7 else [*names[:3], "...", names[-1]]))
        if isinstance(code, str):
            places = {str(at): at for at in range(len(names))} | dict(zip(names, count()))
            if code in places:
                name, form = own.members[places[code]]
                code = Code.classical(form.matrix(), name=name)
            elif os.path.lexists(code) or built_in(code):
                code = load_code(code)
            else:
                raise InputError(f"{self.path} has no code {code}; its datasheet lists {listed}")
        if (chosen := own.choose(code)) is None:
            form = quasi_cyclic_form(code.matrix(code.sectors[0]), code.structure.get(SINGLE))
            raise InputError(
                f"{self.path} has no code with the matrix of {code.name}, whose lifting size is "
                f"{form.lift}; its datasheet lists {listed}"
            )
        return replace(self, chosen=chosen)

    def verilog(self, core: Core) -> bytes:
        """The core's file as it is now, whatever was built."""
        content = read_bytes(self.path / core.file)
        if sha256(content) != self.files[core.file]:
            warn(f"{self.path / core.file} has changed since it was built; using it as it is")
        return content

    def manifest(self) -> dict[str, Any]:
        code = self.code
        return {
            "format": FORMAT,
            "format_version": FORMAT_VERSION,
            "generator": f"tannerforge {__version__}",
            "spec": self.spec.as_dict(),
            "cores": [core.as_dict() for core in self.cores],
            "files": dict(self.files),
            "code": {
                "name": code.name,
                "matrices": {sector: matrix_file(sector) for sector in code.sectors},
                "punctured": list(code.punctured),
                "filler": list(code.filler),
                "transmitted": code.transmitted and list(code.transmitted),
                "priors": None if code.priors is None else code.priors.tolist(),
                **_circuit_entries(code),
                **_structure_entry(code),
                **({"list": code.stored_members()} if isinstance(code, CodeList) else {}),
            },
        }

    @cached_property
    def _problems(self) -> dict[str, Problem]:
        code = self.chosen or self.code
        return {core.sector: Problem.of(code, self.spec, core.sector) for core in self.cores}


def matrix_file(sector: str) -> str:
    return f"{sector}.alist"


def load_design(path: str | Path) -> Design:
    """Open a design folder."""
    folder = Path(path)
    # No build will ever give this code a folder, so "build one" would be poor advice.
    if "polar" in str(path) and not os.path.lexists(path) and (code := built_in(str(path))):
        refuse_hardware(code)
    stored = _read_manifest(folder)
    try:
        return _design_from(folder, stored)
    except InputError:
        raise
    except (KeyError, TypeError, ValueError, AttributeError, OverflowError) as error:
        raise _damaged(folder, f"{type(error).__name__}: {error}") from None


def stored_manifest(folder: Path) -> dict[str, Any]:
    """Return a folder's manifest as it is stored, or nothing if it has none that can be read."""
    try:
        return _read_manifest(folder)
    except InputError:
        return {}


def require_replaceable(folder: Path, *, force: bool) -> list[str]:
    """The files of an earlier build that a new one may replace. Nobody else's are among them."""
    if not folder.exists():
        return []
    if not folder.is_dir():
        raise InputError(f"{folder} is a file; give --out a new or empty folder")
    if not (folder / MANIFEST).exists():
        if any(folder.iterdir()) and not force:
            raise InputError(
                f"{folder} holds files that are not a design; give --out a new or empty folder, "
                "or add the design beside them with --force"
            )
        return []
    try:
        files = _read_manifest(folder)["files"]
    except InputError:
        if force:
            return []
        raise InputError(
            f"{folder / MANIFEST} is not a design that this release can read; "
            "give --out another folder, or replace it with --force"
        ) from None
    present = [name for name in files if (folder / name).is_file()]
    for name in present:
        if not force and sha256(read_bytes(folder / name)) != files[name]:
            raise InputError(
                f"{folder / name} was edited after it was built; give --out another folder, "
                "or discard the edit with --force"
            )
    return [*present, MANIFEST]


def write_folder(design: Design, contents: Mapping[str, str], *, force: bool) -> None:
    """Write the design, replacing an earlier one's files and keeping all others."""
    folder = design.path.resolve()
    earlier = require_replaceable(design.path, force=force)
    contents = {**contents, MANIFEST: json.dumps(design.manifest(), indent=2) + "\n"}
    for name in contents:
        if (folder / name).is_dir() or (
            (folder / name).exists() and not force and name not in earlier
        ):
            raise InputError(f"{design.path / name} is in the way; move it, or give another --out")
    with staging_folder(folder) as staging:
        for name, text in contents.items():
            (staging / name).write_bytes(text.encode())
        if not folder.exists():
            staging.rename(folder)
            return
        for name in contents:
            (staging / name).replace(folder / name)
    for name in set(earlier) - set(contents):
        (folder / name).unlink()


def _read_manifest(folder: Path) -> dict[str, Any]:
    if not (folder / MANIFEST).is_file():
        raise InputError(
            f"{folder} has no {MANIFEST}; give a folder that `tannerforge build` wrote"
        )
    content = read_bytes(folder / MANIFEST)
    try:
        stored = json.loads(content)
    except (ValueError, RecursionError) as error:
        raise _damaged(folder, str(error)) from None
    if not isinstance(stored, dict) or stored.get("format") != FORMAT:
        raise _damaged(folder, f"its format is not {FORMAT}")
    if stored.get("format_version") != FORMAT_VERSION:
        raise InputError(
            f"{folder / MANIFEST} has format version {stored.get('format_version')}, and this "
            f"release reads {FORMAT_VERSION}; upgrade Tannerforge"
        )
    files = stored.get("files")
    if not isinstance(files, dict) or not all(map(_FILE_NAME.fullmatch, files)):
        raise _damaged(folder, "its files are not plain names")
    return stored


def _design_from(folder: Path, stored: dict[str, Any]) -> Design:
    files, about = stored["files"], stored["code"]
    matrices = {}
    for sector, name in about["matrices"].items():
        if files[name] != sha256(read_bytes(folder / name).replace(b"\r\n", b"\n")):
            raise InputError(f"{folder / name} has changed since it was built; build it again")
        matrices[sector] = read_alist(folder / name)
    code = Code(
        name=str(about["name"]),
        matrices=matrices,
        priors=about["priors"],
        punctured=about["punctured"],
        filler=about["filler"],
        transmitted=about["transmitted"],
        observables=_observables_from(about.get("observables"), matrices),
        detectors=_detectors_from(about.get("detectors")),
        structure=stored_structure(about.get("structure", {}), matrices),
    )
    if "list" in about:
        code = CodeList.around(code, tuple(map(stored_member, about["list"])))
    spec = spec_from_dict(stored["spec"])
    if not (has_core(spec) and stored["cores"]):
        raise ValueError("it describes no hardware")
    cores = []
    for entry in stored["cores"]:
        top, sector = entry["top"], entry["sector"]
        core = Core.describe(Problem.of(code, spec, sector), top=top, sector=sector)
        if not IDENTIFIER.fullmatch(top) or core.file not in files:
            raise ValueError(f"no core is named {top!r}")
        if "constants_sha256" not in entry:
            core = replace(core, constants_sha256=None)
        elif entry["constants_sha256"] != core.constants_sha256:
            raise InputError(
                f"{folder / core.file} has other tables, priors or strengths than this release "
                f"works out from {MANIFEST}; build the design again, or use the release that "
                f"built it ({printable(str(stored.get('generator')))})"
            )
        core, found = core.with_stored_counts(entry), {**SINGLE_BEAT, **entry}
        for key, value in {**SINGLE_BEAT, **core.as_dict()}.items():
            if found[key] != value:
                raise ValueError(f"{key} is {found[key]}, where the spec gives {value}")
        cores.append(core)
    return Design(path=folder, code=code, spec=spec, cores=tuple(cores), files=files)


def _circuit_entries(code: Code) -> dict[str, Any]:
    """The columns that flip each observable, and a 1 for each detector that is a row."""
    entries: dict[str, Any] = {}
    if code.observables is not None:
        entries["observables"] = gf2.supports(code.observables)
    if code.detectors is not None:
        entries["detectors"] = "".join("01"[kept] for kept in code.detectors.tolist())
    return entries


def _structure_entry(code: Code) -> dict[str, Any]:
    stored = {sector: each.as_dict() for sector, each in code.structure.items()}
    return {"structure": stored} if stored else {}


def _observables_from(
    rows: list[list[int]] | None, matrices: Mapping[str, sparse.csr_matrix]
) -> sparse.coo_matrix | None:
    if rows is None:
        return None
    places = [(row, index(column)) for row, columns in enumerate(rows) for column in columns]
    where = tuple(np.array(places, np.int64).reshape(-1, 2).T)
    return sparse.coo_matrix((np.ones(len(places)), where), (len(rows), matrices["h"].shape[1]))


def _detectors_from(marks: str | None) -> Array | None:
    return None if marks is None else np.array(["01".index(mark) for mark in marks], bool)


def _damaged(folder: Path, cause: str) -> InputError:
    return InputError(f"{folder / MANIFEST} is damaged ({cause}); build the design again")
