"""`tannerforge synth`."""

import argparse
import math
import re
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from golden.base.errors import InputError
from golden.base.text import table
from hdl.flow.targets import TARGETS
from tannerforge.cli.command import Outcome
from tannerforge.cli.input_options import add_design_arguments
from tannerforge.cli.run_options import add_clock_argument, add_seed_argument
from tannerforge.cli.target_options import add_target_argument, target_from
from tannerforge.fpga_target import ASSUMED_MEGAHERTZ, PLACER_SEED, TargetRequest

if TYPE_CHECKING:
    from hdl.design.folder import Design
    from hdl.design.manifest import Core

SUMMARY = "Measure a design's area with Yosys, and its clock rate with nextpnr."
EXAMPLE = "tannerforge synth build/144_12 --target ecp5-85f --route --budget 400ns"

_NANOSECONDS = {"ns": 1, "us": 1e3, "µs": 1e3, "ms": 1e6}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_design_arguments(parser)
    add = parser.add_argument
    add_target_argument(add)
    add("--route", action="store_true", help="place and route, on ECP5 or iCE40")
    add_seed_argument(parser, "the placer", default=PLACER_SEED)
    add(
        "--budget",
        type=_duration,
        metavar="TIME",
        help="say how many iterations fit in, say, 400ns",
    )
    add_clock_argument(
        parser, f"the clock to assume without --route (default: {ASSUMED_MEGAHERTZ:g})"
    )


def run(arguments: argparse.Namespace) -> Outcome:
    from hdl.design.folder import load_design
    from hdl.flow import yowasp

    request = target_from(arguments)
    name = request.name
    router = TARGETS[name].family.router
    if arguments.seed >= 2**31:
        raise InputError(f"the seed {arguments.seed} is too large for nextpnr; use one below 2^31")
    design = load_design(arguments.design)
    cores = [_measure(design, core, request, arguments) for core in design.select(arguments.sector)]
    tools = ["yosys", router] if arguments.route else ["yosys"]
    versions = {tool: yowasp.version(f"yowasp-{tool}") for tool in tools}
    used = ", ".join(f"{tool} {version}" for tool, version in versions.items())
    worst_of = " for one window" if design.spec.takes_streams else ""
    blocks = [table(_rows(core, arguments.budget, worst_of)) for core in cores]
    return Outcome(
        data={
            "source": "routed" if arguments.route else "synthesis",
            "target": name,
            "device": TARGETS[name].device,
            "versions": versions,
            "spec": design.spec.as_dict(),
            "cores": cores,
        },
        text="\n".join([f"{TARGETS[name].device} ({used})", *blocks]),
    )


def _measure(
    design: "Design", core: "Core", request: TargetRequest, arguments: argparse.Namespace
) -> dict[str, Any]:
    from hdl.architectures.registry import ARCHITECTURES
    from hdl.flow.fit import require_fit
    from hdl.flow.routing import route
    from hdl.flow.synthesis import synthesize
    from hdl.flow.vivado import write_vivado_script

    target, verilog, problem = TARGETS[request.name], design.verilog(core), design.problem(core)
    synthesis = synthesize(verilog, core.top, target.family)
    facts = {
        "sector": core.sector,
        "top": core.top,
        **synthesis.area.as_dict(),
        "lut_share": synthesis.area.luts / target.luts,
        "lut_site_share": synthesis.area.lut_sites / target.luts,
        "logic_depth": synthesis.logic_depth,
    }
    clock = request.clock()
    if not target.family.router:
        script = write_vivado_script(design, core, target, clock.megahertz)
        facts["vivado_script"] = script and str(script)
    if arguments.route:
        require_fit(core.top, synthesis.area, problem, target)
        routed = route(verilog, core, target, arguments.seed)
        facts |= asdict(routed) | {"seed": arguments.seed}
        clock = request.clock(routed.fmax_mhz)
    if arguments.route or arguments.clock or arguments.budget:
        facts |= {
            "clock_mhz": clock.megahertz,
            "clock_source": clock.source,
            "ns_per_iteration": clock.nanoseconds(core.cycles_per_iteration),
            "worst_cycles": core.worst_cycles,
            "worst_latency_ns": clock.nanoseconds(core.worst_cycles),
        }
    architecture = ARCHITECTURES.of(design.spec)
    if core.has_current_timing and (rates := architecture.bits_per_cycle(problem)):
        facts |= {"clock_mhz": clock.megahertz, "clock_source": clock.source}
        facts["throughput"] = [
            {"code": code, "bits_per_cycle": rate, "mbps": rate * clock.megahertz}
            for code, rate in zip(core.codes or [design.code.name], rates, strict=True)
        ]
    if arguments.budget:
        cycles = math.floor(arguments.budget * clock.megahertz / 1000 + 1e-9)
        facts["budget_ns"] = arguments.budget
        if not core.has_current_timing:
            raise InputError(
                f"design.json gives {core.file} other cycle counts than this release would, so "
                "--budget cannot advise on it; build the design again, or leave out --budget"
            )
        budget = architecture.within_budget(problem, cycles)
        facts |= {"iterations_in_budget": budget.iterations, **budget.facts}
        facts["budget_remark"] = budget.remark
    return facts


def _area_rows(facts: dict[str, Any]) -> list[list[str]]:
    occupied = [
        f"{facts['lut_sites']:,} LUT sites ({facts['lut_site_share']:.1%} of the device)",
        f"{facts['ffs']:,} registers",
        f"{facts['block_rams']:,} block RAM{'s' * (facts['block_rams'] != 1)}",
    ]
    if "clbs" in facts:
        occupied.append(f"at least {facts['clbs']:,} CLBs")
    cells = [f"{facts['luts']:,} LUTs", f"{facts['carries']:,} carry cells"]
    if facts["memories"]:
        cells.append(f"{facts['memories']:,} memory cells")
    if facts["logic_depth"] is not None:
        cells.append(f"{facts['logic_depth']} cells deep")
    return [
        [facts["sector"], f"{', '.join(occupied)} (synthesis)"],
        ["  netlist", f"{', '.join(cells)} (synthesis)"],
    ]


def _rows(facts: dict[str, Any], budget: float | None, worst_of: str) -> list[list[str]]:
    rows = _area_rows(facts)
    if "ns_per_iteration" in facts:
        timing = (
            f"{facts['clock_mhz']:.1f} MHz ({facts['clock_source']}): "
            f"{facts['ns_per_iteration']:.1f} ns an iteration, and at worst "
            f"{facts['worst_cycles']} cycles or {facts['worst_latency_ns']:.0f} ns{worst_of}"
        )
        rows.append(["  clock", timing])
    if codes := facts.get("throughput"):
        least, most = (f"{pick(each['mbps'] for each in codes):,.4g}" for pick in (min, max))
        span = most if least == most else f"{least} to {most}"
        at = f"at {facts['clock_mhz']:.1f} MHz ({facts['clock_source']})"
        rows.append(["  throughput", f"{span} Mb/s of information {at}, with every iteration run"])
    if budget:
        fitting = f"{facts['iterations_in_budget']} iterations fit in {budget:g} ns"
        rows.append(["  budget", fitting + facts["budget_remark"]])
    if path := facts.get("critical_path"):
        split = f"{path['logic_ns']:.1f} ns of logic and {path['routing_ns']:.1f} ns of routing"
        used, available = facts["logic_cells"], facts["available_logic_cells"]
        wrapper = f"{facts['wrapper']['luts']:,} LUTs and {facts['wrapper']['ffs']:,} registers"
        rows += [
            ["  critical path", f"{split}, from {path['start']} to {path['end']}"],
            ["  placed", f"{used:,} of {available:,} logic cells ({used / available:.1%})"],
            ["  wrapper", f"{wrapper}: placed, but not in the core's count"],
        ]
    if script := facts.get("vivado_script"):
        rows.append(["  Vivado", f"{script} (not run)"])
    return rows


def _duration(text: str) -> float:
    """Return a time such as 1.5us in nanoseconds."""
    parts = re.fullmatch(r"(\d{1,9}(?:\.\d*)?) ?(ns|us|µs|ms)", text)
    if not parts or not float(parts[1]):
        raise argparse.ArgumentTypeError(
            f"{text!r} is not a time; write one such as 400ns or 1.5us"
        )
    return float(parts[1]) * _NANOSECONDS[parts[2]]
