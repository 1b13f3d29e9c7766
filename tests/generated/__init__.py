"""Seeded properties over the whole language. `soak.py` says what a property is."""
