"""Simulation of a design folder's Verilog against the golden model."""
