"""Readers: from text and from SymPy expressions to terms, domains and claims."""
