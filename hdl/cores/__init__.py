"""The decoder hardware, as Amaranth components."""
