"""Rigorous evaluation: every value is exact, or a ball that is known to contain it."""
