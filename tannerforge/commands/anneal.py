"""`tannerforge anneal`."""

import argparse
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from golden import options
from golden.channels.options import add_channel_arguments, channels_from
from golden.decoders.annealing_spec import AnnealerSpec, ParitySpec
from golden.support.command import Outcome, printable, table
from golden.support.errors import InputError
from qpu.samplers.options import add_annealer_arguments, annealer_from

SUMMARY = "Show what more anneals buy: expected error rates, throughput and time to solution."
EXAMPLE = "tannerforge anneal --code gallager_2_3_105 --decoder qbp --points 7 --anneals 1,10,100"


def _counts(text: str) -> list[int]:
    return [options.positive_integer(item) for item in text.split(",")]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_code_arguments(parser)
    add, count = parser.add_argument, options.positive_integer
    add("--decoder", metavar="NAME", help="default: qubo for a quantum code, otherwise qu4fec")
    add("--frames", type=count, default=50, metavar="N", help="blocks at each point (default: 50)")
    add("--anneals", type=_counts, metavar="X,Y", help="default: 1, 2, 5, 10, ... up to --reads")
    add("--blocks", type=count, default=1, metavar="N", help="in a frame, for the FER (default: 1)")
    add("--gap", action="store_true", help="also find the energy gap to simulated annealing")
    add("--seed", type=options.seed, default=0, metavar="S", help="default: 0")
    add_channel_arguments(parser)
    options.add_setting_arguments(parser, ParitySpec)
    add_annealer_arguments(parser)


def run(arguments: argparse.Namespace) -> Outcome:
    from tannerforge.experiments.anneals import median_energy_gap, summarize, survey_point

    code = options.code_from(arguments)
    name = arguments.decoder or ("qubo" if code.is_css or code.priors is not None else "qu4fec")
    (spec,) = options.specs_from(arguments, [name], code)
    if not isinstance(spec, ParitySpec):
        raise InputError(f"{spec.decoder} does not anneal whole frames; use qbp, qu4fec or qubo")
    steps = (step * 10**power for power in range(8) for step in (1, 2, 5))
    anneals = arguments.anneals or [*(count for count in steps if count < spec.reads), spec.reads]
    if max(anneals) > spec.reads:
        raise InputError(
            f"{spec.reads} reads cannot show what {max(anneals)} anneals find; raise --reads"
        )
    if arguments.blocks > arguments.frames:
        raise InputError(f"a frame needs {arguments.blocks} distinct blocks; raise --frames")
    channels, annealer = channels_from(arguments, code), annealer_from(arguments, spec)
    points = []
    for channel in channels:
        shots = (channel, arguments.frames, arguments.seed)
        surveyed = survey_point(spec, annealer, *shots)
        points.append(summarize(surveyed, channel, anneals, arguments.blocks))
        if arguments.gap:
            ideal = survey_point(_reference_spec(spec), None, *shots)
            points[-1]["median_energy_gap"] = median_energy_gap(surveyed, ideal)
    data = {
        "code": code.name,
        "channel": channels[0].describe(),
        "spec": spec.as_dict(),
        "source": annealer.source,
        "blocks": arguments.blocks,
        "points": points,
    }
    lines = [printable(f"{code.name}, {spec} ({annealer.source})")]
    return Outcome(data=data, text="\n".join(lines + _text(channels[0].describe()["axis"], points)))


def _reference_spec(spec: ParitySpec) -> ParitySpec:
    """The same QUBO and reads, under simulated annealing with its defaults."""
    usual = type(spec)(decoder=spec.decoder)
    changed = [each.name for each in AnnealerSpec.settings() if each.name != "reads"]
    return replace(spec, **{name: getattr(usual, name) for name in changed})


def _text(axis: str, points: Sequence[dict[str, Any]]) -> list[str]:
    lines = []
    for point in points:
        header = ["anneals", f"anneal time (µs, {point['timing_source']})"]
        rows = [[*header, "expected BER", "expected FER", "expected Mbit/s"]]
        keys = ("anneals", "anneal_us", "expected_ber", "expected_fer", "expected_mbps")
        for row in point["expected"]:
            rows.append([_figure(row[key], "g" if "anneal" in key else ".3g") for key in keys])
        lines += [
            "",
            f"{axis} {point['point']:g}: counted {point['errors']} block errors in "
            f"{point['shots']}, and no read was right in {point['never_solved']}",
            f"median time to solution (µs): {_figure(point['median_time_to_solution_us'], '.4g')}",
        ]
        if "median_energy_gap" in point:
            gap = _figure(point["median_energy_gap"], ".2%")
            lines.append(f"median energy gap to simulated annealing: {gap}")
        lines.append(table(rows))
    return lines


def _figure(value: float | None, style: str) -> str:
    return "-" if value is None else format(value, style)
