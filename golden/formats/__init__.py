"""Readers and writers for matrices and frames."""
