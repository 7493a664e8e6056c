"""The layered core: one circulant each clock cycle, with its state in block RAM."""
