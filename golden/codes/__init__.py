"""The Code type, GF(2) algebra, and the built-in codes."""
