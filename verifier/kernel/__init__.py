"""The kernel: the only code that can show a claim to hold on its whole domain.

It searches for nothing and uses neither SymPy nor floating point. A prover hands it a proof,
and `rules.check` replays that in exact arithmetic.
"""
