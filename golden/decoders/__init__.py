"""Decoder specs and their software models."""
