"""A design on an FPGA board: top level, link, driver and bitstreams."""
