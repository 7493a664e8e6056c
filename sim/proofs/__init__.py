"""Proofs about the Verilog of a design folder. docs/proofs.md says what each one claims."""
