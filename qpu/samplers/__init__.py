"""Simulated, emulated and real annealers behind dimod's interface."""
