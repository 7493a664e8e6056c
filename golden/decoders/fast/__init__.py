"""The compiled twin of the reference model: many frames side by side in vector lanes."""
