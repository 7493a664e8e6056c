"""Amaranth cores, design folders, and synthesis."""
