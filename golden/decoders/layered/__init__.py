"""Layered min-sum, for quasi-cyclic codes such as those of Wi-Fi, 5G and DVB-S2."""
