"""The kernel: the only code that can show a claim to hold on its whole domain.

A prover hands it a proof, and `rules.check` replays that in exact arithmetic, with neither SymPy
nor floating point. Signs, limits and convergence it finds for itself, by bounded searches.
It uses `functions` and `language` alone.
"""
