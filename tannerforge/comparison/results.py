"""All that a comparison found, and the verdict that it supports."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

from golden.decoders.registry import ALGORITHMS
from hdl.architectures.registry import has_core
from qpu.decoders.algorithm import GateAlgorithm, annealer_algorithm
from qpu.specs.annealing import AnnealerSpec
from tannerforge.comparison import timings
from tannerforge.comparison.alpha import alpha_of, offset_of
from tannerforge.comparison.cores import CoreFacts, CoreOptions, examine_core
from tannerforge.comparison.pairs import PairedTest, pair_up
from tannerforge.comparison.ratios import RateRatio, rate_ratios
from tannerforge.comparison.runs import ComparedDecoder, Comparison
from tannerforge.comparison.timings import ACCESS, ANNEAL, CORE, Timing, duration, rounded
from tannerforge.experiments.tasks import Task
from tannerforge.reports import labels
from tannerforge.reports.curves import Study, gather

if TYPE_CHECKING:
    from tannerforge.comparison.chips import ChipFacts


@dataclass(frozen=True, kw_only=True, eq=False)
class ComparisonResults:
    comparison: Comparison
    pairs: list[PairedTest]
    timings: list[Timing]
    cores: dict[str, CoreFacts]
    chips: dict[str, "ChipFacts"]
    """These and the `cores` are keyed by the decoder's label."""

    @cached_property
    def study(self) -> Study:
        (study,) = gather(tally for each in self.comparison.decoders for tally in each.tallies)
        return study

    @property
    def focus(self) -> str:
        """The words for the point at which latency is given, such as "at p = 0.04"."""
        return self._where(self.comparison.channels[self.comparison.focus].shown_point)

    def ratios(self, pair: PairedTest) -> list[RateRatio]:
        decoders = {each.label: each for each in self.comparison.decoders}
        return rate_ratios(decoders[pair.rival], decoders[pair.reference])

    def _where(self, point: float | None) -> str:
        return "on the circuit" if point is None else f"at {labels.point_name(self.study, point)}"

    def verdict(self) -> list[str]:
        """Return paragraphs on errors, on latency, and on where the figures come from."""
        errors = [
            f"{self._pair_sentence(pair)} {self._ratio_sentence(pair)}" for pair in self.pairs
        ]
        if not errors:
            (only,) = self.comparison.decoders
            tally = only.tallies[self.comparison.focus]
            errors = [f"{only.label} failed on {tally.errors:,} of {tally.shots:,} frames."]
            errors.insert(0, f"There is one decoder, and so no comparison; {self.focus},")
        errors += [choice.sentence for choice in self.comparison.alphas]
        errors += [tuning.sentence for tuning in self.comparison.tunings]
        parts = errors, self._latency_sentences(), self._source_sentences()
        return [" ".join(sentences) for sentences in parts if sentences]

    def as_dict(self) -> dict[str, Any]:
        return {
            "verdict": self.verdict(),
            "pairs": [
                {"reference": pair.reference, "rival": pair.rival, **asdict(pair.total)}
                | {"p_value": pair.total.p_value, "better": pair.better}
                | {"points": [{"point": x, **asdict(split)} for x, split in pair.splits.items()]}
                | {"ratios": [ratio.as_dict() for ratio in self.ratios(pair)]}
                for pair in self.pairs
            ],
            "latency_point": self.comparison.channels[self.comparison.focus].shown_point,
            "latency": [asdict(timing) for timing in self.timings],
            "cores": [
                {"decoder": label, "cycles_source": core.cycles_source, **asdict(core)}
                for label, core in self.cores.items()
            ],
            "alphas": [
                {
                    "decoder": each.decoder,
                    "alpha": alpha_of(each.spec),
                    "offset": offset_of(each.spec),
                    "default": alpha_of(each.default),
                    "default_offset": offset_of(each.default),
                    # The default may share its α with a spec that has no offset.
                    "default_errors": each.errors[each.default],
                    "frames": each.frames,
                    "errors": {f"{alpha_of(spec):g}": n for spec, n in each.errors.items()},
                }
                for each in self.comparison.alphas
            ],
            "tuning": [tuning.as_dict() for tuning in self.comparison.tunings],
            "annealers": [
                {"decoder": label, **asdict(chip), "is_embedded": bool(chip.qubits)}
                for label, chip in self.chips.items()
            ],
        }

    def _pair_sentence(self, pair: PairedTest) -> str:
        total, reference = pair.total, pair.reference
        if not total.frames:
            return f"No record is left of the frames that {reference} and {pair.rival} both saw."
        (rival,) = (each for each in self.comparison.decoders if each.label == pair.rival)
        counts = (
            f"On the same {total.frames:,} frames, {reference} failed on "
            f"{total.both + total.only_reference:,} and {pair.rival} ({rival.recipe.source}) on "
            f"{total.both + total.only_rival:,}"
        )
        chance = "p-value below 0.001" if total.p_value < 0.001 else f"p-value {total.p_value:.2g}"
        if pair.better is None:
            return f"{counts}, which does not show a difference ({chance})."
        apart = [x for x, split in pair.splits.items() if split.only_reference or split.only_rival]
        where = ""
        if len(apart) == 1 < len(pair.splits):
            where = f", though they differed only {self._where(apart[0])}"
        return f"{counts}: {pair.better} makes fewer errors ({chance}){where}."

    def _ratio_sentence(self, pair: PairedTest) -> str:
        *first, last = (
            f"{ratio.words} {self._where(ratio.point)} ({ratio.counts})"
            for ratio in self.ratios(pair)
        )
        points = f"{', '.join(first)} and {last}" if first else last
        return f"The error rate of {pair.rival} over that of {pair.reference} is: {points}."

    def _latency_sentences(self) -> list[str]:
        full = {(each.decoder, each.kind): each for each in self.timings if each.is_full}
        cores = [each for each in full.values() if each.kind == CORE]
        sentences = [
            f"{each.decoder} takes {duration(each.mean_ns)} a frame on average and "
            f"{duration(each.worst_ns or 0)} at worst ({self.cores[each.decoder].clock})."
            for each in cores
        ]
        alike: dict[str, list[str]] = {}
        for (label, kind), anneal in full.items():
            if kind == ANNEAL and (access := full.get((label, ACCESS))):
                text = (
                    f"{duration(anneal.mean_ns)} of annealing, or {duration(access.mean_ns)} of "
                    f"full access time ({anneal.setting}, {anneal.origin})"
                )
                if cores:
                    first, second = (
                        rounded(t.mean_ns / cores[0].mean_ns) for t in (anneal, access)
                    )
                    text += f": {first} and {second} times the mean of {cores[0].decoder}"
                alike.setdefault(text, []).append(label)
        for text, names in alike.items():
            sentences.append(f"{' and '.join(names)} take{'s' * (len(names) == 1)} {text}.")
        for each in self.comparison.decoders:
            if (each.label, ANNEAL) in full:
                sentences += self._annealer_remarks(each)
        return [f"{self.focus[0].upper()}{self.focus[1:]},", *sentences] if sentences else []

    def _annealer_remarks(self, decoder: ComparedDecoder) -> Iterator[str]:
        spec, chip, label = decoder.spec, self.chips[decoder.label], decoder.label
        assert isinstance(spec, AnnealerSpec)
        if not chip.qubits:
            yield f"{label} was not embedded ({chip.source}), so its QPU times are hypothetical."
        if annealer_algorithm(spec).annealed_share < 1:
            tally = decoder.tallies[self.comparison.focus]
            yield (
                f"{label} annealed {tally.counts['reads'] // spec.reads:,} problems in "
                f"{tally.shots:,} frames; its times are means over all the frames, and leave out "
                "its first stage."
            )

    def _source_sentences(self) -> list[str]:
        ran_on = {each.label: each.recipe.source for each in self.comparison.decoders}
        sentences = [
            f"The cycles of {label} were counted by the {ran_on[label]}."
            if ran_on[label] != "golden"
            else f"The cycles of {label} were verified on its RTL with {core.rtl_frames:,} of "
            "these frames."
            if core.rtl_frames
            else f"The cycles of {label} are the golden model's: {core.why_unchecked}."
            for label, core in self.cores.items()
        ]
        sources = dict.fromkeys(
            each.recipe.source
            for each in self.comparison.decoders
            if isinstance(each.spec, AnnealerSpec) and each.recipe.source != "qpu"
        )
        if sources:
            sentences.append(
                f"The annealing results marked {' or '.join(sources)} did not come from a QPU, "
                "whose error rates may be far worse."
            )
        circuits = [
            each
            for each in self.comparison.decoders
            if isinstance(ALGORITHMS.of(each.spec), GateAlgorithm)
        ]
        if circuits:
            sentences.append(
                f"For {' and '.join(each.label for each in circuits)}, QAOA was simulated without "
                "noise and not run on a QPU, so there is no latency. It sees only hard decisions."
            )
        return sentences


def examine(
    comparison: Comparison, options: CoreOptions, chip: str, embed_seconds: float
) -> ComparisonResults:
    """Measure the cores and the embeddings of a finished comparison, and test each pair."""
    focus, found, cores, chips = comparison.focus, [], {}, {}
    for each in comparison.decoders:
        task, tally = (
            Task(each.recipe, comparison.channels[focus], comparison.seed),
            each.tallies[focus],
        )
        if has_core(each.spec):
            cores[each.label] = examine_core(task, tally.shots, comparison.out / "designs", options)
            found += timings.core_timings(each, focus, cores[each.label], task.code)
        elif isinstance(each.spec, AnnealerSpec):
            from tannerforge.comparison.chips import examine_chip

            if facts := examine_chip(task, tally, chip, embed_seconds):
                chips[each.label] = facts
                found += timings.annealer_timings(each, focus, facts, chip)
    pairs = pair_up(comparison, _reference(comparison))
    return ComparisonResults(
        comparison=comparison, pairs=pairs, timings=found, cores=cores, chips=chips
    )


def _reference(comparison: Comparison) -> ComparedDecoder:
    return next(
        (each for each in comparison.decoders if has_core(each.spec)), comparison.decoders[0]
    )
