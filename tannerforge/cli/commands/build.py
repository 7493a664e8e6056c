"""`python -m hdl.build`, which is also `tannerforge build`."""

import argparse
from pathlib import Path

from golden.base.text import table
from hdl.architectures.registry import decoders_with_hardware
from tannerforge.cli.command import Outcome
from tannerforge.cli.input_options import add_code_arguments, code_from
from tannerforge.cli.run_options import add_health_argument
from tannerforge.cli.setting_options import add_setting_arguments, specs_from

SUMMARY = "Generate a design folder: Verilog, a datasheet and a testbench."
EXAMPLE = "tannerforge build --code 255_32 --bits 6 --out build/255_32"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_code_arguments(parser, several=True)
    parser.add_argument(
        "--decoder",
        metavar="NAME",
        help="as in sbms or minsum:bits=8 (default: sbms for a quantum code, layered for several "
        "codes, otherwise minsum)",
    )
    parser.add_argument("--out", type=Path, metavar="DIR", help="default: build/CODE")
    parser.add_argument("--name", help="start of the modules' names (default: a unique one)")
    parser.add_argument(
        "--force",
        action="store_true",
        help="write into a folder of other files, and replace an earlier design's edited files",
    )
    add_health_argument(parser)
    add_setting_arguments(parser, decoders_with_hardware())


def run(arguments: argparse.Namespace) -> Outcome:
    from golden.codes.polar import refuse_hardware
    from hdl.design.generate import build_design, plain_name

    code = code_from(arguments)
    refuse_hardware(code)
    (spec,) = specs_from(arguments, [arguments.decoder], code)
    design = build_design(
        code,
        spec,
        arguments.out or Path("build", plain_name(code.name)),
        sector=arguments.sector,
        name=arguments.name,
        force=arguments.force,
        health_check=arguments.health_check,
    )
    worst = "worst cycles for a window" if spec.takes_streams else "worst cycles"
    rows = [("core", "Verilog", "checks", "columns", "cycles per iteration", worst)]
    rows += [
        (c.sector, c.file, str(c.m), str(c.n), str(c.cycles_per_iteration), str(c.worst_cycles))
        for c in design.cores
    ]
    text = f"{design.path}: {spec}\n{table(rows)}\nports and timing: {design.path / 'datasheet.md'}"
    return Outcome(data=design.manifest() | {"warnings": arguments.warnings}, text=text)
