"""What a sweep found, as records, a CSV file, a table and a page."""

import csv
import io
import shlex
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from golden.base.files import sha256
from golden.decoders.spec import Spec
from hdl.design.generate import plain_name
from tannerforge.exploration.front import cheaper_tie, clocking
from tannerforge.exploration.sweep import Candidate
from tannerforge.fpga_target import TargetRequest
from tannerforge.reports import labels
from tannerforge.reports.curves import gather
from tannerforge.reports.page import Gallery, Listing, PageTable, Paragraph, Section, page
from tannerforge.reports.pareto_plots import ParetoPoint, pareto_plot
from tannerforge.reports.style import Plot
from tannerforge.reports.terminal import rate_cells


@dataclass(frozen=True, kw_only=True)
class SweepResults:
    """Every spec of a sweep, and those of them that are on the Pareto front."""

    candidates: Sequence[Candidate]
    front: Sequence[Candidate]
    area_source: str
    area_detail: str
    """Which core was counted, and for which device."""
    device: TargetRequest
    code_flags: Sequence[str]
    notes: Sequence[str]

    @property
    def title(self) -> str:
        (study,) = gather([self.front[0].tally])
        point = labels.point_name(study, self.front[0].tally.metadata["point"])
        return ", ".join(filter(None, [labels.title(study), point]))

    @property
    def sources(self) -> str:
        return f"rates: golden; area: {self.area_source} ({self.area_detail})"

    @cached_property
    def others(self) -> list[Candidate]:
        chosen = {each.spec for each in self.front}
        rest = [each for each in self.candidates if each.spec not in chosen]
        return sorted(rest, key=lambda each: each.rate)

    def build_command(self, spec: Spec) -> str:
        name = plain_name(self.front[0].tally.metadata["code"])
        folder = f"build/{name}_{sha256(str(spec))[:6]}"
        return shlex.join(
            ["tannerforge", "build", *self.code_flags, "--decoder", str(spec), "--out", folder]
        )

    def records(self) -> list[dict[str, Any]]:
        """Return a record of every spec, the front first. None stands for what was not measured."""
        ordered = enumerate([*self.front, *self.others], start=1)
        return [self._record(each, n if n <= len(self.front) else None) for n, each in ordered]

    def as_csv(self) -> str:
        records, text = self.records(), io.StringIO()
        writer = csv.DictWriter(text, list(records[0]), lineterminator="\n")
        writer.writeheader()
        writer.writerows(records)
        return text.getvalue()

    def rows(self, records: Sequence[dict[str, Any]]) -> list[list[str]]:
        """Return a header and a row for each record, with only the settings that were swept."""
        specs = [each.spec for each in self.candidates]
        swept = [name for name in self._settings if len({getattr(s, name) for s in specs}) > 1]
        clock = self.device.known_clock(self.front[0].routed_mhz)
        areas = self._area_columns
        header = ["#", *swept, "errors/shots", "rate", "95% interval"]
        header += [*areas.values(), "mean/worst cycles"]
        has_rates = self.front[0].bits_per_cycle is not None
        header += ["least bits a cycle"] * has_rates
        timed = [f"MHz ({clock.source})", "mean/worst ns"] if clock else []
        rows = [header + timed + ["least Mb/s"] * (has_rates and bool(clock))]
        for each in records:
            row = [
                str(each["front"] or ""),
                *(str(each[name]).lower().removesuffix(".0") for name in swept),
                f"{each['errors']:,}/{each['shots']:,}",
                *rate_cells(each["errors"], each["shots"]),
                *("-" if each[key] is None else f"{each[key]:,}" for key in areas),
                f"{each['mean_cycles']:.1f}/{each['worst_cycles']:,}",
            ]
            row += [f"{each['bits_per_cycle']:.3g}"] if has_rates else []
            if each["clock_mhz"]:
                times = f"{each['mean_ns']:,.0f}/{each['worst_ns']:,.0f}"
                row += [f"{each['clock_mhz']:.1f}", times]
                row += [f"{each['mbps']:,.4g}"] if has_rates else []
            rows.append(row + ["-"] * (len(rows[0]) - len(row)))
        return rows

    def remarks(self) -> list[str]:
        """Return what a reader must know before choosing a point."""
        ties: dict[int, list[str]] = {}
        for number, each in enumerate(self.front, start=1):
            if (tie := cheaper_tie(each, self.front)) is not None:
                ties.setdefault(tie + 1, []).append(f"#{number}")
        remarks = [
            f"Within the noise of #{tie}, which is no larger and no slower: {', '.join(numbers)}."
            for tie, numbers in ties.items()
        ]
        if clean := sum(not each.tally.errors for each in self.candidates):
            remarks.append(
                f"{clean} of the specs made no error, so their rates are only bounded and cannot "
                "be ranked; raise --max-shots, or choose a noisier point."
            )
        if unknown := sum(each.area is None for each in self.candidates):
            remarks.append(
                f"Area was not measured for {unknown} of {len(self.candidates)} specs: each "
                "differs only in tuning from a measured one that failed no more often, perhaps by "
                "chance. One may be somewhat smaller; --per-class measures more."
            )
        if self._clocking_swept and not self.front[0].routed_mhz:
            remarks.append(
                f"The clock rate depends on {' and '.join(self._clocking_swept)}, so cycles and "
                "assumed times do not compare. Each value has its own front; --route joins them."
            )
        return [*remarks, *self.notes]

    def plot(self) -> Plot:
        numbers = {each.spec: number for number, each in enumerate(self.front, start=1)}
        # Cycles compare only at one value of the setting that moves the clock rate most.
        ordered = sorted(
            self.candidates, key=lambda each: ([*clocking(each).values()][:1], each.worst_cycles)
        )
        marks = [
            ParetoPoint(
                area=each.area,
                tally=each.tally,
                series=f"at worst {each.worst_cycles:,} cycles"
                + "".join(f", {name} = {clocking(each)[name]}" for name in self._clocking_swept)
                + (", fixed latency" if each.has_fixed_latency else ""),
                number=numbers.get(each.spec),
            )
            for each in ordered
            if each.area is not None
        ]
        (study,) = gather([self.front[0].tally])
        return pareto_plot(
            marks,
            title=self.title,
            subtitle=f"{self.sources}\nbars: 95% confidence; numbered: the front",
            rate_name=labels.rate_name(study),
            area_name=f"{next(iter(self._area_columns.values()))} ({self.area_source})",
        )

    def as_page(self, command: str) -> str:
        records = self.records()
        front, rest = records[: len(self.front)], records[len(self.front) :]
        commands = [(f"#{each['front']}", each["build"]) for each in front]
        remarks = map(Paragraph, self.remarks())
        sections = [
            Section("The front", [self._table(front), *remarks, Gallery([self.plot()])]),
            Section("Commands", [Listing([*commands, ("This page", command)])]),
        ]
        if rest:
            sections.append(Section("The other specs", [self._table(rest)]))
        return page(self.title, sections)

    @cached_property
    def _settings(self) -> list[str]:
        """The settings of all the specs. One spec leaves out some that are at their defaults."""
        return list(dict.fromkeys(name for each in self.candidates for name in each.spec.as_dict()))

    @cached_property
    def _area_columns(self) -> dict[str, str]:
        """The heading of each record's key that the table shows. The plot shows the first."""
        if self.front[0].lut_sites is None:
            return {"luts": "LUTs"}
        columns = {"lut_sites": "LUT sites"}
        if self.front[0].clbs is not None:
            columns["clbs"] = "least CLBs"
        if any(each.block_rams for each in self.candidates):
            columns["block_rams"] = "block RAMs"
        return columns

    @cached_property
    def _clocking_swept(self) -> list[str]:
        found = [clocking(each) for each in self.candidates]
        return [name for name in found[0] if len({each[name] for each in found}) > 1]

    def _table(self, records: Sequence[dict[str, Any]]) -> PageTable:
        first = 0 if records[0]["front"] else 1  # Only the front is numbered.
        header, *rows = (row[first:] for row in self.rows(records))
        return PageTable(caption=self.sources, header=header, rows=rows, text_columns=0)

    def _record(self, each: Candidate, number: int | None) -> dict[str, Any]:
        clock = self.device.known_clock(each.routed_mhz)
        tie = cheaper_tie(each, self.front) if number else None
        return {
            "front": number,
            **{name: getattr(each.spec, name) for name in self._settings},
            "shots": each.tally.shots,
            "errors": each.tally.errors,
            "rate": each.rate,
            "rate_low": each.interval[0],
            "rate_high": each.interval[1],
            "rate_source": "golden",
            "within_noise_of": None if tie is None else tie + 1,
            "luts": each.luts,
            "registers": each.registers,
            "area_source": None if each.luts is None else self.area_source,
            "mean_cycles": each.mean_cycles,
            "worst_cycles": each.worst_cycles,
            "clock_mhz": clock and clock.megahertz,
            "clock_source": clock and clock.source,
            "mean_ns": clock and clock.nanoseconds(each.mean_cycles),
            "worst_ns": clock and clock.nanoseconds(each.worst_cycles),
            "build": self.build_command(each.spec),
            # Last, so that scripts which read the CSV file's columns by position still work.
            "lut_sites": each.lut_sites,
            "block_rams": each.block_rams,
            "clbs": each.clbs,
            "bits_per_cycle": each.bits_per_cycle,
            "mbps": clock and each.bits_per_cycle and each.bits_per_cycle * clock.megahertz,
        }
