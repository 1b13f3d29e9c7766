"""The search for a counterexample: which points to try, and what each of them shows."""
