"""The channels and their settings by name. The command line reads this without loading NumPy."""

AXES = {"ebn0": "Eb/N0 (dB)", "esn0": "Es/N0 (dB)", "sigma": "1/σ² (dB)"}
QAM = {"qam16": 4, "qam64": 6, "qam256": 8}
BITS_PER_SYMBOL = {"bpsk": 1, "qpsk": 2, **QAM}

CHOICES = {
    "snr": tuple(AXES),
    "modulation": tuple(BITS_PER_SYMBOL),
    "interleaver": ("block", "none", "random"),
    "knowledge": ("full", "statistical", "none"),
}
"""The first choice is the default."""

SETTINGS = {
    "depolarizing": ("all_zero",),
    "bsc": ("all_zero",),
    "awgn": ("snr", "modulation", "interleaver", "trace", "all_zero"),
    "rayleigh": ("snr", "modulation", "interleaver", "knowledge", "all_zero"),
    "circuit": (),
}

ON_CHIP = ("depolarizing", "bsc")
"""The channels whose noise a board can draw for itself."""


def default_channel(*, quantum: bool, circuit: bool = False) -> str:
    if circuit:
        return "circuit"
    return "depolarizing" if quantum else "awgn"
