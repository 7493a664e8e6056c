"""Adapters for packets round any of the parallel cores, which the setting `beat` asks for."""
