"""A board's gateware in Verilator, behind a pseudo-terminal."""
