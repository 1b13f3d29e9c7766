"""Koca and Akan, "Modelling 1D Partially Absorbing Boundaries for Brownian Molecular
Communication Channels": every numbered equation as it is printed, one module for each chain.

`paper` lists the chains. A label is the paper's equation number, or a name for a claim in its text.
"""
