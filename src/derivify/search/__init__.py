"""Proposes counterexamples and repairs, which `evaluation` judges. It uses no prover."""
