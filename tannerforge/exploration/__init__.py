"""Sweeps of a decoder's settings, and the best trades of error rate, area and latency."""
