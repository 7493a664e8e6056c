"""Finding the simulators, compiling Verilog for them, and keeping watch while they run."""
