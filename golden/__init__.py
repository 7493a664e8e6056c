"""Codes, file formats and bit-true decoder models. Imports none of the other packages."""
