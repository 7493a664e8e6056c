"""Decoding on annealers: QUBOs, samplers and embeddings."""
