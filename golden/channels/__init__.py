"""Noise models. A channel draws seeded frames and judges a decoder's answers."""
