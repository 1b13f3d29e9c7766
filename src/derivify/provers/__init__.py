"""Proposes proofs, which `kernel` judges. A prover may ask `search` or SymPy, and may be wrong."""
