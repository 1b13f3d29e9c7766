"""Provers for claims about unknown things, and for claims under hypotheses.

`tidying` brings sums, integrals and expectations to a normal form, one rule at a time. What is left
is algebra: `elimination` and `ideals` use the equations, and `positivity` the inequalities.
"""
