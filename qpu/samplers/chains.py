"""Problems spread over chains of qubits, and the vote that reads them back."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import dimod
import networkx as nx
import numpy as np
from dwave.embedding import EmbeddedStructure

from qpu.samplers.reads import Problem, Wrapper, bits_of, sample_set, vectors


class Placement:
    """One embedding, ready for every problem of its structure."""

    def __init__(self, chains: Mapping[Any, Sequence[Any]], target: nx.Graph) -> None:
        self.chains = {variable: list(chain) for variable, chain in chains.items()}
        self.qubits = [qubit for chain in self.chains.values() for qubit in chain]
        self._couplers = list(target.subgraph(self.qubits).edges)
        self._structure: EmbeddedStructure | None = None

    def __getstate__(self) -> dict[str, Any]:
        # Ocean's class is a read-only dict, which pickle cannot rebuild.
        return self.__dict__ | {"_structure": None}

    def embed(self, problem: Problem, chain_strength: float) -> Problem:
        """The physical Ising problem. The strength is a multiple of the largest logical |J|.

        At zero, Ocean's uniform torque compensation chooses it.
        """
        if self._structure is None:
            self._structure = EmbeddedStructure(self._couplers, self.chains)
        ising = problem.change_vartype(dimod.SPIN, inplace=False)
        largest = float(max(map(abs, ising.quadratic.values()), default=0))
        # With no coupling to measure against, chains must still outweigh the fields.
        fallback = None if largest else float(max(map(abs, ising.linear.values()))) or 1.0
        return self._structure.embed_bqm(ising, chain_strength=chain_strength * largest or fallback)

    def vote(self, problem: Problem, samples: dimod.SampleSet) -> tuple[np.ndarray, dict[str, Any]]:
        """Each chain's majority in each read, and the chain counts of a Run.

        A tie goes to the chain's first qubit. Ocean's vote gives it to 1, which would bias bits.
        """
        chains = [self.chains[variable] for variable in problem.variables]
        lengths = np.array([len(chain) for chain in chains])
        starts = np.cumsum(lengths) - lengths
        physical = bits_of(samples, [qubit for chain in chains for qubit in chain])
        ones = np.add.reduceat(physical, starts, axis=1, dtype=np.int32)
        return 2 * ones + physical[:, starts] > lengths, {
            "qubits": int(lengths.sum()),
            "max_chain": int(lengths.max()),
            "chain_breaks": int(np.count_nonzero(ones % lengths)),
            "chains": ones.size,
        }


class Placer:
    """Finds up to `copies` disjoint embeddings, once for each structure of problem."""

    def __init__(
        self, target: nx.Graph, *, method: str = "auto", seed: int = 0, copies: int = 1
    ) -> None:
        self.target, self.method, self.seed, self.copies = target, method, seed, copies
        self._found: dict[Hashable, list[Placement]] = {}

    def placements(self, problem: Problem) -> list[Placement]:
        from qpu.embedding.search import find_copies, find_embedding

        structure = structure_of(problem)
        if structure not in self._found:
            source = nx.Graph()
            source.add_nodes_from(problem.variables)
            source.add_edges_from(problem.quadratic)
            search: dict[str, Any] = {"method": self.method, "seed": self.seed}
            if self.copies == 1:
                embeddings = [find_embedding(source, self.target, **search)]
            else:
                embeddings = find_copies(source, self.target, self.copies, **search)
            self._found[structure] = [self._place(chains) for chains in embeddings]
        return self._found[structure]

    def _place(self, chains: Mapping[Any, Sequence[Any]]) -> Placement:
        from qpu.embedding.qpd_map import WholeCells
        from qpu.samplers.cell_placement import CellPlacement

        if isinstance(chains, WholeCells):
            return CellPlacement(chains, self.target, chains.encoder)
        return Placement(chains, self.target)


def structure_of(problem: Problem) -> Hashable:
    _, rows, columns, _ = vectors(problem)
    return tuple(problem.variables), rows.tobytes(), columns.tobytes()


class ChainComposite(Wrapper):
    """Runs any sampler on a problem's embedding in a graph. `info["chains"]` has the counts."""

    def __init__(self, child: dimod.Sampler, placer: Placer, *, chain_strength: float = 0) -> None:
        super().__init__(child)
        self.placer, self.chain_strength = placer, chain_strength

    def sample(self, bqm: Problem, **parameters: Any) -> dimod.SampleSet:
        placement = self.placer.placements(bqm)[0]
        samples = self.child.sample(placement.embed(bqm, self.chain_strength), **parameters)
        bits, counts = placement.vote(bqm, samples)
        return sample_set(bqm, bits, **samples.info | {"chains": counts})
