"""A file, as claims in their context, and as findings. It may use every other room.

    source -> sketches -> questions -> answers

docs/latex.md says how a line is read, and when it can be refuted.
"""
