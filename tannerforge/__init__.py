"""From any parity-check matrix to verified FPGA decoder hardware.

The names in `__all__` are the public interface. Each is imported when it is first used.
"""

from importlib import import_module
from typing import Any

from tannerforge._shadowing import require_own_packages as _require_own_packages

_EXPORTS = {
    "golden.codes.code": ["Code"],
    "golden.codes.constructions": [
        "bivariate_bicycle",
        "circulant",
        "hypergraph_product",
        "lifted_product",
        "quasi_cyclic",
        "two_block",
    ],
    "golden.codes.ensembles": ["gallager", "peg"],
    "golden.catalog.load": ["load_code", "load_codes"],
    "golden.circuits.folding": ["with_rounds"],
    "golden.circuits.memory": ["memory_circuit"],
    "golden.decoders.protocol": ["Decoded", "Decoder"],
    "golden.decoders.registry": ["make_spec"],
    "golden.decoders.spec": ["Spec"],
    "golden.decoders.window.stream": ["Stream"],
    "golden.base.errors": [
        "CheckError",
        "InputError",
        "MissingToolError",
        "TannerforgeError",
        "TannerforgeWarning",
    ],
    "golden.base.version": ["__version__"],
    "hdl.architectures.parallel.core": ["MinSumCore"],
    "hdl.architectures.osd.core": ["OsdCore"],
    "hdl.architectures.osd.early": ["EarlyEliminator"],
    "hdl.architectures.osd.systolic": ["SystolicEliminator"],
    "hdl.architectures.relay.core": ["RelayCore"],
    "hdl.architectures.streaming.core": ["StreamingCore"],
    "hdl.architectures.layered.core": ["LayeredCore"],
    "hdl.architectures.factory": ["make_core"],
    "hdl.design.folder": ["Design", "load_design"],
    "hdl.design.generate": ["build_design"],
    "hdl.design.reloading": ["prior_writes"],
    "qpu.specs.annealing": ["AnnealerSpec"],
    "qpu.samplers.chains": ["ChainComposite", "Placer"],
    "qpu.samplers.correction": ["CorrectionComposite"],
    "qpu.samplers.factory": ["make_annealer"],
    "qpu.samplers.noise": ["DeviceNoiseComposite"],
    "qpu.samplers.ranges": ["coefficient_errors"],
    "qpu.samplers.replay": ["RecordingComposite"],
    "qpu.samplers.simd": ["SimdSampler"],
    "tannerforge.decoders": ["make_decoder", "make_model"],
    "tannerforge.experiments.api": ["simulate"],
    "tannerforge.experiments.rates": ["confidence_interval"],
    "tannerforge.experiments.statistics": ["Tally", "read_statistics"],
    "tannerforge.on_board": ["board_decoder"],
    "tannerforge.sinter_plugin": ["sinter_decoders"],
}
_MODULES = {name: module for module, names in _EXPORTS.items() for name in names}
__all__ = sorted(_MODULES)


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module 'tannerforge' has no attribute {name!r}")
    _require_own_packages()
    import_module("qpu.specs")  # It adds the annealers' decoders to the registry.
    value = globals()[name] = getattr(import_module(_MODULES[name]), name)
    return value


def __dir__() -> list[str]:
    return list(__all__)
