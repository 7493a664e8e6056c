"""From a spec to an annealer."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path

import dimod
import numpy as np
import platformdirs
from dwave.samplers import PathIntegralAnnealingSampler
from neal import SimulatedAnnealingSampler

from golden.base.errors import InputError, warn
from golden.base.files import sha256
from golden.base.progress import announce
from qpu.embedding.methods import DEFAULT_SEARCH_SECONDS, require_search_time
from qpu.samplers.account import Account, local_account
from qpu.samplers.annealer import Annealer, RunCost
from qpu.samplers.budget import QpuBudget
from qpu.samplers.correction import CorrectionComposite, corrected
from qpu.samplers.exact import GroundStateSampler
from qpu.samplers.metered import MeteredComposite
from qpu.samplers.reads import Bqm, sample_all, sample_set
from qpu.samplers.replay import RecordingComposite
from qpu.samplers.solver import SolverId, recorded_solver
from qpu.samplers.tickets import Tickets
from qpu.specs.annealing import CHAIN_MOVES, QUBIT_MOVES, AnnealerSpec, require_named_sampler


def _simd() -> dimod.Sampler:
    from qpu.samplers.simd import SimdSampler  # Loads Numba.

    return SimdSampler()


SIMULATORS: dict[str, tuple[Callable[[], dimod.Sampler], str]] = {
    "simd": (_simd, "simulated annealer"),
    "neal": (SimulatedAnnealingSampler, "simulated annealer"),
    "path-integral": (PathIntegralAnnealingSampler, "simulated quantum annealer"),
    "exact": (GroundStateSampler, "exact"),
}
_SIMULATED = ("sweeps", "anneal_seed", "beta_start", "beta_end")
_EMBEDDED = ("embedding", "chain_strength")
SETTINGS_THAT_MATTER = {
    "exact": (),
    "emulated": (*_SIMULATED, *_EMBEDDED, "topology", "precision", "control_noise", "moves"),
    "dwave": (*_EMBEDDED, "anneal_seed", "pack"),
}
"""Beside reads and anneal_time. A setting that a sampler ignores must not spoil its replay."""


class SamplerAnnealer(Annealer):
    """A stack of dimod composites, asked for the same number of reads of every problem."""

    def __init__(
        self, sampler: dimod.Sampler, reads: int, source: str, *, exclusive: bool = False
    ) -> None:
        self.sampler, self.reads, self.source, self.exclusive = sampler, reads, source, exclusive

    @property
    def recording(self) -> Path | None:
        return self._recorder.recording.path if self._recorder else None

    @property
    def solver_id(self) -> SolverId | None:
        return self._recorder.solver_id if self._recorder else None

    @property
    def _recorder(self) -> RecordingComposite | None:
        inner = self.sampler
        if isinstance(inner, CorrectionComposite):
            inner = inner.child
        return inner if isinstance(inner, RecordingComposite) else None

    def sample(self, problems: Sequence[Bqm]) -> list[dimod.SampleSet]:
        posed = [problem for problem in problems if problem.num_variables]
        answers = iter(sample_all(self.sampler, posed, self.reads))
        return [next(answers) if each.num_variables else self._empty(each) for each in problems]

    def _empty(self, problem: Bqm) -> dimod.SampleSet:
        run = RunCost(anneal_us=0, access_us=0, timing_source="modelled")
        return sample_set(problem, np.zeros((self.reads, 0), bool), run=run, source=self.source)


def make_annealer(
    spec: AnnealerSpec,
    *,
    sampler: dimod.Sampler | None = None,
    record: str | PathLike[str] | None = None,
    replay: str | PathLike[str] | None = None,
    budget_seconds: float | QpuBudget | None = None,
    solver: str = "",
    embedding_seconds: float = DEFAULT_SEARCH_SECONDS,
) -> SamplerAnnealer:
    """The spec's annealer, or one around `sampler`. docs/samplers.md describes each."""
    require_search_time(embedding_seconds)
    annealer = _uncorrected(
        spec, sampler, record, replay, budget_seconds, solver, embedding_seconds
    )
    if spec.qac != "none":
        # Outermost, so that the copies are embedded, packed and recorded like any other problem.
        annealer.sampler = corrected(annealer.sampler, spec)
    return annealer


def _uncorrected(
    spec: AnnealerSpec,
    sampler: dimod.Sampler | None,
    record: str | PathLike[str] | None,
    replay: str | PathLike[str] | None,
    budget_seconds: float | QpuBudget | None,
    solver: str,
    embedding_seconds: float,
) -> SamplerAnnealer:
    if record is not None and replay is not None:
        raise InputError("record and replay are both given; record alone reuses what its file has")
    if sampler is not None and not isinstance(sampler, dimod.Sampler):
        raise InputError(f"sampler is a {type(sampler).__name__}; use a dimod.Sampler instance")
    on_qpu = spec.sampler == "dwave" if sampler is None else _is_qpu(sampler)
    if spec.sampler == "dwave" and not on_qpu:
        raise InputError(
            f"sampler=dwave needs a bare QPU, not a {type(sampler).__name__}; pass a DWaveSampler"
        )
    if solver and not on_qpu:
        name = spec.sampler if sampler is None else type(sampler).__name__
        warn(
            f"--solver {solver} chooses a QPU, and the sampler {name} uses none; "
            "leave out --solver, or add --sampler dwave"
        )
    settings = _settings(spec, "dwave" if on_qpu else spec.sampler, sampler)
    if replay is not None:
        device = SolverId.of(sampler) if on_qpu and sampler is not None else None
        return _replayer(Path(replay), settings, spec.reads, solver or str(device or ""))
    if on_qpu:
        return _qpu(spec, sampler, settings, record, budget_seconds, solver, embedding_seconds)
    metered = _simulator(spec, sampler, embedding_seconds)
    if record is None:
        return SamplerAnnealer(metered, spec.reads, metered.source)
    recorder = RecordingComposite(metered, Path(record), settings=settings)
    return SamplerAnnealer(recorder, spec.reads, metered.source)


def _is_qpu(sampler: dimod.Sampler) -> bool:
    return sampler.properties.get("category") == "qpu" and hasattr(sampler, "to_networkx_graph")


def _settings(spec: AnnealerSpec, kind: str, sampler: dimod.Sampler | None) -> str:
    names = ("reads", "anneal_time", *SETTINGS_THAT_MATTER.get(kind, _SIMULATED))
    own = [] if sampler is None else [f"class={type(sampler).__name__}"]
    # A sampler of the caller's own makes its own moves.
    written = (spec if sampler is None else replace(spec, moves=QUBIT_MOVES)).as_dict()
    pairs = (f"{name}={written[name]}" for name in names if name in written)
    return ",".join([f"sampler={kind}", *own, *pairs])


def _replayer(path: Path, settings: str, reads: int, solver: str) -> SamplerAnnealer:
    replayer = RecordingComposite(None, path, settings=settings)
    sources = replayer.recording.sources
    if settings not in sources:
        is_former = settings.replace(f",moves={CHAIN_MOVES}", "") in sources
        remedy = f"; replay them with --moves {QUBIT_MOVES}" * is_former
        raise InputError(
            f"{path} has no samples for {settings}; it has {' and '.join(sources) or 'none at all'}"
            + remedy
        )
    if recorded := replayer.recording.solvers.get(settings):
        replayer.replayed_solver = recorded_solver(recorded, solver, str(path))
    return SamplerAnnealer(replayer, reads, sources[settings])


def _simulator(
    spec: AnnealerSpec, sampler: dimod.Sampler | None, seconds: float
) -> MeteredComposite:
    if sampler is None:
        require_named_sampler(spec)
    if spec.sampler == "emulated":
        return emulator(spec, sampler=sampler, seconds=seconds)
    if sampler is None:
        default, source = SIMULATORS[spec.sampler]
        return MeteredComposite(default(), spec, source)
    source = type(sampler).__name__
    if isinstance(sampler, dimod.Structured):
        sampler = _embedded(spec, sampler, sampler.to_networkx_graph(), seconds)
    return MeteredComposite(sampler, spec, source)


def emulator(
    spec: AnnealerSpec,
    *,
    sampler: dimod.Sampler | None = None,
    graph: object = None,
    seconds: float = DEFAULT_SEARCH_SECONDS,
) -> MeteredComposite:
    """Return the emulated annealer, on the spec's topology or else on a chip's working graph."""
    from qpu.embedding.topologies import topology
    from qpu.samplers.noise import DeviceNoiseComposite

    bits = None if spec.precision == "float" else spec.precision
    flips_chains = sampler is None and spec.moves == CHAIN_MOVES
    if sampler is None:
        sampler = _simd() if flips_chains else SimulatedAnnealingSampler()
    if graph is None:
        graph = topology(re.sub(r"(?<=\d)x(?=\d)", ",", spec.topology))
    noisy = DeviceNoiseComposite(sampler, bits=bits, noise=spec.control_noise, scales_beta=True)
    embedded = _embedded(spec, noisy, graph, seconds, flips_chains=flips_chains)
    return MeteredComposite(embedded, spec, "emulated annealer")


def _embedded(
    spec: AnnealerSpec,
    sampler: dimod.Sampler,
    graph: object,
    seconds: float,
    *,
    flips_chains: bool = False,
) -> dimod.Sampler:
    from qpu.samplers.chains import ChainComposite, Placer

    placer = Placer(graph, method=spec.embedding, seed=spec.anneal_seed, seconds=seconds)
    return ChainComposite(
        sampler, placer, chain_strength=spec.chain_strength, flips_chains=flips_chains
    )


def _qpu(
    spec: AnnealerSpec,
    device: dimod.Sampler | None,
    settings: str,
    record: str | PathLike[str] | None,
    budget: float | QpuBudget | None,
    solver: str,
    embedding_seconds: float,
) -> SamplerAnnealer:
    from qpu.samplers.device import QpuSampler

    if not isinstance(budget, QpuBudget):
        budget = QpuBudget() if budget is None else QpuBudget(budget)
    if device is None:
        account, source = local_account(), "qpu"
    else:
        account = _account_of(device)
        source = "mock qpu" if account.solver == "MockDWaveSampler" else "qpu"
    if record is None:
        # Not in the cache, which users are entitled to delete.
        folder = platformdirs.user_data_path("tannerforge") / "recordings"
        record = folder / f"dwave-{sha256(account.solver + settings)[:12]}.jsonl"
    qpu = QpuSampler(
        spec,
        budget,
        account,
        device=device,
        source=source,
        wanted=solver,
        tickets=Tickets(Path(record)),
        embedding_seconds=embedding_seconds,
    )
    recorder = RecordingComposite(qpu, Path(record), settings=settings)
    announce(f"recording QPU samples in {recorder.recording.path}")
    return SamplerAnnealer(recorder, spec.reads, source, exclusive=True)


def _account_of(device: dimod.Sampler) -> Account:
    """The caller opened this device, perhaps with a token that no configuration has."""
    configuration = getattr(getattr(device, "client", None), "config", None)
    token = getattr(configuration, "token", None) or ""
    account = Account(solver=str(device.properties.get("chip_id", "")), token=token)
    account.guard_logs()
    return account
