"""Between terms and SymPy. It stands this low because provers ask SymPy for hints."""
