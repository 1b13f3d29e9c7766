"""Claims from SymPy's relations and from one LaTeX formula. It starts no process."""
