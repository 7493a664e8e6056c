"""Compiling a core with Verilator, for cocotb or for the C++ harness."""

import re
import shlex
import shutil
from collections.abc import Sequence
from importlib.metadata import version
from pathlib import Path

from golden.base.cache import cached_folder
from golden.base.errors import CheckError, MissingToolError
from golden.base.parallel import usable_processors
from golden.base.progress import announce
from sim import tools
from sim.simulators.source import FILE_NAME, VerilogSource
from tannerforge_runner.process import first_error, run_program

PROGRAM = "program"
MAKEFILE = Path(__file__).with_name("model.mk")
HARNESS = Path(__file__).with_name("harness.cpp")

UNIT_BYTES = 1_500_000
"""C++ in one compiler run: enough to repay reading the headers, and little enough to share out."""
MOST_COMPILERS = 8

# Without gate optimization, and with nodes not inlined, those of one kind share most of their C++.
# That keeps the build short and the program inside the processor's caches. All else is inlined,
# because Verilator's time and memory grow with the number of instances.
_NODES_APART = ['no_inline -module "*_cnu*"', 'no_inline -module "*_vnu*"']
_ARGUMENTS = (
    "--cc --prefix Vtop -Mdir model +1364-2005ext+v --timescale 1ns/1ps --no-timing "
    "-Wno-fatal -Wno-lint -Wno-style --inline-mult 0 -fno-gate --x-initial unique "
    "--no-decoration --output-groups 0 --output-split-cfuncs 500"
)
_PORT = re.compile(r"VL_(?:IN|OUT)\w*\(&(\w+),(\d+),(\d+)")


def cocotb_folder() -> Path:
    folder = tools.package_folder("cocotb")
    if folder is None:
        raise MissingToolError("cocotb was not found; run `pip install cocotb`")
    return folder


def _module_of(source: VerilogSource, wire: str) -> str:
    """A wire such as min_sum.check_3 is in an instance that is named after its module."""
    return "_".join([source.core.top, *wire.split(".")[-2:-1]])


def build_for_cocotb(source: VerilogSource, probes: Sequence[str], *, waveform: bool) -> Path:
    """A program that runs a cocotb bench, which sees only the ports and the wires in `probes`."""
    # Every signal made public costs time, and a writable one is evaluated again at every step.
    access = dict.fromkeys(source.input_widths, "rw")
    families = [re.sub(r"\d+$", "*", name) for name in probes]
    access |= dict.fromkeys([*source.output_widths, *families], "rd")
    return _build(
        source,
        main=(cocotb_folder() / "share/lib/verilator/verilator.cpp").read_text(),
        arguments=["--vpi", *(["--trace-vcd"] if waveform else [])],
        configuration=[
            f'public_flat_{mode} -module "{_module_of(source, name)}" -var "{name.split(".")[-1]}"'
            for name, mode in access.items()
        ],
        settings={
            "TRACE": str(int(waveform)),
            "OPTIMIZE": "-O0" if waveform else "-O1",
            "LIBRARIES": "-Lcocotb -Wl,-rpath-link,cocotb -lcocotbvpi_verilator",
        },
    )


def build_harness(source: VerilogSource, main: Path = HARNESS) -> Path:
    """A program with a C++ `main`. The default decodes a file of frames.

    For each port of the top module, a macro such as HAS_S_AXIS_TLAST is defined.
    """
    text = (
        "".join(f"#define HAS_{port.upper()}\n" for port in source.port_widths) + main.read_text()
    )
    settings = {"TRACE": "0", "OPTIMIZE": "-O1"}
    return _build(source, text, arguments=[], configuration=[], settings=settings)


def _build(
    source: VerilogSource,
    main: str,
    arguments: list[str],
    configuration: list[str],
    settings: dict[str, str],
) -> Path:
    words = [*_ARGUMENTS.split(), *arguments, "--top-module", source.top]
    configuration = [*_NODES_APART, *configuration]

    def fill(folder: Path) -> None:
        tools.make().require()
        announce(f"compiling {source.top} with Verilator")
        work = _work_folder(folder)
        (work / "main.cpp").write_text(main)
        (work / "core.vlt").write_text("\n".join(["`verilator_config", *configuration, ""]))
        _verilate(source, words, work)
        _write_units(work)
        (work / "runtime").symlink_to(_runtime())
        (work / "cocotb").symlink_to(cocotb_folder() / "libs")
        if reason := _make(work, PROGRAM, settings, source.compile_seconds):
            raise CheckError(
                f"the C++ model of {source.core.file} does not compile: {reason}; "
                "check free memory and disk space, or try `--simulator icarus`"
            )
        (work / PROGRAM).rename(folder / PROGRAM)
        shutil.rmtree(work)

    recipe = repr([words, configuration, settings, source.port_widths, version("cocotb")])
    inputs: list[bytes | str] = [*_toolchain(), recipe, main, source.verilog]
    return cached_folder("verilator", inputs, fill) / PROGRAM


def _toolchain() -> list[str]:
    tools.verilator().require()
    flags = tools.compiler_command()[1:]
    return [version("verilator"), tools.compiler().fingerprint(), *flags, MAKEFILE.read_text()]


def _work_folder(folder: Path) -> Path:
    work = folder / "work"
    work.mkdir()
    (work / "verilator").symlink_to(tools.verilator().require().parent.parent)
    shutil.copyfile(MAKEFILE, work / "Makefile")
    return work


def _verilate(source: VerilogSource, words: list[str], work: Path) -> None:
    (work / FILE_NAME).write_bytes(source.verilog)
    log = work / "verilator.log"
    if run_program(
        [tools.verilator().require(), *words, "core.vlt", FILE_NAME],
        folder=work,
        log=log,
        environment={"VERILATOR_ROOT": "verilator"},
        timeout=source.compile_seconds,
    ):
        raise source.does_not_compile("Verilator", first_error(log))
    ports = _PORT.findall((work / "model/Vtop.h").read_text())
    source.check_ports({name: int(high) - int(low) + 1 for name, high, low in ports})


def _write_units(work: Path) -> None:
    """Join Verilator's many files into a few. Code that runs once is compiled without effort."""
    files = [*sorted((work / "model").glob("*.cpp")), work / "main.cpp"]
    for speed in ("fast", "slow"):
        chosen = [file for file in files if file.stem.endswith("__Slow") == (speed == "slow")]
        units: list[list[Path]] = [[]]
        size = 0
        for file in chosen:
            if size > UNIT_BYTES:
                units.append([])
                size = 0
            units[-1].append(file)
            size += file.stat().st_size
        for number, unit in enumerate(units):
            lines = [f'#include "{file.relative_to(work)}"\n' for file in unit]
            (work / f"unit{number}.{speed}.cpp").write_text("".join(lines))


def _runtime() -> Path:
    """Verilator's own objects and its compiled header, which are the same for every design."""

    def fill(folder: Path) -> None:
        announce("compiling Verilator's runtime (once)")
        work = _work_folder(folder)
        if reason := _make(work, "objects", {"TRACE": "1"}, timeout=None):
            raise MissingToolError(
                f"{tools.compiler().path} cannot compile Verilator's runtime: {reason}; "
                "install a C++17 compiler (`apt install g++`), or name one in CXX"
            )
        for file in [*work.glob("*.o"), *work.glob("header*")]:
            file.rename(folder / file.name)
        shutil.rmtree(work)

    return cached_folder("verilator-runtime", _toolchain(), fill)


def _make(work: Path, target: str, settings: dict[str, str], timeout: float | None) -> str | None:
    """Why the build failed, if it did."""
    compiler = shlex.join(tools.compiler_command()).replace("$", "$$")
    jobs = min(usable_processors(), MOST_COMPILERS)
    variables = [f"{name}={value}" for name, value in {**settings, "CXX": compiler}.items()]
    log = work / "make.log"
    status = run_program(
        [tools.make().require(), "-r", "-s", f"-j{jobs}", *variables, target],
        folder=work,
        log=log,
        # An outer make's flags and job server are not meant for this one.
        environment={"MAKEFLAGS": "", "MFLAGS": ""},
        timeout=timeout,
    )
    return first_error(log) if status else None
