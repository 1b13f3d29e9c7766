"""Models: concrete choices of functions, data, random variables and matrices that meet a domain.

A `Design` fixes the whole numbers and the form of each thing. Grounding then writes the claim in
real unknowns alone, its *slots*. A `Plan` solves the hypotheses for some of them and draws the
others, and the evaluator judges the sides there, as at any point.
"""
