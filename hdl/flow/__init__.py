"""Running the open FPGA tools on a design."""
